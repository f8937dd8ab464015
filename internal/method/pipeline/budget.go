package pipeline

import (
	"context"
	"math"

	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/results"
)

// This file lays out the job of one budget: how much of n goes to a pilot, and where the other points lie.

const (
	// DefaultPilot is the share of n that a pilot gets unless the file says otherwise.
	DefaultPilot = 0.2
	// LeastHits in one batch of a pilot are enough to learn from.
	LeastHits = 6
	// LeastPilot is the smallest pilot that a learner can do anything with.
	LeastPilot = 32

	// shownTrials have the paths of their pilots drawn in the figure.
	shownTrials = 4
	// maxShownPilot bounds the pilot of a figure or a sample.
	maxShownPilot = 1 << 18
)

// Budget is the evaluations of a trial.
type Budget struct {
	N int64
	// Main is the part of N that a learner leaves for the estimate.
	Main int64
	// Share is the part that the learner asks for, or 0.
	Share float64
}

// Needed returns the n that would leave that many evaluations.
func (b Budget) Needed(main float64) float64 { return math.Ceil(main / (1 - b.Share)) }

// Learns reports whether each trial starts with a pilot that learns its proposal.
func (recipe *Recipe) Learns() bool { return recipe.Learner != nil && recipe.Learner.Share() > 0 }

// Estimator lays out a trial with the budget n. With learns, a learner takes its share of that.
func (recipe *Recipe) Estimator(p *Pipeline, n int64, learns bool) (*Estimator, error) {
	e := &Estimator{
		Pipeline: p,
		Plan:     &points.Plan{Antithetic: recipe.Paired},
		learner:  recipe.Learner,
		sieves:   &lazySieves{},
	}
	b := Budget{N: n, Main: n}
	least := float64(e.Plan.PointsPerUnit())
	if len(recipe.Controls) > 0 {
		least *= float64(len(recipe.Controls)) + 2 // a mean, the coefficients and a residual
	}
	if learns && recipe.Learns() {
		b.Share = recipe.Learner.Share()
		b.Main = n - recipe.pilotWithin(int64(b.Share*float64(n)))
		least = max(b.Needed(least), math.Ceil(LeastPilot/b.Share))
	}
	if float64(n) < least {
		return nil, recipe.TooSmall(n, least)
	}

	if recipe.Source == nil {
		e.Plan.Runs = points.Even(1, b.Main/e.Plan.PointsPerUnit())
	} else {
		err := recipe.Source.Fill(recipe, e, b)
		if err != nil {
			return e, err
		}
	}
	if b.Share > 0 { // the pilot also gets what the plan has left over
		_, units := e.Plan.Size()
		e.PilotSize = recipe.pilotWithin(n - units*e.Plan.PointsPerUnit())
	}
	return e, nil
}

// pilotWithin returns as many of the offered evaluations as the learner can use.
func (recipe *Recipe) pilotWithin(offered int64) int64 {
	if recipe.MostPilot == 0 {
		return offered
	}
	return min(offered, recipe.MostPilot)
}

// Job implements method.Method.
func (recipe *Recipe) Job(n int64) (trial.Job, error) {
	e, job, err := recipe.LayOut(n, recipe.Tolerance != nil)
	job.Estimator = e
	return job, err
}

// LayOut returns the estimator for a budget, in stages if asked. It also returns the job, but for its Estimator, for a
// kind may want to wrap that.
func (recipe *Recipe) LayOut(n int64, staged bool) (*Estimator, trial.Job, error) {
	p := recipe.pipeline
	e, err := recipe.Estimator(p, n, true)
	if err == nil && staged {
		err = recipe.divideIntoStages(e, n)
	}
	if err != nil {
		return nil, trial.Job{}, err
	}
	e.bootstrap = recipe.Bootstrap

	job := trial.Job{N: n, Heights: p.heights()}
	for _, averager := range p.Averagers {
		job.Bounds = append(job.Bounds, averager.Bound)
		job.Scales = append(job.Scales, averager.Factor)
	}
	for _, control := range recipe.Controls {
		job.Controls = append(job.Controls, trial.Control{Formula: control.Formula.Text, Mean: control.Mean})
	}
	if recipe.Source != nil {
		recipe.Source.Annotate(recipe, e, &job)
	}
	if recipe.Learner != nil {
		recipe.Learner.Annotate(&job)
	}
	if e.PilotSize > 0 {
		recipe.illustratePilots(p, min(e.PilotSize, maxShownPilot), &job)
	}
	recipe.describeScatter(p, &job)
	return e, job, nil
}

// Charter is a learner that makes a figure of its own from what it has added to the paths.
type Charter interface {
	Chart(paths []results.Series) results.Chart
}

// illustratePilots adds to the job's figure the paths of the first trials' pilots, which it runs again at that size.
func (recipe *Recipe) illustratePilots(p *Pipeline, size int64, job *trial.Job) {
	addFigure(job, func(ctx context.Context, key rng.Key, replicates int, figure *results.MethodFigure) error {
		var err error
		for replicate := 0; replicate < min(replicates, shownTrials) && err == nil; replicate++ {
			t := p.NewTrial(ctx, method.Alone(key.Child(uint64(replicate))))
			plan := TrialPlan{Plan: &points.Plan{}, Spent: size, Statistics: &trial.Statistics{}}
			err = recipe.Learner.Learn(t, plan, &figure.Tuning)
			p.Trials.Put(t)
		}
		if charter, ok := recipe.Learner.(Charter); ok && figure.Tuning != nil {
			figure.Charts = append(figure.Charts, charter.Chart(figure.Tuning))
			figure.Tuning = nil
		}
		return err
	})
}

// figurePart fills in some of a method's figure. Its arguments are as for a trial.Illustrator.
type figurePart func(ctx context.Context, key rng.Key, replicates int, figure *results.MethodFigure) error

// addFigure adds a part to whatever figure the job has so far.
func addFigure(job *trial.Job, add figurePart) {
	earlier := job.Illustrate
	job.Illustrate = func(ctx context.Context, key rng.Key, replicates int) (figure results.MethodFigure, err error) {
		if earlier != nil {
			figure, err = earlier(ctx, key, replicates)
		}
		if err == nil {
			err = add(ctx, key, replicates, &figure)
		}
		return figure, err
	}
}
