package pipeline

import (
	"cmp"
	"context"
	"math"

	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/results"
)

const (
	// DefaultPilot is the share of n that a pilot gets unless the file says otherwise.
	DefaultPilot = 0.2
	// LeastHits in one batch of a pilot are enough to learn from.
	LeastHits = 6
	// LeastPilot is the smallest pilot that a learner can do anything with.
	LeastPilot = 32
	// shownTrials have their paths drawn. A longer pilot than maxShownLesson is drawn at that length.
	shownTrials   = 4
	maxShownPilot = 1 << 18
)

// Budget is a trial's n, and the part of it that a learner leaves.
type Budget struct {
	N, Main int64
	Share   float64
}

// Needed returns the n that would leave that many evaluations.
func (b Budget) Needed(main float64) float64 { return math.Ceil(main / (1 - b.Share)) }

// Learns reports whether each trial starts with a pilot that learns its proposal.
func (recipe *Recipe) Learns() bool { return recipe.Learner != nil && recipe.Learner.Share() > 0 }

// Estimator lays out a trial with that budget, of which a learner may take its share.
func (recipe *Recipe) Estimator(p *Pipeline, n int64, learns bool) (e *Estimator, err error) {
	e = &Estimator{Pipeline: p, Plan: &points.Plan{Antithetic: recipe.Paired}, learner: recipe.Learner, sieves: &lazySieves{}}
	b := Budget{N: n, Main: n}
	least := float64(e.Plan.PointsPerUnit())
	if len(recipe.Controls) > 0 {
		least *= float64(len(recipe.Controls)) + 2 // a mean, the coefficients and a residual
	}
	if learns && recipe.Learns() {
		b.Share = recipe.Learner.Share()
		b.Main, least = n-recipe.pilotWithin(int64(b.Share*float64(n))), max(b.Needed(least), math.Ceil(LeastPilot/b.Share))
	}
	if float64(n) < least {
		return nil, recipe.TooSmall(n, least)
	}
	if recipe.Source != nil {
		err = recipe.Source.Fill(recipe, e, b)
	} else {
		e.Plan.Runs = points.Even(1, b.Main/e.Plan.PointsPerUnit())
	}
	if err == nil && b.Share > 0 {
		_, units := e.Plan.Size()
		e.PilotSize = recipe.pilotWithin(n - units*e.Plan.PointsPerUnit())
	}
	return e, err
}

func (recipe *Recipe) pilotWithin(offered int64) int64 {
	return min(offered, cmp.Or(recipe.MostPilot, offered))
}

// Job implements method.Method.
func (recipe *Recipe) Job(n int64) (trial.Job, error) {
	e, job, err := recipe.LayOut(n, recipe.Tolerance != nil)
	job.Estimator = e
	return job, err
}

// LayOut returns the estimator for a budget, in stages if asked, and all of its job but that.
func (recipe *Recipe) LayOut(n int64, staged bool) (e *Estimator, job trial.Job, err error) {
	p := recipe.pipeline
	if e, err = recipe.Estimator(p, n, true); err == nil && staged {
		err = recipe.divide(e, n)
	}
	if err != nil {
		return nil, job, err
	}
	job, e.bootstrap = trial.Job{N: n, Heights: p.heights()}, recipe.Bootstrap
	for _, a := range p.Averagers {
		job.Bounds, job.Scales = append(job.Bounds, a.Bound), append(job.Scales, a.Factor)
	}
	for _, c := range recipe.Controls {
		job.Controls = append(job.Controls, trial.Control{Formula: c.Formula.Text, Mean: c.Mean})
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

// illustratePilots adds the paths of the first trials' pilots to the job's figure.
func (recipe *Recipe) illustratePilots(p *Pipeline, lesson int64, job *trial.Job) {
	addFigure(job, func(ctx context.Context, key rng.Key, replicates int, figure *results.MethodFigure) (err error) {
		for replicate := 0; replicate < min(replicates, shownTrials) && err == nil; replicate++ {
			t := p.NewTrial(ctx, method.Alone(key.Child(uint64(replicate))))
			err = recipe.Learner.Learn(t, TrialPlan{&points.Plan{}, lesson, &trial.Statistics{}}, &figure.Tuning)
			p.Trials.Put(t)
		}
		if charter, ok := recipe.Learner.(Charter); ok && figure.Tuning != nil {
			figure.Charts, figure.Tuning = append(figure.Charts, charter.Chart(figure.Tuning)), nil
		}
		return err
	})
}

// addFigure lets add fill in more of the job's figure.
func addFigure(job *trial.Job, add func(ctx context.Context, key rng.Key, replicates int, figure *results.MethodFigure) error) {
	rest := job.Illustrate
	job.Illustrate = func(ctx context.Context, key rng.Key, replicates int) (figure results.MethodFigure, err error) {
		if rest != nil {
			figure, err = rest(ctx, key, replicates)
		}
		if err == nil {
			err = add(ctx, key, replicates, &figure)
		}
		return figure, err
	}
}
