package pipeline

import (
	"context"
	"math"

	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/estimand"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/trial"
)

// This file takes a trial through its steps: any pilots, then the draws, then the outcomes. trial.go makes the draws.

// maxReportedStrata bounds the allocations that go into the results.
const maxReportedStrata = 100

// Estimator is a pipeline with a plan for one budget. All the trials of a job share it.
type Estimator struct {
	*Pipeline
	Plan *points.Plan
	// Allocate shares the points among the strata. It is nil if the plan has its counts already.
	Allocate allocator
	// PilotSize is the evaluations that the learner may spend.
	PilotSize int64
	// Stride is how far each replicate moves along a sequence of points that all of them share, or 0.
	Stride int64

	learner Learner
	// bootstrap is the number of resamples, or 0.
	bootstrap int
	// A trial with a tolerance takes the plans of the stages in turn, until stop is met; see tolerance.go.
	stop   *method.StoppingRule
	stages []*Estimator

	sieves *lazySieves
}

// TrialPlan is how a trial goes on after its pilots.
type TrialPlan struct {
	Plan *points.Plan
	// Spent counts the evaluations of the pilots.
	Spent int64
	// Statistics are what the learner has to tell. They are nil if there is no learner.
	Statistics *trial.Statistics
}

// Run implements trial.Estimator.
func (e *Estimator) Run(ctx context.Context, request trial.Request) ([]trial.Outcome, error) {
	t := e.NewTrial(ctx, request)
	defer e.Trials.Put(t)
	return e.Compute(t)
}

// Compute is Run in a state that the caller has prepared.
func (e *Estimator) Compute(t *Trial) ([]trial.Outcome, error) {
	c, err := e.runPilots(t)
	if err != nil {
		return nil, err
	}
	if e.stop != nil {
		return e.runStaged(t, c)
	}

	var resamples *bootstrap
	if e.bootstrap > 0 {
		resamples = t.newBootstrap(c.Plan, e.bootstrap)
		t.Watch = resamples.add
	}
	outcomes, err := e.drawThroughSieves(t, c)
	if err != nil {
		return nil, err
	}
	if resamples != nil {
		resamples.conclude(outcomes)
	}

	for i, trace := range t.traces {
		for k := range trace {
			trace[k].Evaluations += c.Spent
		}
		outcomes[i].Trace = trace
	}
	return outcomes, nil
}

// runPilots lets the learner and then the allocator fill in a trial's plan.
func (e *Estimator) runPilots(t *Trial) (TrialPlan, error) {
	c := TrialPlan{Plan: e.Plan}
	if e.learner != nil || e.Stride > 0 {
		c.Plan = new(*e.Plan) // the trial's own copy
		c.Plan.Offset = e.Stride * int64(t.Replicate)
	}

	if e.learner != nil {
		c.Spent = e.PilotSize
		c.Statistics = &trial.Statistics{}
		err := e.learner.Learn(t, c, nil)
		if err != nil {
			return c, err
		}
	}

	if e.Allocate != nil {
		allocated, spent, err := e.Allocate(t, c.Plan)
		if err != nil {
			return c, err
		}
		c.Plan = allocated
		c.Spent += spent
	}
	return c, nil
}

// drawThroughSieves is drawAndConclude with the job's sieves, if it has any and nothing watches all the draws.
func (e *Estimator) drawThroughSieves(t *Trial, c TrialPlan) ([]trial.Outcome, error) {
	if t.Watch == nil {
		found, err := e.findSieves(t)
		if err != nil {
			return nil, err
		}
		t.sifting = found
	}
	outcomes, err := e.drawAndConclude(t, c)
	if err != nil || !t.missedWindow(outcomes) {
		return outcomes, err
	}

	// That is rare. The same program makes the same draws again, and this time they are all ranked.
	t.sifting = sieves{}
	restore := t.stopCounting()
	defer restore()
	return e.drawAndConclude(t, c)
}

func (e *Estimator) drawAndConclude(t *Trial, c TrialPlan) ([]trial.Outcome, error) {
	traced := t.Trace && isTraceable(c.Plan)
	err := t.Sample(c.Plan, t.Key.Child(method.MainStreams), traced, t.Largest)
	if err != nil {
		return nil, err
	}
	t.addZones()
	return e.conclude(t.Totals, layoutOf(c.Plan), c)
}

// conclude turns the tallies of a whole trial into its outcomes.
func (e *Estimator) conclude(totals []estimand.Tally, l layout, c TrialPlan) ([]trial.Outcome, error) {
	outcomes := make([]trial.Outcome, len(e.Averagers))
	for _, i := range e.bySketch {
		averager := e.Averagers[i]
		o := &outcomes[i]
		*o = averager.Conclude(&totals[i], l.df)
		if math.IsInf(o.Estimate, 0) {
			return nil, method.Overflow(o.LogSize)
		}

		o.Evaluations = c.Spent + l.points
		o.Misses = l.points - o.Hits
		o.Draws = l.draws
		o.Thinnest = l.thinnest
		o.Allocation = l.allocation
		o.Checks = averager.Checks(&totals[i])
		if c.Statistics != nil {
			o.Statistics = c.Statistics.With(o.Statistics)
		}
	}
	return outcomes, nil
}

// layout is what an outcome takes from the plan of its points. The fields are explained in trial.Outcome.
type layout struct {
	points     int64
	thinnest   int64
	df         float64
	draws      float64
	allocation []float64
}

func layoutOf(plan *points.Plan) layout {
	strata, units := plan.Size()
	l := layout{
		points:     units * plan.PointsPerUnit(),
		thinnest:   plan.Thinnest(),
		df:         math.NaN(),
		draws:      plan.EquivalentDraws(),
		allocation: allocation(plan),
	}
	if l.thinnest > 1 { // each stratum has a variance, and its mean costs one degree of freedom
		l.df = float64(units - strata)
	}
	return l
}

// allocation lists the evaluations in each stratum, if there are few strata.
func allocation(plan *points.Plan) []float64 {
	strata, _ := plan.Size()
	if plan.Axes == nil || strata > maxReportedStrata {
		return nil
	}
	var counts []float64
	for _, run := range plan.Runs {
		for range run.Strata {
			counts = append(counts, float64(run.Units*plan.PointsPerUnit()))
		}
	}
	return counts
}
