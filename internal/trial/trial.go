// Package trial is the contract between the methods, which compute one trial, and the runner, which plans trials and
// summarizes them.
//
// A trial is one independent estimate from n evaluations. A Job runs one for each Request, whose key decides all its
// random numbers, and gives an Outcome for each integrand. Package checkpoint stores those, and package summary pools
// them into rows.
package trial

import (
	"context"

	"github.com/mcrun/mcrun/internal/engine/rng"
)

// Estimator computes trials.
type Estimator interface {
	// Run returns one outcome for each integrand. They do not depend on the request's Team.
	// Its error is the context's, or a *Failure.
	Run(ctx context.Context, request Request) ([]Outcome, error)
}

// Ensemble is an Estimator whose trials are sequential, as Markov chains are, and so far cheaper side by side.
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
	outcomes := make([][]Outcome, len(requests))
	faults := make([]error, len(requests))
	for i, request := range requests {
		outcomes[i], faults[i] = e.Run(ctx, request)
	}
	return outcomes, faults
}

// Request asks for one trial, or for a sample of a method's draws.
type Request struct {
	// Key addresses all its random numbers.
	Key rng.Key
	// Replicate is its number among the job's trials, from 0.
	Replicate int
	Team      Team
	// Trace asks for the estimate as it develops within the trial.
	Trace bool
	// Largest asks for so many of the greatest summands, and of the least.
	Largest int
	// ForFigure lets a sample abandon a very long run of a process, whose numbers are then NaN.
	ForFigure bool
	// Brief lets a sample end early if its runs are costly.
	Brief bool
	// Replay asks a sample for the very draws that the trial of this request has averaged. Its n is then that trial's
	// budget, and the draws may be fewer, as after a pilot or a burn-in. A trial with a tolerance cannot be replayed.
	Replay bool
}

// FigurePatience is the steps after which a figure abandons a run.
const FigurePatience = 1 << 21

// Failure is a fault of the experiment that shows only when it runs, such as an integrand of NaN.
type Failure struct {
	Message string
	Remedy  string
}

func (f *Failure) Error() string { return f.Message }

// Block is some draws of a sample. It is valid only while its visitor runs.
type Block struct {
	// Columns holds a column for each number of each probe, and Names their names: x, or z[1], z[2] and so on.
	Names   []string
	Columns [][]float64
	// LogWeights makes the weighted mean of a column estimate its integral under the target.
	LogWeights []float64
	// Abandoned counts its runs that were given up.
	Abandoned int
}
