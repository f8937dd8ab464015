package methods

import (
	"context"
	"math"

	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/results"
)

const (
	// defaultLesson is the share of n that a pilot gets unless the file says otherwise.
	defaultLesson = 0.2
	// leastHits in one batch of a pilot are enough to learn from.
	leastHits = 6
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

func (d *recipe) learns() bool { return d.learner != nil && d.learner.share() > 0 }

// estimator lays out a trial with that budget, of which a learner may take its share.
func (d *recipe) estimator(p *pipeline, n int64, learns bool) (e *estimator, err error) {
	e, b := &estimator{pipeline: p, plan: &points.Plan{Antithetic: d.paired}, learner: d.learner}, budget{n: n, main: n}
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
	if d.source != nil {
		err = d.source.fill(d, e, b)
	} else {
		e.plan.Runs = points.Even(1, b.main/e.plan.PointsPerUnit())
	}
	if err == nil && b.share > 0 {
		_, units := e.plan.Size()
		e.lesson = n - units*e.plan.PointsPerUnit()
	}
	return e, err
}

// Job implements method.Method.
func (d *recipe) Job(n int64) (trial.Job, error) {
	e, job, err := d.layOut(n, d.Tolerance != nil)
	job.Estimator = e
	return job, err
}

// layOut returns the estimator for a budget, in stages if asked, and all of its job but that.
func (d *recipe) layOut(n int64, staged bool) (e *estimator, job trial.Job, err error) {
	p := d.pipeline
	if e, err = d.estimator(p, n, true); err == nil && staged {
		err = d.divide(e, n)
	}
	if err != nil {
		return nil, job, err
	}
	job = trial.Job{N: n, Heights: p.heights()}
	for _, a := range p.averagers {
		job.Bounds, job.Scales = append(job.Bounds, a.bound), append(job.Scales, a.factor)
	}
	for _, c := range d.controls {
		job.Controls = append(job.Controls, trial.Control{Formula: c.formula.Text, Mean: c.mean})
	}
	if d.source != nil {
		d.source.annotate(d, e, &job)
	}
	if d.learner != nil {
		d.learner.annotate(&job)
	}
	if e.lesson > 0 {
		d.describeLessons(p, min(e.lesson, maxShownLesson), &job)
	}
	d.describeScatter(p, &job)
	return e, job, nil
}

// describeLessons adds the paths of the first trials' pilots to the job's figure.
func (d *recipe) describeLessons(p *pipeline, lesson int64, job *trial.Job) {
	addFigure(job, func(ctx context.Context, key rng.Key, replicates int, figure *results.MethodFigure) (err error) {
		for replicate := 0; replicate < min(replicates, shownTrials) && err == nil; replicate++ {
			t := p.trialRun(ctx, alone(key.Child(uint64(replicate))))
			err = d.learner.learn(t, course{&points.Plan{}, lesson, &trial.Statistics{}}, &figure.Tuning)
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
