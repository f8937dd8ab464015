// Package pipeline runs the methods that average weighted values at points of the unit cube:
//
//	points in (0,1)^d → laws (values, log-weight) → integrand → estimate
//
// Each kind of such a method fills one part of a Recipe: where the points come from, what a pilot learns, or how the problem is weighed.
package pipeline

import (
	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/engine/schedule"
	"github.com/mcrun/mcrun/internal/estimand"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/typeset"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/results"
)

// Recipe is a method that is made of parts, one from each of its kinds.
type Recipe struct {
	*method.Setup
	// Source is nil for independent draws, and learner if no trial has anything to learn.
	Source  pointSource
	Learner learner
	// Paired says that each point comes with its mirror image.
	Paired bool
	// Checks refuse the options that are valid for their own kind, but not beside the others.
	Checks []func()
	// Built, if set, is shown the scope and the outputs of the pipeline's program.
	Built func(*compiler.Scope, method.Outputs)
	// describers add the words and the symbols of the parts other than the source.
	describers []func(*typeset.Account, *typeset.Average)

	// MostPilot bounds the evaluations that the learner can use, unless it is 0.
	MostPilot int64

	pipeline *Pipeline // once it is compiled
}

// Part makes a kind's Build of what it adds to a recipe.
func Part(add func(*Recipe)) func(*method.Setup, method.Method) method.Method {
	return func(setup *method.Setup, base method.Method) method.Method {
		r, begun := base.(*Recipe)
		if !begun {
			r = &Recipe{Setup: setup}
		}
		add(r)
		return r
	}
}

// pointSource places a trial's points, where they are not just independent draws.
type pointSource interface {
	// Fill sets the estimator's plan, for at most b.main points.
	Fill(recipe *Recipe, e *Estimator, b Budget) error
	// Annotate adds what it knows of a job.
	Annotate(recipe *Recipe, e *Estimator, job *trial.Job)
	// Qualify changes the traits of independent draws to its own.
	Qualify(*trial.Traits)
	Describe(*typeset.Account, *typeset.Average)
}

// Stratifier is a PointSource that cuts some uniforms into strata.
type Stratifier interface {
	// Axes returns those uniforms. It may change the sampling, and must then call recompile.
	Axes(recipe *Recipe, scope *compiler.Scope, p *schedule.Program, recompile func() *compiler.Scope) []compiler.Coordinate
}

// allocator shares a plan's points among its strata, from a pilot that it spends out of that plan.
type allocator func(t *Trial, plan *points.Plan) (main *points.Plan, spent int64, err error)

// learner sets a part of each trial's plan, usually from a pilot of its own.
type learner interface {
	// Share is the part of the budget that it asks for.
	Share() float64
	// Prepare compiles what it needs, and returns the settings to start from. Faults go to the log.
	Prepare(recipe *Recipe, p *Pipeline) (settings []float64)
	// Learn spends c.spent evaluations, and fills in c's plan and statistics. It adds its lines to paths, unless that is nil.
	Learn(t *Trial, c TrialPlan, paths *[]results.Series) error
	// Annotate adds its diagnostics and remedies to a job.
	Annotate(job *trial.Job)
}

// Traits implements method.Method.
func (recipe *Recipe) Traits() trial.Traits {
	t := trial.Traits{Paired: recipe.Paired, SelfNormalized: recipe.Normalize, Independent: !recipe.Paired && recipe.Controls == nil && recipe.Tolerance == nil}
	if recipe.Source != nil {
		recipe.Source.Qualify(&t)
	}
	return t
}

// Bootstraps implements method.Bootstrapper.
func (recipe *Recipe) Bootstraps() bool { return recipe.Source == nil && !recipe.Paired }

// Sampler implements method.Method.
func (recipe *Recipe) Sampler() model.Sampler { return recipe.Draws() }

// Draws returns the sampler of its weighted draws.
func (recipe *Recipe) Draws() Sampler { return Sampler{recipe, recipe.pipeline} }

// Describe implements method.Method.
func (recipe *Recipe) Describe(a *typeset.Account) {
	v := typeset.Average{Paired: recipe.Paired, Normalized: recipe.Normalize, Piloted: recipe.Learns()}
	for _, describe := range recipe.describers {
		describe(a, &v)
	}
	if recipe.Source != nil {
		recipe.Source.Describe(a, &v)
	}
	a.SetAverage(v)
}

// Averager implements method.Weigher.
func (recipe *Recipe) Averager(index int) *estimand.Averager { return recipe.pipeline.Averagers[index] }

// Warped implements method.Weigher.
func (recipe *Recipe) Warped() []compiler.Coordinate {
	if recipe.Learns() && (recipe.Sampling.Uneven || recipe.Sampling.Mapped) {
		return recipe.pipeline.Cube
	}
	return nil
}

// Explain adds a describer.
func (recipe *Recipe) Explain(describe func(*typeset.Account, *typeset.Average)) {
	recipe.describers = append(recipe.describers, describe)
}
