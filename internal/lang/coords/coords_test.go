package coords_test

import (
	"math"
	"testing"

	"github.com/mcrun/mcrun/internal/dev/formulatest"
	"github.com/mcrun/mcrun/internal/engine/law"
	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/engine/schedule"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/coords"
)

// mirrored is a way of drawing that the compiler has never heard of: each input u stands for 1 − u.
type mirrored struct{ coords.Coordinates }

func (c mirrored) Uniform(inputs coords.Inputs, variable string, index int) (law.Uniform, *program.Node) {
	u, logWeight := c.Coordinates.Uniform(inputs, variable, index)
	return law.Uniform{P: u.Q, Q: u.P}, logWeight
}

type oneLane []float64

func (inputs oneLane) Fill(slot int, dst []float64) { dst[0] = inputs[slot] }

// The variable is uniform(0, 8), and its proposal uniform(0, 4), so that p/q is 1/2.
func TestWhatTheInputsMean(t *testing.T) {
	inputs := map[points.Role]float64{
		points.Uniform:    0.25,
		points.Complement: 0.75,
		points.Score:      0,
		points.Value:      3,
		points.LogWeight:  math.Log(5),
	}
	model := compiler.Model{Variables: []compiler.Definition{formulatest.Define(t, "x", "uniform(0, 8)")}}
	sampling := compiler.Sampling{Proposal: []compiler.Definition{formulatest.Define(t, "x", "uniform(0, 4)")}}

	for name, want := range map[string]struct {
		coordinates coords.Coordinates
		x           float64
		weight      float64
	}{
		"uniforms":    {coords.Uniforms{}, 1, 0.5},
		"weighted":    {coords.Uniforms{Weighted: true}, 1, 2.5},
		"scores":      {coords.Scores{}, 2, 0.5},
		"mapped":      {coords.Scores{Mapped: true}, 2, 2.5},
		"from target": {coords.FromTarget{}, 2, 0.5},
		"placed":      {coords.Placed([]string{"x"}, coords.Uniforms{}), 3, 0.5},
		"not placed":  {coords.Placed([]string{"y"}, coords.Scores{}), 2, 0.5},
		"a new way":   {coords.Smooth(mirrored{coords.Uniforms{}}), 3, 0.5},
	} {
		scope := compiler.NewScope(model, sampling.In(want.coordinates))
		x, err := scope.Quantity(compiler.Reference("x").Formula, "x")
		if err != nil {
			t.Fatal(err)
		}
		weight, err := scope.Weight(x)
		if err != nil {
			t.Fatal(err)
		}

		compiled := schedule.Compile(x.Node, weight.Log)
		var lane oneLane
		for _, input := range compiled.Inputs() {
			lane = append(lane, inputs[scope.Coordinate(input).Role])
		}
		machine := compiled.NewMachine(1)
		machine.Run(1, lane)
		gotX := machine.Output(0)[0]
		gotWeight := math.Exp(machine.Output(1)[0])
		if !(math.Abs(gotX-want.x) < 1e-12 && math.Abs(gotWeight-want.weight) < 1e-12) {
			t.Errorf("%s: x is %v with the weight %v, want %v and %v", name, gotX, gotWeight, want.x, want.weight)
		}
	}
}
