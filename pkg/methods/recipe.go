package methods

import (
	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/typeset"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/results"
)

// recipe is a method that is made of parts, one from each of its kinds.
type recipe struct {
	*setup
	// source is nil for independent draws, and learner if no trial has anything to learn.
	source  pointSource
	learner learner
	// paired says that each point comes with its mirror image.
	paired bool
	// checks refuse the options that are valid for their own kind, but not beside the others.
	checks []func()
	// describers add the words and the symbols of the parts other than the source.
	describers []func(*typeset.Account, *typeset.Average)

	pipeline *pipeline // once it is compiled
}

// part makes a kind's Build of what it adds to a recipe.
func part(add func(*recipe)) func(*setup, method) method {
	return func(d *setup, base method) method {
		r, begun := base.(*recipe)
		if !begun {
			r = &recipe{setup: d}
		}
		add(r)
		return r
	}
}

// pointSource places a trial's points, where they are not just independent draws.
type pointSource interface {
	// fill sets the estimator's plan, for at most b.main points.
	fill(d *recipe, e *estimator, b budget) error
	// annotate adds what it knows of a job.
	annotate(d *recipe, e *estimator, job *trial.Job)
	// qualify changes the traits of independent draws to its own.
	qualify(*trial.Traits)
	describe(*typeset.Account, *typeset.Average)
}

// stratifier is a PointSource that cuts some uniforms into strata.
type stratifier interface {
	// axes returns those uniforms. It may change the sampling, and must then call recompile.
	axes(d *recipe, scope *compiler.Scope, p *program.Program, recompile func() *compiler.Scope) []compiler.Coordinate
}

// allocator shares a plan's points among its strata, from a pilot that it spends out of that plan.
type allocator func(t *trialRun, plan *points.Plan) (main *points.Plan, spent int64, err error)

// learner sets a part of each trial's plan, usually from a pilot of its own.
type learner interface {
	// share is the part of the budget that it asks for.
	share() float64
	// prepare compiles what it needs, and returns the settings to start from. Faults go to the log.
	prepare(d *recipe, p *pipeline) (settings []float64)
	// learn spends c.spent evaluations, and fills in c's plan and statistics. It adds its lines to paths, unless that is nil.
	learn(t *trialRun, c course, paths *[]results.Series) error
	// annotate adds its diagnostics and remedies to a job.
	annotate(job *trial.Job)
}

// Traits implements method.Method.
func (d *recipe) Traits() trial.Traits {
	t := trial.Traits{Paired: d.paired, SelfNormalized: d.normalize, Independent: !d.paired && d.controls == nil && d.Tolerance == nil}
	if d.source != nil {
		d.source.qualify(&t)
	}
	return t
}

// Sampler implements method.Method.
func (d *recipe) Sampler() trial.Sampler { return d.draws() }

// draws returns the sampler of its weighted draws.
func (d *recipe) draws() sampler { return sampler{d, d.pipeline} }

// Describe implements method.Method.
func (d *recipe) Describe(a *typeset.Account) {
	v := typeset.Average{Paired: d.paired, Normalized: d.normalize, Piloted: d.learns()}
	for _, describe := range d.describers {
		describe(a, &v)
	}
	if d.source != nil {
		d.source.describe(a, &v)
	}
	a.SetAverage(v)
}

// Averager implements method.Weigher.
func (d *recipe) Averager(index int) *averager { return d.pipeline.averagers[index] }

// Warped implements method.Weigher.
func (d *recipe) Warped() []compiler.Coordinate {
	if d.learns() && d.sampling.Uneven {
		return d.pipeline.cube
	}
	return nil
}

// explain adds a describer.
func (d *recipe) explain(describe func(*typeset.Account, *typeset.Average)) {
	d.describers = append(d.describers, describe)
}
