package pipeline

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/engine/schedule"
	"github.com/mcrun/mcrun/internal/estimand"
	"github.com/mcrun/mcrun/internal/maths/special"
)

// logUnderflow is the log of the least positive float64.
const logUnderflow = -745

// calibrate runs one fixed block to choose two constants of the arithmetic.
// Neither changes what is estimated, and the block enters no estimate.
//
// A value such as 1e9 + x would lose its variation when multiplied by varying
// weights, so a normalized estimand subtracts a centre first and adds it back.
// And a weight that underflows beside the weights of this block counts as 0,
// whatever the integrand is there.
func (p *Pipeline) calibrate(settings []float64) {
	for _, e := range p.Averagers {
		e.Centres, e.Negligible = make([]float64, len(e.Values)), math.Inf(-1)
	}
	if !slices.ContainsFunc(p.Averagers, (*estimand.Averager).Weighted) {
		return
	}
	plan := &points.Plan{Runs: points.Even(1, int64(min(p.lanes, 64))), Settings: settings}
	cursor, machine, block := points.NewCursor(p.Inputs), p.Program.NewMachine(p.lanes), plan.Runs[0].All()
	cursor.Start(plan, rng.NewKey(0, ""), block)
	machine.Supervise(schedule.Hurried)
	machine.Run(cursor.Advance(block), cursor)

	for _, e := range p.Averagers {
		if !e.Weighted() {
			continue
		}
		_, heaviest := finiteRange(machine.Output(e.LogWeight))
		e.Negligible = heaviest + logUnderflow
		for j, output := range e.Values {
			if e.Normalize && j != e.Square {
				e.Centres[j] = centre(machine.Output(output), machine.Output(e.LogWeight), heaviest)
			}
		}
	}
}

// centre returns a value that the others hardly differ from, or 0 if there is none. If
// several points share the weight, those with next to none do not count, so that an event which is all but certain is centred on 1.
func centre(values, logWeights []float64, heaviest float64) float64 {
	var weighty []float64
	for i, log := range logWeights {
		if log > heaviest-14 {
			weighty = append(weighty, values[i])
		}
	}
	if len(weighty) < 8 {
		weighty = values
	}
	if least, greatest := finiteRange(weighty); least <= greatest && greatest-least < 1e-3*math.Abs(least) {
		return least
	}
	return 0
}

func finiteRange(values []float64) (least, greatest float64) {
	least, greatest = math.Inf(1), math.Inf(-1)
	for _, x := range values {
		if special.IsFinite(x) {
			least, greatest = min(least, x), max(greatest, x)
		}
	}
	return least, greatest
}
