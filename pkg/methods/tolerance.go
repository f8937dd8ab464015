package methods

import (
	"math"

	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/results"
)

// This file runs a trial in stages, each as large as all before it, until its interval is narrow enough.

const (
	firstStage = 1024
	// stagedLessonOf is the budget whose share a learner gets, however high the cap is.
	stagedLessonOf = 16384
	// A trial does not stop early on a standard error that rests on fewer values or weights than these.
	steadyHits, steadyESS = 10, 30
)

// goal is the rule for stopping.
type goal struct {
	results.Accuracy
	level   float64
	heights []float64
}

func (d *setup) goal(heights []float64) *goal {
	return &goal{d.Tolerance.Accuracy, d.Level, heights}
}

// reached marks the outcomes that fall short, and reports whether the trial may stop before its cap.
func (g *goal) reached(outcomes []trial.Outcome) bool {
	all := true
	for i := range outcomes {
		o := &outcomes[i]
		// A standard error is NaN here only if it is lost to rounding.
		halfWidth := stats.StudentCritical(g.level, o.DF) * o.StdError
		if o.Misses == 0 && g.heights[i] != 0 {
			halfWidth = math.Abs(g.heights[i]) * stats.UnseenBound(g.level, o.Draws)
		}
		// The few points of a stratum may all fall on one side of a jump, and so show no error.
		thin := o.Thinnest <= thinStratum
		if thin {
			halfWidth = max(halfWidth, 2*math.Abs(g.heights[i])/o.Draws)
		}
		o.FellShort = o.Hits == 0 || math.IsNaN(o.Estimate) || halfWidth > max(g.Abs, g.Rel*math.Abs(o.Estimate))
		all = all && !o.FellShort && o.Hits >= steadyHits && (math.IsNaN(o.LogNormalization) || o.ESS >= steadyESS)
		all = all && !(thin && g.heights[i] == 0 && o.StdError <= o.Rounding)
	}
	return all
}

// stageSizes cuts a cap into stages, the first of them as short as suits allows.
func stageSizes(limit int64, suits func(size int64) bool) (sizes []int64) {
	size := int64(firstStage)
	for size < limit && !suits(size) {
		size *= 2
	}
	for done, least := int64(0), size; done < limit; done, size = done+size, done+size {
		if limit-done-size < least { // the rest would be too small for a stage
			size = limit - done
		}
		sizes = append(sizes, size)
	}
	return sizes
}

// divide turns an estimator for the cap into one that goes there in stages.
func (d *recipe) divide(e *estimator, n int64) error {
	if e.plan.Thinnest() < 2 {
		return source.Errorf(d.Tolerance.At, "tolerance needs a standard error within each trial, and %s has none", d.name).
			Fix("remove tolerance or that method; accuracy = { … } gives the n that each method would need")
	}
	if e.lesson > 0 {
		e.lesson = min(e.lesson, max(leastLesson, int64(d.learner.share()*stagedLessonOf)))
	}
	for _, size := range stageSizes(n-e.lesson, func(size int64) bool {
		stage, err := d.estimator(e.pipeline, size, false)
		return err == nil && stage.plan.Thinnest() > 1
	}) {
		stage, err := d.estimator(e.pipeline, size, false)
		if err != nil {
			return err
		}
		e.stages = append(e.stages, stage)
	}
	e.goal, e.allocate = d.goal(e.heights()), nil
	return nil
}

// runStaged treats the stages as strata, each with its share of the points.
func (e *estimator) runStaged(t *trialRun, c course) (outcomes []trial.Outcome, err error) {
	pooled, root, whole, steps := e.newTallies(), t.Key.Child(laterStages), layout{}, make([][]trial.Step, len(e.averagers))
	resetAll(pooled, t.Largest)
	for k, stage := range e.stages {
		plan := &points.Plan{}
		*plan, t.Key = *stage.plan, root.Child(uint64(k))
		plan.Settings, plan.Warps, plan.Offset = c.plan.Settings, c.plan.Warps, c.plan.Offset+whole.points
		if stage.allocate != nil {
			var spent int64
			if plan, spent, err = stage.allocate(t, plan); err != nil {
				return nil, err
			}
			c.spent += spent
		}
		if err := t.sample(plan, t.Key.Child(mainStage), false, t.Largest); err != nil {
			return nil, err
		}
		own := layoutOf(plan)
		whole = layout{points: whole.points + own.points, df: whole.df + own.df, draws: whole.draws + own.draws, thinnest: own.thinnest}
		for i := range pooled {
			pooled[i].blend(&t.totals[i], float64(own.points)/float64(whole.points))
		}
		if outcomes, err = e.conclude(pooled, whole, c); err != nil {
			return nil, err
		}
		if traceStage(outcomes, steps, t.Trace); e.goal.reached(outcomes) {
			break
		}
	}
	return outcomes, nil
}

// traceStage gives the outcomes the steps so far, and adds theirs.
func traceStage(outcomes []trial.Outcome, steps [][]trial.Step, wanted bool) {
	for i := 0; wanted && i < len(outcomes); i++ {
		o := &outcomes[i]
		o.Trace, steps[i] = steps[i], append(steps[i], trial.Step{Evaluations: o.Evaluations, Estimate: o.Estimate, StdError: o.StdError, DF: o.DF})
	}
}
