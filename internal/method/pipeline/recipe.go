// Package pipeline runs the methods that average weighted values at points of the unit cube:
//
//	points in (0,1)^d → laws (values, log-weight) → integrand → estimate
//
// Each kind of such a method fills one part of a Recipe: where the points come from, what a pilot learns, or how the
// problem is weighed. So kinds combine freely, as in kind = ["sobol", "importance", "control"].
//
// There are four types, from the longest lived to the shortest:
//
//	Recipe     the parts, for one problem
//	Pipeline   the compiled program, which turns uniforms into values and log-weights
//	Estimator  the plan of the points for one budget n, which all its trials share
//	Trial      the memory of one trial while it runs
//
// A trial first runs any pilots, which fill in its plan. It then cuts the plan into chunks, which any worker may
// compute, a block at a time. The chunks' tallies are merged in order, and give the trial's outcomes.
package pipeline

import (
	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/engine/schedule"
	"github.com/mcrun/mcrun/internal/estimand"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/coords"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/lang/typeset"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/results"
)

// Recipe is a method that is made of parts, one from each of its kinds.
type Recipe struct {
	*method.Setup
	// Source is nil for independent draws.
	Source PointSource
	// Learner is nil if no trial has anything to learn.
	Learner Learner
	// MostPilot bounds the evaluations that the learner can use, unless it is 0.
	MostPilot int64
	// Paired says that each point comes with its mirror image.
	Paired bool
	// Checks refuse the options that are valid for their own kind, but not beside the others.
	// They run once all the kinds have been built.
	Checks []func()
	// Built, if set, is shown the scope and the outputs of the pipeline's program.
	Built func(*compiler.Scope, method.Outputs)

	inputs inputKind
	// describers add the words and the symbols of the parts other than the source.
	describers []func(*typeset.Account, *typeset.Average)
	// pipeline is set by Compile.
	pipeline *Pipeline
}

// inputKind says what the inputs of a pipeline's program are.
type inputKind int

const (
	// evenUniforms cover the cube evenly.
	evenUniforms inputKind = iota
	// weightedUniforms do not, so that each comes with a log-weight.
	weightedUniforms
	// mappedScores are the normal scores of the uniforms, which a points.Map places together, with one log-weight.
	mappedScores
)

// Extend returns the recipe that a method's earlier kinds have begun, or a new one if base is nil.
func Extend(setup *method.Setup, base method.Method) *Recipe {
	if recipe, begun := base.(*Recipe); begun {
		return recipe
	}
	return &Recipe{Setup: setup}
}

// UseWeightedUniforms is for points that do not cover the cube evenly, such as the nodes of a quadrature rule.
func (recipe *Recipe) UseWeightedUniforms() { recipe.useInputs(weightedUniforms) }

// UseScores lets a points.Map place the recipe's points. All estimands then share all the variables.
func (recipe *Recipe) UseScores() {
	recipe.useInputs(mappedScores)
	recipe.Joint = true
}

// useInputs is the only way to set them. A program has one kind of input, so two kinds of method that each want their
// own are refused together.
func (recipe *Recipe) useInputs(wanted inputKind) {
	if recipe.inputs != evenUniforms && recipe.inputs != wanted {
		problem := source.Errorf(
			recipe.At,
			"the kinds of %s cannot be combined: they need different inputs",
			recipe.Name,
		)
		recipe.Log.Add(problem.Fix("make them two methods"))
	}
	recipe.inputs = wanted
}

// areWeighted reports whether such inputs lie unevenly, and come with a log-weight that makes up for it.
func (k inputKind) areWeighted() bool { return k == weightedUniforms || k == mappedScores }

// coordinates returns those of the recipe's program. exactTail is as in coords.Uniforms.
func (recipe *Recipe) coordinates(exactTail string) coords.Coordinates {
	if recipe.inputs == mappedScores {
		return coords.Scores{Mapped: true, Leading: true}
	}
	weighted := recipe.inputs == weightedUniforms
	return coords.Uniforms{ExactTail: exactTail, Weighted: weighted, Leading: weighted || recipe.Source != nil}
}

// PointSource places a trial's points, where they are not just independent draws.
type PointSource interface {
	// Fill sets the estimator's plan, for at most b.Main points.
	Fill(recipe *Recipe, e *Estimator, b Budget) error
	// Annotate adds what it knows of a job.
	Annotate(recipe *Recipe, e *Estimator, job *trial.Job)
	// Qualify changes the traits of independent draws to its own.
	Qualify(*trial.Traits)
	// Describe adds its words and symbols to the method's account.
	Describe(*typeset.Account, *typeset.Average)
}

// Stratifier is a PointSource that cuts some uniforms into strata.
type Stratifier interface {
	// Axes returns those uniforms, among the inputs of a program. Faults go to the log.
	Axes(recipe *Recipe, scope *compiler.Scope, p *schedule.Program) []compiler.Coordinate
	// CutVariable names the variable that is cut at given values, or is "". It is known after Axes.
	// Such a cut may lie far out in the upper tail, so the pipeline is then compiled with that tail exact.
	CutVariable() string
	// LocateBreaks turns those values into ranges of the variable's uniform.
	LocateBreaks(scope *compiler.Scope) error
}

// allocator shares a plan's points among its strata, from a pilot that it spends out of that plan.
type allocator func(t *Trial, plan *points.Plan) (main *points.Plan, spent int64, err error)

// Learner sets a part of each trial's plan, usually from a pilot of its own.
type Learner interface {
	// Share is the part of the budget that it asks for.
	Share() float64
	// Prepare compiles what it needs, and returns the settings to start from. Faults go to the log.
	Prepare(recipe *Recipe, p *Pipeline) (settings []float64)
	// Learn spends c.Spent evaluations, and fills in c's plan and statistics.
	// It adds the lines of its figure to paths, unless that is nil.
	Learn(t *Trial, c TrialPlan, paths *[]results.Series) error
	// Annotate adds its diagnostics and remedies to a job.
	Annotate(job *trial.Job)
}

// Traits implements method.Method.
func (recipe *Recipe) Traits() trial.Traits {
	traits := trial.Traits{
		Paired:         recipe.Paired,
		SelfNormalized: recipe.Normalize,
		Independent:    !recipe.Paired && recipe.Controls == nil && recipe.Tolerance == nil,
	}
	if recipe.Source != nil {
		recipe.Source.Qualify(&traits)
	}
	return traits
}

// Bootstraps implements method.Bootstrapper.
func (recipe *Recipe) Bootstraps() bool { return recipe.Source == nil && !recipe.Paired }

// Sampler implements method.Method.
func (recipe *Recipe) Sampler() model.Sampler { return recipe.Draws() }

// Draws returns the sampler of its weighted draws.
func (recipe *Recipe) Draws() Sampler { return Sampler{Recipe: recipe, Pipeline: recipe.pipeline} }

// Explain lets a part add its words and symbols to the method's account.
func (recipe *Recipe) Explain(describe func(*typeset.Account, *typeset.Average)) {
	recipe.describers = append(recipe.describers, describe)
}

// Describe implements method.Method.
func (recipe *Recipe) Describe(a *typeset.Account) {
	average := typeset.Average{Paired: recipe.Paired, Normalized: recipe.Normalize, Piloted: recipe.Learns()}
	for _, describe := range recipe.describers {
		describe(a, &average)
	}
	if recipe.Source != nil {
		recipe.Source.Describe(a, &average)
	}
	a.SetAverage(average)
}

// Averager implements method.Weigher.
func (recipe *Recipe) Averager(index int) *estimand.Averager { return recipe.pipeline.Averagers[index] }

// Warped implements method.Weigher.
func (recipe *Recipe) Warped() []compiler.Coordinate {
	if recipe.Learns() && recipe.inputs.areWeighted() {
		return recipe.pipeline.Cube
	}
	return nil
}
