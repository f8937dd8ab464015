package methods

import (
	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/lang/typeset"
	"github.com/mcrun/mcrun/internal/trial"
)

var plain = kind{
	Name: "plain", Slot: pointsSlot, Options: []string{"generator"},
	Summary: "Draws n independent points from the target and averages the integrand over them.",
	Build: part(func(d *recipe) {
		if generator := d.options.Get("generator"); d.read.Choice(generator, "generator", "xoshiro", "minstd") == "minstd" {
			d.source = minstd{generator.At}
		}
		d.explain(func(a *typeset.Account, _ *typeset.Average) {
			if a.Factors || a.Intervals || len(d.sampling.Proposal) > 0 || d.learns() {
				a.Sentences[0] = "Draws n independent points, from the variables' own laws unless there is a proposal, and weights them for any factor or interval."
			}
		})
	}),
}

// minstd takes all the trials' points, one trial after another, from the one sequence that starts at the seed.
type minstd struct{ at source.Pos }

func (m minstd) fill(d *recipe, e *estimator, b budget) error {
	dimensions := len(e.cube)
	if used := float64(b.main) * float64(dimensions) * float64(d.Replicates); used > rng.MinstdPeriod {
		return source.Errorf(m.at, "the trials need %.3g random numbers, but minstd repeats itself after %d", used, rng.MinstdPeriod).
			Fix("lower n or replicates, or remove generator")
	}
	e.plan.Runs, e.plan.Set, e.stride = points.Even(1, b.main), rng.NewMinstd(d.Seed, dimensions), b.main
	return nil
}

func (minstd) annotate(*recipe, *estimator, *trial.Job) {}

func (minstd) qualify(*trial.Traits) {}

func (minstd) describe(a *typeset.Account, _ *typeset.Average) {
	a.Say("Its uniforms come from the historical generator x ← 16807·x mod (2³¹ − 1).")
}
