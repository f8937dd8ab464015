// Package model holds a checked experiment as it passes between the public
// packages, which keep it opaque so that its shape is never promised.
package model

import (
	"cmp"
	"context"
	"slices"

	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/document"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/lang/typeset"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/results"
)

// Experiment is an experiment file, checked and compiled.
type Experiment struct {
	Path   string // as it was given
	Name   string // the file's, without folder or extension
	Source []byte
	// DataPaths are the data files that were looked for.
	DataPaths []string
	// DataSources says from where each of Description.Data was read.
	DataSources []string
	// Description is the part of the results that the file alone decides.
	Description results.Experiment
	// Points is the grid of the sweep, or the one point of an experiment without one.
	Points   []*Point
	Warnings []source.Problem
	// Corrections make stored trials from before them unusable.
	Corrections Corrections
	// Features are those that its formulas use, whichever method evaluates them.
	Features map[compiler.Feature]bool
}

// Point is the experiment at one value of each swept name.
type Point struct {
	Params       map[string]float64
	Labels       map[string]string // see results.Key
	Model        compiler.Model    // as the file declares it
	Values       []results.Value
	Exact        []results.Number // by integrand
	Methods      []*Method
	Histograms   []Histogram
	Plots        []Plot
	Expectations []Expectation
}

// Quantity is a name under integrand or estimate. It has a row, or if it is a curve a row for each of Length elements.
type Quantity struct {
	compiler.Definition
	Estimate bool
	Length   int
}

// Expectation is one claim about one row. A claim about a slope has an N of 0.
type Expectation struct {
	Method, Integrand string
	N                 int64
	Claim             Claim
	Text              string // of the value, as it is written
	Value             float64
	// Rounding is how far the true value may be from one that is typed with few digits.
	Rounding float64
}

// Claim is a key of an [[expect]] table.
type Claim string

// The claims.
const (
	Estimate         Claim = "estimate"
	VarianceRatio    Claim = "variance_ratio"
	MinVarianceRatio Claim = "min_variance_ratio"
	MaxRMSE          Claim = "max_rmse"
	Slope            Claim = "slope"
	Warning          Claim = "warning"
)

// NoWarning is the value of a Warning claim that expects none.
const NoWarning = "none"

// Tolerance is the accuracy at which trials stop, with its place.
type Tolerance struct {
	results.Accuracy
	At source.Pos
}

// Method is one of an experiment's methods.
type Method struct {
	results.Method
	At     source.Pos
	Traits trial.Traits
	// Describe tells how it works. The notation is known only when the whole file has been read.
	Describe func(*typeset.Notation) *results.Account
	// Restated says that it has a target or an integrand of its own.
	Restated bool
	// AsRun returns it as it was compiled for a trial of that budget, with that one job. It is nil if that never differs.
	AsRun func(outcomes []trial.Outcome, n int64) (*Method, error)
	// AtBudget compiles it for trials of another size, without a tolerance. It returns nil if the method refuses that.
	AtBudget func(n int64) trial.Estimator
	// Choose is set if it only stands in for the method that a tournament finds for each budget.
	Choose func(ctx context.Context, n int64, arena Arena) (*Choice, error)
	// Integrands has the formula behind each row; see estimand.Estimand.
	Integrands []compiler.Definition
	// Proposed has, for each integrand, the first of its variables that the method draws from a proposal, or "".
	Proposed []string

	Fingerprint trial.Fingerprint
	// Corrected is the last numerics version that has put right what its own trials compute, or 0. Stored trials from before that are not used.
	Corrected int
	Jobs      []trial.Job // one for each budget
	Sampler   Sampler
	// Search looks for what its trials cannot show.
	Search Searcher
	// HasProposal says that it draws some variable from a law of the user's choice, in place of the target's.
	HasProposal bool
	// HasAtoms says that a formula compares numbers which may be exactly equal, so that rounding may decide.
	HasAtoms bool

	// SearchSupport gives each integrand's warning, or nil, of a region that the proposal can never draw. It is nil if there is no proposal.
	SearchSupport func(tuned []float64) []*results.Warning
	// SearchUnseen measures the bias of a row from the points that its trials have not met. It is safe for concurrent use.
	SearchUnseen func(integrand int, seen Seen) Unseen
	// SearchImproper gives a point on the way to an end at which the target has infinite mass, as Unseen.Point does, or "".
	SearchImproper func() (point string)
	// CountParts gives the number of separate modes or causes that the search finds in an integrand's problem.
	CountParts func(integrand int) int
	// SearchTies gives each integrand's Ties. It is nil if no formula has atoms.
	SearchTies func(tuned []float64) []Ties
}

// Searcher examines a method's problem for what its trials cannot show, such as a mode that none has met.
// It is safe for concurrent use. tuned has the values of the proposal's tuned parameters, if there are any.
type Searcher interface {
	// Unseen measures the bias of a row from the points that its trials have not met.
	Unseen(integrand int, seen Seen) Unseen
	// Improper gives a point on the way to an end at which the target has infinite mass, as Unseen.Point does, or "".
	Improper() (point string)
	// CountParts gives the number of separate modes or causes in an integrand's problem.
	CountParts(integrand int) int
	// Support gives each integrand's warning, or nil, of a region that the proposal can never draw.
	// It is only for a method that HasProposal.
	Support(tuned []float64) []*results.Warning
	// Ties gives those of each integrand. It is only for a method that HasAtoms.
	Ties(tuned []float64) []Ties
}

// Arena is where a tournament runs.
type Arena struct {
	// InParallel calls do for each index below count, on any workers.
	InParallel func(count int, do func(index int)) error
	// Team is that of each of its trials.
	Team trial.Team
}

// Choice is the winner of a tournament, with one job.
type Choice struct {
	*Method
	// Table is the winner as a file would state it.
	Table      string
	Tournament *results.Tournament
}

// Settled returns the method whose draws stand for this one's: itself, or the winner at its largest budget.
func (m *Method) Settled(ctx context.Context) (*Method, error) {
	if m.Choose == nil {
		return m, nil
	}
	largest := slices.MaxFunc(m.Jobs, func(a, b trial.Job) int { return cmp.Compare(a.N, b.N) })
	choice, err := m.Choose(ctx, largest.N, Arena{Team: trial.Alone{}, InParallel: func(count int, do func(int)) error {
		trial.Alone{}.Each(count, do)
		return ctx.Err()
	}})
	if err != nil {
		return nil, err
	}
	return choice.Method, nil
}

// Seen is what a row's trials have met.
type Seen struct {
	trial.Extremes
	// Limit is the bias that would matter.
	Estimate, Limit  float64
	Evaluations      float64 // of all the trials
	LogNormalization float64 // the log of the mean weight
	Coefficients     []float64
	// StdError is that of the estimate, and ConstantError the relative one of the normalizing constant, or NaN.
	// Chance hardly ever takes either further off than Critical of those.
	StdError, ConstantError, Critical float64
	// OnlyBeyond asks for just the integral of what lies beyond the Extremes, as deep as the Limit calls for.
	OnlyBeyond bool
	// Settings has each trial's tuned parameters, and Learnt the grids or the mixtures of the first trials.
	Settings [][]float64
	Learnt   [][]float64
}

// Unseen is a part of the answer that a row has missed.
type Unseen struct {
	// Missed is what it would add to the estimate, or 0 if that is within the limit.
	Missed float64
	// Point gives the variables' values at a place in it, as in " at x = 5.2".
	Point string
	// MissedShare is its share of the normalizing constant, if only that is wrong, and otherwise 0.
	MissedShare float64
	// Separate says that it is a mode or a cause of its own.
	Separate bool
	// Unchecked says that the search could not follow the problem far enough to tell.
	Unchecked bool
	// FlatValue is the one value that ordinary draws all give the integrand of a weighted row. It is 0 if they give several.
	FlatValue float64
}

// Ties are the draws in which rounding decides a comparison.
type Ties struct {
	// Share is that of the draws, and Shift how far the estimate would move if their numbers were taken for equal.
	Share, Shift float64
	// Example is one such comparison, with its numbers.
	Example string
}

// Task is what preparing one method takes.
type Task struct {
	Log *source.Log
	// Entry is the method's table, or just its kind.
	Entry      *document.Value
	Model      compiler.Model
	Quantities []Quantity
	Proposal   []compiler.Definition
	Sizes
}

// Sizes are the settings of an experiment that all its methods share.
type Sizes struct {
	Budgets    []int64
	Seed       int64
	Replicates int
	Level      float64
	Tolerance  *Tolerance // nil if there is none
	// Others counts the other methods that the file lists.
	Others int
}

// Handle carries an Experiment through a public type. A type defined as a
// Handle shows no fields and inherits no methods.
type Handle struct{ experiment *Experiment }

// Seal wraps an experiment.
func Seal(e *Experiment) *Handle { return &Handle{e} }

// Open returns the experiment.
func (h *Handle) Open() *Experiment { return h.experiment }
