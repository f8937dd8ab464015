package methods

import (
	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/trial"
)

var plain = kind{
	Kind: Kind{
		Name: "plain", Slot: pointsSlot, Options: []string{"generator"},
		Summary: "Draws n independent points from the target and averages the integrand over them.",
	},
	configure: func(d *design) {
		if generator := d.options.Get("generator"); d.read.Choice(generator, "generator", "xoshiro", "minstd") == "minstd" {
			d.cube = minstd{generator.At}
		}
	},
}

// minstd takes all the trials' points, one trial after another, from the one sequence that starts at the seed.
type minstd struct{ at source.Pos }

func (m minstd) fill(d *design, e *estimator, b budget) error {
	dimensions := len(e.cube)
	if used := float64(b.main) * float64(dimensions) * float64(d.Replicates); used > rng.MinstdPeriod {
		return source.Errorf(m.at, "the trials need %.3g random numbers, but minstd repeats itself after %d", used, rng.MinstdPeriod).
			Fix("lower n or replicates, or remove generator")
	}
	e.plan.Runs, e.plan.Set, e.stride = points.Even(1, b.main), rng.NewMinstd(d.Seed, dimensions), b.main
	return nil
}

func (minstd) describe(*design, *estimator, *trial.Job) {}
