package independent

import (
	"fmt"

	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/lang/typeset"
	"github.com/mcrun/mcrun/internal/method/pipeline"
	"github.com/mcrun/mcrun/internal/text/caution"
	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/results"
)

// This file puts a linear congruential generator in place of mcrun's own, so that a lab can show what a poor one does.

const (
	// maxPeriod is the longest period that is searched for.
	maxPeriod = 1 << 40
	// maxShownCount keeps a count within an int64.
	maxShownCount = 1 << 62
)

// generator takes all the trials' points, one trial after another, from the one sequence that starts at the seed.
type generator struct {
	rng.Congruential
	// at is the place of the option.
	at     source.Pos
	minstd bool
}

// numbersNeeded counts the uniforms of all the trials of a job.
func numbersNeeded(recipe *pipeline.Recipe, e *pipeline.Estimator) float64 {
	return float64(e.Stride) * float64(len(e.Cube)) * float64(recipe.Replicates)
}

// Fill implements pipeline.PointSource.
func (g generator) Fill(recipe *pipeline.Recipe, e *pipeline.Estimator, b pipeline.Budget) error {
	g.Axes = uint64(len(e.Cube))
	e.Plan.Runs = points.Even(1, b.Main)
	e.Plan.Set = g.Congruential
	e.Stride = b.Main

	needed := numbersNeeded(recipe, e)
	if g.minstd && needed > rng.MinstdPeriod {
		const message = "the trials need %.3g random numbers, but minstd repeats itself after %d"
		return source.Errorf(g.at, message, needed, rng.MinstdPeriod).Fix("lower n or replicates, or remove generator")
	}
	return recipe.RequireUnseeded(e.Pipeline, g.at, "this generator", "remove generator")
}

// Annotate implements pipeline.PointSource. It warns if the sequence repeats itself within the trials.
func (g generator) Annotate(recipe *pipeline.Recipe, e *pipeline.Estimator, job *trial.Job) {
	if g.minstd {
		return
	}
	needed := numbersNeeded(recipe, e)
	period := g.periodUnder(needed)
	if period == "" {
		return
	}
	fact := fmt.Sprintf("The generator's period is %s, and the trials take %s numbers from it. "+
		"They use the same ones again, so more draws add nothing, and the standard error is too small.",
		period, digits.Count(int64(min(needed, maxShownCount))))
	const advice = "Choose other constants or another seed, or lower n or replicates."
	job.Warnings = append(job.Warnings, caution.New(results.ShortPeriod, fact, advice))
}

// periodUnder puts the period into words if it is known to be under a limit, and is otherwise "".
func (g generator) periodUnder(limit float64) string {
	period := g.Period(uint64(min(limit, maxPeriod)))
	if period > 0 && float64(period) < limit {
		return digits.Count(int64(period))
	}
	if g.M > 0 && float64(g.M) < limit {
		return "at most " + digits.Count(int64(g.M))
	}
	return ""
}

// Qualify implements pipeline.PointSource. Its points pass for independent.
func (generator) Qualify(*trial.Traits) {}

// Describe implements pipeline.PointSource.
func (g generator) Describe(a *typeset.Account, _ *typeset.Average) {
	if g.minstd {
		a.Say("Its uniforms come from the historical generator x ← 16807·x mod (2³¹ − 1).")
		return
	}
	a.Say("Its uniforms are x/m, from the linear congruential generator x ← (a·x + c) mod m. " +
		"All the trials share its one sequence, which starts at the seed.")
}
