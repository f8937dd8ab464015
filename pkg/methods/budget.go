package methods

import (
	"context"
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/results"
)

// cube places a trial's points, where they are not just independent draws.
type cube interface {
	// fill sets the estimator's plan, for at most b.main points.
	fill(d *design, e *estimator, b budget) error
	// describe adds what it knows of a job.
	describe(d *design, e *estimator, job *trial.Job)
}

// learner sets a part of each trial's plan, usually from a pilot of its own.
type learner interface {
	// share is the part of the budget that it asks for.
	share() float64
	// prepare compiles what it needs, and returns the settings to start from. Faults go to the log.
	prepare(d *design, p *pipeline) (settings []float64)
	// learn spends c.spent evaluations, and fills in c's plan and diagnostics. It adds its lines to paths, unless that is nil.
	learn(t *trialRun, c course, paths *[]results.Series) error
}

const (
	// leastLesson is the smallest pilot that a learner can do anything with.
	leastLesson = 32
	// shownTrials have their paths drawn. A longer pilot than maxShownLesson is drawn at that length.
	shownTrials    = 4
	maxShownLesson = 1 << 18
)

// budget is a trial's n, and the part of it that a learner leaves.
type budget struct {
	n, main int64
	share   float64
}

// needed returns the n that would leave that many evaluations.
func (b budget) needed(main float64) float64 { return math.Ceil(main / (1 - b.share)) }

func (d *design) learns() bool { return d.learner != nil && d.learner.share() > 0 }

func (d *design) tooSmall(n int64, least float64) error {
	return source.Errorf(d.at, "n = %d is too small for %s", n, d.name).Fix("raise n to at least %.0f", least)
}

// largestBudget is the n whose tuning and burn-in precede a sample.
func (d *design) largestBudget() int64 { return slices.Max(d.Budgets) }

// estimator lays out a trial with that budget, of which a learner may take its share.
func (d *design) estimator(p *pipeline, n int64, learns bool) (e *estimator, err error) {
	e, b := &estimator{pipeline: p, plan: &points.Plan{Antithetic: d.antithetic}, learner: d.learner}, budget{n: n, main: n}
	least := float64(e.plan.PointsPerUnit())
	if len(d.controls) > 0 {
		least *= float64(len(d.controls)) + 2 // a mean, the coefficients and a residual
	}
	if learns && d.learns() {
		b.share = d.learner.share()
		b.main, least = n-int64(b.share*float64(n)), max(b.needed(least), math.Ceil(leastLesson/b.share))
	}
	if float64(n) < least {
		return nil, d.tooSmall(n, least)
	}
	switch {
	case d.strata != nil:
		if e.plan, err = d.strata.plan(b, d.antithetic); d.strata.optimal {
			e.pilot = d.strata.pilot
		}
	case d.cube != nil:
		err = d.cube.fill(d, e, b)
	default:
		e.plan.Runs = points.Even(1, b.main/e.plan.PointsPerUnit())
	}
	if err == nil && b.share > 0 {
		_, units := e.plan.Size()
		e.lesson = n - units*e.plan.PointsPerUnit()
	}
	return e, err
}

// jobs makes one for each budget. finish, if not nil, may change it.
func (d *design) jobs(p *pipeline, finish func(*estimator, *trial.Job) error) (jobs []trial.Job) {
	for _, n := range d.Budgets {
		e, err := d.estimator(p, n, true)
		if d.Log.Add(err) {
			return nil
		}
		if d.Tolerance != nil && !d.relays && d.Log.Add(d.divide(e, n)) {
			return nil
		}
		job := trial.Job{Estimator: e, N: n, Heights: p.heights(), Rejects: d.rejects, Paired: d.antithetic}
		for _, estimand := range p.estimands {
			job.Bounds, job.Scales = append(job.Bounds, estimand.bound), append(job.Scales, estimand.factor)
		}
		job.Independent = !d.antithetic && d.strata == nil && !e.plan.Dependent && d.controls == nil && d.Tolerance == nil
		for _, c := range d.controls {
			job.Controls = append(job.Controls, trial.Control{Formula: c.formula.Text, Mean: c.mean})
		}
		if d.cube != nil {
			d.cube.describe(d, e, &job)
		}
		if e.lesson > 0 {
			d.describeLessons(p, min(e.lesson, maxShownLesson), &job)
		}
		d.describeScatter(p, &job)
		if finish != nil && d.Log.Add(finish(e, &job)) {
			return nil
		}
		jobs = append(jobs, job)
	}
	return jobs
}

// describeLessons adds the paths of the first trials' pilots to the job's figure.
func (d *design) describeLessons(p *pipeline, lesson int64, job *trial.Job) {
	if t, tuned := d.learner.(*tuning); tuned {
		job.Tuned = t.names()
	}
	addFigure(job, func(ctx context.Context, key rng.Key, replicates int, figure *results.MethodFigure) (err error) {
		for replicate := 0; replicate < min(replicates, shownTrials) && err == nil; replicate++ {
			t := p.trialRun(ctx, alone(key.Child(uint64(replicate))))
			err = d.learner.learn(t, course{&points.Plan{}, lesson, &trial.Diagnostics{}}, &figure.Tuning)
			p.trials.Put(t)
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
