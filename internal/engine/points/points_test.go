package points

import (
	"testing"

	"github.com/mcrun/mcrun/internal/engine/rng"
)

// draw returns the plan's points in the unit square, through chunks and blocks of awkward sizes.
func draw(plan *Plan, inputs ...Input) (all [][2]float64) {
	cursor := NewCursor(inputs)
	for _, run := range plan.Runs {
		for chunk := range run.All().Split(50) {
			cursor.Start(plan, rng.NewKey(1, ""), chunk)
			for block := range chunk.Split(7) {
				length := cursor.Advance(block)
				x := make([]float64, length)
				y := make([]float64, length)
				cursor.Fill(0, x)
				cursor.Fill(1, y)
				for i := range x {
					all = append(all, [2]float64{x[i], y[i]})
				}
			}
		}
	}
	return all
}

func TestEveryCellGetsItsPoints(t *testing.T) {
	for _, units := range []int64{12, 13, 24, 100, 1234} {
		for _, antithetic := range []bool{false, true} {
			plan := &Plan{Antithetic: antithetic, Axes: []int64{3, 4}, Runs: Even(12, units)}
			counts := make([]int64, 12)
			seen := map[[2]float64]bool{}
			for _, p := range draw(plan, Input{Stream: 1, Axis: 0}, Input{Stream: 2, Axis: 1}) {
				counts[int(3*p[0])+3*int(4*p[1])]++
				seen[p] = true
			}
			for cell, count := range counts {
				want := (units + 11 - int64(cell)) / 12 * plan.PointsPerUnit()
				if count != want {
					t.Errorf("%d units, antithetic %v: cell %d has %d points, want %d", units, antithetic, cell, count,
						want)
				}
			}
			if int64(len(seen)) != units*plan.PointsPerUnit() {
				t.Errorf("%d units gave %d distinct points", units, len(seen))
			}
		}
	}
}

func TestPairsMirrorWithinTheirStratum(t *testing.T) {
	plan := &Plan{Antithetic: true, Axes: []int64{4}, Runs: []Run{{First: 1, Strata: 1, Units: 3, Mass: 0.25}}}
	all := draw(plan, Input{Stream: 1, Axis: 0}, Input{Stream: 2, Axis: Free})
	for i, p := range all[:3] {
		// The first coordinates mirror about the middle of the stratum from 0.25 to 0.5, and the free ones about 0.5.
		mirror := all[i+3]
		sum := p[0] + mirror[0]
		offInStratum := sum < 0.75-1e-15 || sum > 0.75+1e-15
		if offInStratum || p[1]+mirror[1] != 1 {
			t.Errorf("%v and %v are no pair", p, mirror)
		}
	}
}

func TestAFarBandKeepsItsComplement(t *testing.T) {
	plan := &Plan{Axes: []int64{1}, Bands: []Band{{Below: 1, Mass: 1e-40, Above: 1e-40}}, Runs: Even(1, 20)}
	for _, p := range draw(plan, Input{Stream: 1}, Input{Stream: 1, Role: Complement}) {
		if p[0] >= 1 || p[1] <= 1e-40 || p[1] >= 2e-40 {
			t.Errorf("the point %v is outside the band", p)
		}
	}
}

// A warp gives uniforms. Taken for normal scores, they would bias an estimate without a sign.
func TestAWarpRefusesARoleThatItCannotSupply(t *testing.T) {
	defer func() {
		if recover() == nil {
			t.Error("a warp has supplied a normal score")
		}
	}()
	plan := &Plan{Warps: []Warp{NewWarp([]float64{0, 0.1, 1})}, Runs: Even(1, 20)}
	draw(plan, Input{Axis: Free, Role: LogWeight}, Input{Axis: Free, Role: Score})
}
