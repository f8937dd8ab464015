// Package trial is the contract between the methods, which compute one trial,
// and the runner, which plans trials and summarizes them.
package trial

import (
	"context"
	"math"

	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/pkg/results"
)

// Job is one method at one budget, ready to run any number of trials, concurrently.
type Job struct {
	Estimator
	N int64
	// Looped says that an evaluation runs a process, and so may take any time.
	Looped bool
	// Heights has, for each integrand, h if the estimator averages h times an
	// unweighted indicator, and otherwise 0.
	Heights []float64
	// Bounds has, for each integrand, h if its mean must lie between 0 and h, as a probability's does, and otherwise 0.
	Bounds []float64
	// Scales has, for each integrand, the constant that the mean of its summands is multiplied by, such as an interval's length.
	Scales []stats.Wide
	// Poolers has, for each integrand, nil if it is a mean. Constant says that no draw can change it.
	Poolers  []Pooler
	Constant []bool
	// Judges has, for each integrand, the one whose tails and searches speak for it: itself, unless it is in a long curve.
	Judges []int
	// Warnings and Details are those that the design alone decides.
	Warnings []results.Warning
	Details  results.Details
	// Diagnostics are those of its trials' Statistics that a row averages and shows.
	Diagnostics []Diagnostic
	// Monitored names the components of a chain's state that follow the integrand in its Halves.
	Monitored []string
	// Unreached is set for a chain. It takes the Visited states of a run of so many evaluations, and returns a part of the target that they lack, or nil.
	Unreached func(visited []float64, evaluations float64) *Part
	// Remedies is set if each trial learns its proposal from a pilot.
	Remedies   *PilotRemedies
	Illustrate Illustrator // nil if the method has no figure of its own
	Controls   []Control
	Bound      *ErrorBound // nil for most
}

// Part is a region of the target. Where completes "the part where …", and Mass is a low estimate of its probability.
type Part struct {
	Where string
	Mass  float64
}

// ErrorBound limits the error of a job's first trial: by the discrepancy of its points times each integrand's variation, which may be NaN.
type ErrorBound struct {
	Variations  []float64
	Discrepancy func(first rng.Key) float64
}

// Traits are what the statistics of a row may assume of its method. They never guess that from its outcomes.
type Traits struct {
	// Plain says that its points are independent draws from the target, and nothing more.
	Plain bool
	// Deterministic says that nothing in it is random.
	Deterministic bool
	// Independent says that every draw that counts is independent of the others, and counts alike, so that hits are binomial.
	Independent bool
	// SelfNormalized says that it divides by the sum of its weights, whose mean estimates the normalizing constant.
	SelfNormalized bool
	// Rejects says that a trial averages only the Draws that it has accepted, and Paired that its points come in antithetic pairs.
	Rejects, Paired bool
	// Correlated says that each draw depends on the last, and may be the same, as in a Markov chain.
	Correlated bool
	// Resampled says that its draws are picked from weighted ones, with copies side by side.
	Resampled bool
	// Interacting says that its points are particles, whose weights depend on one another's.
	Interacting bool
	// Even says that those of a trial all have one weight, its normalizing constant.
	Even bool
}

// PilotRemedies tell the user what to do about a pilot that has Missed, or is Unsettled.
type PilotRemedies struct{ Missed, Unsettled string }

// Control is a control variate as the file states it.
type Control struct {
	Formula string
	Mean    float64
}

// Illustrator makes a method's own figure. key is the parent of the keys of the job's trials.
type Illustrator func(ctx context.Context, key rng.Key, replicates int) (results.MethodFigure, error)

// Estimator computes trials.
type Estimator interface {
	// Run returns one outcome for each integrand. They do not depend on the
	// request's Team. Its error is the context's, or a *Failure.
	Run(ctx context.Context, request Request) ([]Outcome, error)
}

// Ensemble is an Estimator whose trials are sequential, and so far cheaper side by side.
type Ensemble interface {
	// Abreast is the most trials that are worth running together.
	Abreast() int
	// RunAbreast gives for each request what Run would. They share the first one's Team.
	RunAbreast(ctx context.Context, requests []Request) ([][]Outcome, []error)
}

// RunAll runs some trials, side by side if the estimator can.
func RunAll(ctx context.Context, e Estimator, requests []Request) ([][]Outcome, []error) {
	if ensemble, ok := e.(Ensemble); ok {
		return ensemble.RunAbreast(ctx, requests)
	}
	outcomes, faults := make([][]Outcome, len(requests)), make([]error, len(requests))
	for i, request := range requests {
		outcomes[i], faults[i] = e.Run(ctx, request)
	}
	return outcomes, faults
}

// Request asks for one trial.
type Request struct {
	Key       rng.Key
	Replicate int // from 0
	Team      Team
	// Trace asks for the estimate as it develops within the trial.
	Trace bool
	// Largest asks for so many of the greatest summands, and of the least.
	Largest int
	// ForFigure lets a sample abandon a very long run of a process, whose numbers are then NaN. Brief lets it also end early if its runs are costly.
	ForFigure, Brief bool
}

// FigurePatience is the steps after which a figure abandons a run.
const FigurePatience = 1 << 21

// Outcome is the result of one trial for one integrand. What is undefined is NaN. Package checkpoint stores every field.
type Outcome struct {
	Estimate float64
	StdError float64 // the trial's own, which fits its design
	DF       float64 // of StdError
	// LogSize is log |Estimate|, which survives where the estimate underflows.
	LogSize float64
	// Rounding is how far rounding errors alone may move the estimate.
	Rounding float64

	Evaluations int64
	Hits        int64 // evaluations with a value other than 0
	Misses      int64 // the other evaluations, a pilot's aside
	// Thinnest is the fewest points, or pairs, in any stratum.
	Thinnest int64
	Draws    float64 // see points.Plan.EquivalentDraws

	ESS              float64
	LogNormalization float64
	// PlainSquare estimates the mean square of one plain draw, E_q[w·g²].
	PlainSquare float64

	Coefficients []float64
	Allocation   []float64 // evaluations in each stratum
	Trace        []Step
	Statistics   Statistics // nil for most methods
	Checks       *Checks    // nil for most trials
	Extremes     Extremes
	Sums         *Sums // nil for a mean
	// FellShort says that the trial reached its cap before the tolerance.
	FellShort bool
}

// Checks is what a trial has seen that may cast doubt on its estimate.
type Checks struct {
	// Tails are by the constants below.
	Tails    [3]Tail
	Controls []ControlCheck
	// UncontrolledError is the standard error that the estimate would have without its controls.
	UncontrolledError float64
}

// Tail is the greatest of some numbers, and the mean of them all.
type Tail struct {
	stats.Greatest
	Mean stats.Wide
}

// The tails are those of the summands, of the summands negated, and of the weights if they are self-normalized.
const (
	UpperTail = iota
	LowerTail
	WeightTail
)

// Extremes are the ends of what the points of a trial have met. Anything beyond them is unseen.
type Extremes struct {
	// Summands is the range of weight × integrand, and Weights that of self-normalized weights.
	Summands, Weights stats.Range
}

// Include widens e to hold another's.
func (e *Extremes) Include(other Extremes) {
	e.Summands.Include(other.Summands)
	e.Weights.Include(other.Weights)
}

// ControlCheck compares a control's average with its stated mean.
type ControlCheck struct {
	Gap, StdError float64
	Size          float64 // the mean of its absolute values
	Hits          int64
}

// Undefined returns an outcome in which nothing is defined yet.
func Undefined() Outcome {
	x := math.NaN()
	return Outcome{Estimate: x, StdError: x, DF: x, LogSize: x, ESS: x, LogNormalization: x, PlainSquare: x}
}

// Step is the state of a trial after some of its evaluations.
type Step struct {
	Evaluations            int64
	Estimate, StdError, DF float64
}

// Failure is a fault of the experiment that shows only when it runs, such as an integrand of NaN.
type Failure struct{ Message, Remedy string }

func (f *Failure) Error() string { return f.Message }

// NextMark steps through about twelve counts in each decade, for curves on a logarithmic axis.
func NextMark(count int64) int64 { return count + max(1, count/5) }

// Block is some draws. It is valid only during the visit.
type Block struct {
	// Columns holds a column for each number of each probe: x, or z[1], z[2] and so on.
	Names   []string
	Columns [][]float64
	// LogWeights makes the weighted mean of a column estimate its integral under the target.
	LogWeights []float64
	// Abandoned counts its runs that were given up.
	Abandoned int
}
