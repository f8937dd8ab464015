package pipeline

import (
	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/estimand"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/trial"
)

// divide turns an estimator for the cap into one that goes there in stages.
func (recipe *Recipe) divide(e *Estimator, n int64) error {
	if e.Plan.Thinnest() < 2 {
		return source.Errorf(recipe.Tolerance.At, "tolerance needs a standard error within each trial, and %s has none", recipe.Name).
			Fix("remove tolerance or that method; accuracy = { … } gives the n that each method would need")
	}
	if e.PilotSize > 0 {
		e.PilotSize = min(e.PilotSize, max(LeastPilot, int64(recipe.Learner.Share()*method.StagedPilotOf)))
	}
	for _, size := range method.StageSizes(n-e.PilotSize, func(size int64) bool {
		stage, err := recipe.Estimator(e.Pipeline, size, false)
		return err == nil && stage.Plan.Thinnest() > 1
	}) {
		stage, err := recipe.Estimator(e.Pipeline, size, false)
		if err != nil {
			return err
		}
		e.stages = append(e.stages, stage)
	}
	e.stop, e.Allocate = recipe.StoppingRule(e.heights()), nil
	return nil
}

// runStaged treats the stages as strata, each with its share of the points.
func (e *Estimator) runStaged(t *Trial, c TrialPlan) (outcomes []trial.Outcome, err error) {
	pooled, root, whole, steps := e.newTotals(), t.Key.Child(method.LaterStreams), layout{}, make([][]trial.Step, len(e.Averagers))
	estimand.ResetAll(pooled, t.Largest)
	for k, stage := range e.stages {
		plan := &points.Plan{}
		*plan, t.Key = *stage.Plan, root.Child(uint64(k))
		plan.Settings, plan.Warps, plan.Offset = c.Plan.Settings, c.Plan.Warps, c.Plan.Offset+whole.points
		plan.Map, plan.Cube = c.Plan.Map, c.Plan.Cube
		if stage.Allocate != nil {
			var spent int64
			if plan, spent, err = stage.Allocate(t, plan); err != nil {
				return nil, err
			}
			c.Spent += spent
		}
		if err := t.Sample(plan, t.Key.Child(method.MainStreams), false, t.Largest); err != nil {
			return nil, err
		}
		own := layoutOf(plan)
		whole = layout{points: whole.points + own.points, df: whole.df + own.df, draws: whole.draws + own.draws, thinnest: own.thinnest}
		for i := range pooled {
			pooled[i].Blend(&t.Totals[i], float64(own.points)/float64(whole.points))
		}
		if outcomes, err = e.conclude(pooled, whole, c); err != nil {
			return nil, err
		}
		if method.TraceStage(outcomes, steps, t.Trace); e.stop.Reached(outcomes) {
			break
		}
	}
	return outcomes, nil
}
