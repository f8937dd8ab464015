// Package independent holds the kinds whose points need no design: plain Monte Carlo, and antithetic pairs (Hammersley and Morton 1956).
//
// Plain sampling averages n independent values, so its variance is σ²/n. A pair from u and 1 − u whose values have
// the correlation ρ changes that to (1 + ρ)·σ²/n, at the same cost.
package independent

import (
	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/lang/typeset"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/method/pipeline"
	"github.com/mcrun/mcrun/internal/trial"
)

// Plain is the kind that draws independent points, and the usual baseline.
var Plain = method.Kind{
	Name: "plain", Slot: method.PointsSlot, Options: []string{"generator"},
	Summary: "Draws n independent points from the target and averages the integrand over them.",
	Build: pipeline.Part(func(recipe *pipeline.Recipe) {
		if generator := recipe.Options.Get("generator"); recipe.Read.Choice(generator, "generator", "xoshiro", "minstd") == "minstd" {
			recipe.Source = minstd{generator.At}
		}
		recipe.Explain(func(a *typeset.Account, _ *typeset.Average) {
			if a.Factors || a.Intervals || len(recipe.Sampling.Proposal) > 0 || recipe.Learns() {
				a.Sentences[0] = "Draws n independent points, from the variables' own laws unless there is a proposal, and weights them for any factor or interval."
			}
		})
	}),
}

// minstd takes all the trials' points, one trial after another, from the one sequence that starts at the seed.
type minstd struct{ at source.Pos }

func (m minstd) Fill(recipe *pipeline.Recipe, e *pipeline.Estimator, b pipeline.Budget) error {
	dimensions := len(e.Cube)
	if used := float64(b.Main) * float64(dimensions) * float64(recipe.Replicates); used > rng.MinstdPeriod {
		return source.Errorf(m.at, "the trials need %.3g random numbers, but minstd repeats itself after %d", used, rng.MinstdPeriod).
			Fix("lower n or replicates, or remove generator")
	}
	e.Plan.Runs, e.Plan.Set, e.Stride = points.Even(1, b.Main), rng.NewMinstd(recipe.Seed, dimensions), b.Main
	return nil
}

func (minstd) Annotate(*pipeline.Recipe, *pipeline.Estimator, *trial.Job) {}

func (minstd) Qualify(*trial.Traits) {}

func (minstd) Describe(a *typeset.Account, _ *typeset.Average) {
	a.Say("Its uniforms come from the historical generator x ← 16807·x mod (2³¹ − 1).")
}
