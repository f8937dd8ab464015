package anchor

import (
	"context"
	"slices"

	"github.com/mcrun/mcrun/internal/estimand"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/internal/trial"
)

// maxRepeats is how often a trial runs again with better anchors. After that it counts as it is.
const maxRepeats = 3

// Runner runs the trials of one job, whose anchors have been found. It never changes, and is safe for concurrent use.
type Runner struct {
	// method and job have the anchors in place, unless there is a failure.
	method *model.Method
	job    trial.Job
	// functions has each estimand that has anchors, and nil for a mean. It is nil if all are means.
	functions []*estimand.Function
	// failure is set if the method cannot be compiled with its anchors. Every trial then fails with it.
	failure *trial.Failure
}

// Method returns the method that the trials run.
func (r *Runner) Method() *model.Method { return r.method }

// Run runs one trial, and again if its anchors prove poor. Its error is that of ctx, or a *trial.Failure.
func (r *Runner) Run(ctx context.Context, request trial.Request) ([]trial.Outcome, error) {
	if r.failure != nil {
		return nil, r.failure
	}
	outcomes, err := r.job.Run(ctx, request)
	if err != nil {
		return outcomes, err
	}
	return r.repeatIfPoor(ctx, request, outcomes)
}

// RunAll gives for each request what Run would, side by side if the method can.
func (r *Runner) RunAll(ctx context.Context, requests []trial.Request) ([][]trial.Outcome, []error) {
	if r.failure != nil {
		return make([][]trial.Outcome, len(requests)), slices.Repeat([]error{r.failure}, len(requests))
	}
	outcomes, faults := trial.RunAll(ctx, r.job.Estimator, requests)
	for i, request := range requests {
		if faults[i] == nil {
			outcomes[i], faults[i] = r.repeatIfPoor(ctx, request, outcomes[i])
		}
	}
	return outcomes, faults
}

// repeatIfPoor returns a finished trial's outcomes if their anchors were good, and otherwise those of a repeat.
// These anchors come from the trial's own draws, so they are the only ones that cannot be compiled beforehand.
func (r *Runner) repeatIfPoor(
	ctx context.Context, request trial.Request, outcomes []trial.Outcome,
) ([]trial.Outcome, error) {
	if r.functions == nil {
		return outcomes, nil
	}
	request.Team = trial.Uncounted{Team: request.Team} // the trial has been counted once

	for range maxRepeats {
		anchors, good := r.improve(outcomes, replacePoor)
		if good {
			break
		}
		anchored, err := compile(r.method, anchors, r.job.N)
		if err != nil {
			return nil, err
		}
		outcomes, err = anchored.Jobs[0].Run(ctx, request)
		if err != nil {
			return nil, err
		}
	}
	return outcomes, nil
}

// Sampler returns that of the anchored method. Its draws may depend on the anchors, for a tuned proposal aims by them.
func (r *Runner) Sampler() model.Sampler {
	if r.failure != nil {
		return failingSampler{Sampler: r.method.Sampler, failure: r.failure}
	}
	return r.method.Sampler
}

// failingSampler is that of a method which cannot be compiled with its anchors.
type failingSampler struct {
	model.Sampler
	failure *trial.Failure
}

// Sample implements model.Sampler.
func (s failingSampler) Sample(
	context.Context, trial.Request, int64, []compiler.Definition, func(trial.Block) error,
) error {
	return s.failure
}
