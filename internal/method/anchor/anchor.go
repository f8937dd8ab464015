// Package anchor prepares a method for estimates that are more than one mean.
//
// A variance is best summed from near the mean, and a quantile's error is that of the tail beyond it. Neither is known when the method is compiled.
// So a small trial of the method finds them first, and the method is compiled again with those constants, its anchors, in place. Each round
// moves a tuned proposal further towards a far quantile. No draw of these trials enters an estimate, and they are no part of n.
// A trial that finds the anchors too far from its own answer runs again with better ones.
package anchor

import (
	"context"
	"errors"
	"sync"

	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/estimand"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/internal/trial"
)

// Set has the anchors of each estimand, and nil for a mean.
type Set [][]float64

// Of returns those that a trial has used.
func Of(outcomes []trial.Outcome) Set {
	set := make(Set, len(outcomes))
	for i, o := range outcomes {
		if o.Sums != nil {
			set[i] = o.Sums.Anchors
		}
	}
	return set
}

// Builder compiles the method for one budget with some anchors. A survey has no tolerance and no bootstrap.
type Builder func(anchors Set, n int64, survey bool) (trial.Estimator, model.Sampler, error)

const (
	// A survey has surveyFactor times the evaluations of a trial, within these bounds.
	surveyFactor, leastSurvey, maxSurvey = 16, 1 << 11, 1 << 16
	maxRounds, maxRetries                = 12, 3
)

// Estimator is a method at one budget, which finds its anchors when it is first needed.
type Estimator struct {
	Estimands []estimand.Estimand
	Build     Builder
	N         int64
	// Most is the largest survey that is worth its cost, or 0.
	Most int64
	// Key addresses the survey's draws.
	Key rng.Key
	// Unanchored is the method as it was first compiled, and Draws its sampler.
	Unanchored trial.Estimator
	Draws      model.Sampler

	mutex    sync.Mutex
	anchored trial.Estimator
	sampler  model.Sampler
}

// AsEstimator returns it as a trial.Ensemble too, if the method is one.
func (e *Estimator) AsEstimator() trial.Estimator {
	if inner, ok := e.Unanchored.(trial.Ensemble); ok {
		return ensemble{e, inner.Abreast()}
	}
	return e
}

type ensemble struct {
	*Estimator
	abreast int
}

// Abreast implements trial.Ensemble.
func (e ensemble) Abreast() int { return e.abreast }

// RunAbreast implements trial.Ensemble.
func (e ensemble) RunAbreast(ctx context.Context, requests []trial.Request) ([][]trial.Outcome, []error) {
	return e.runAll(ctx, requests)
}

// Run implements trial.Estimator.
func (e *Estimator) Run(ctx context.Context, request trial.Request) ([]trial.Outcome, error) {
	outcomes, faults := e.runAll(ctx, []trial.Request{request})
	return outcomes[0], faults[0]
}

func (e *Estimator) runAll(ctx context.Context, requests []trial.Request) ([][]trial.Outcome, []error) {
	if err := e.prepare(ctx, requests[0].Team); err != nil {
		faults := make([]error, len(requests))
		for i := range faults {
			faults[i] = err
		}
		return make([][]trial.Outcome, len(requests)), faults
	}
	outcomes, faults := trial.RunAll(ctx, e.anchored, requests)
	for i, request := range requests {
		request.Team = trial.Uncounted{Team: request.Team}
		for retry := 0; retry < maxRetries && faults[i] == nil; retry++ {
			anchors, good := e.improve(outcomes[i], false)
			if good {
				break
			}
			var again trial.Estimator
			if again, _, faults[i] = e.Build(anchors, e.N, false); faults[i] == nil {
				outcomes[i], faults[i] = again.Run(ctx, request)
			}
		}
	}
	return outcomes, faults
}

// prepare runs the survey once. One that ctx has cut short counts for nothing.
func (e *Estimator) prepare(ctx context.Context, team trial.Team) error {
	trial.Lock(&e.mutex, team)
	defer e.mutex.Unlock()
	if e.anchored != nil {
		return nil
	}
	var anchors Set
	size := max(leastSurvey, min(maxSurvey, surveyFactor*e.N))
	if e.Most > 0 {
		size = min(size, e.Most)
	}
	for round, good := 0, false; round < maxRounds && !good; round++ {
		survey, _, err := e.Build(anchors, size, true)
		if err != nil { // its options may ask for more points, or for just so many
			if survey, _, err = e.Build(anchors, e.N, true); err != nil {
				return err
			}
		}
		outcomes, err := survey.Run(ctx, trial.Request{Key: e.Key, Team: trial.Uncounted{Team: team}})
		if _, failed := errors.AsType[*trial.Failure](err); failed {
			break // the trials will report it, if they meet it
		} else if err != nil {
			return err
		}
		anchors, good = e.improve(outcomes, true)
	}
	anchored, sampler, err := e.Build(anchors, e.N, false)
	if err == nil {
		e.anchored, e.sampler = anchored, sampler
	}
	return err
}

// improve replaces the anchors that will not do, or else all.
func (e *Estimator) improve(outcomes []trial.Outcome, all bool) (anchors Set, good bool) {
	anchors, good = Of(outcomes), true
	for i, o := range outcomes {
		if f, ok := e.Estimands[i].(*estimand.Function); ok {
			if better, fine := f.Improve(o.Sums, all); better != nil {
				anchors[i], good = better, good && fine
			}
		}
	}
	return anchors, good
}

// Sample implements model.Sampler, for a tuned proposal depends on the anchors.
func (e *Estimator) Sample(ctx context.Context, request trial.Request, n int64, probes []compiler.Definition, visit func(trial.Block) error) error {
	if err := e.prepare(ctx, request.Team); err != nil {
		return err
	}
	return e.sampler.Sample(ctx, request, n, probes, visit)
}

// Named implements model.Sampler.
func (e *Estimator) Named() []compiler.Definition { return e.Draws.Named() }
