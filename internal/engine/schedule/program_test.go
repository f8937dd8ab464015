package schedule

import (
	"math"
	"testing"

	"github.com/mcrun/mcrun/internal/dev/suite"
)

// counting supplies input i as i+1, i+2, … down the lanes.
type counting struct{ inputs []int }

func (c counting) Fill(slot int, dst []float64) {
	for i := range dst {
		dst[i] = float64(c.inputs[slot] + i + 1)
	}
}

func firstLane(p *Program) float64 {
	m := p.NewMachine(4)
	m.Run(3, counting{p.Inputs()})
	return m.Output(0)[0]
}

func TestConstantsFoldSubexpressionsShareAndDeadCodeGoes(t *testing.T) {
	g := NewGraph()
	x := g.Input(4)
	unused := g.Input(7)
	unused.Exp()
	two := g.Const(16).Sqrt().Sqrt()
	p := Compile(x.Mul(two).Log().Add(x.Mul(two).Log()))
	if p.Steps() != 4 || len(p.Inputs()) != 1 { // the input, a product, a logarithm and a sum
		t.Errorf("%d steps on the inputs %v", p.Steps(), p.Inputs())
	}
	got := firstLane(p)
	if got != 2*math.Log(10) {
		t.Errorf("got %v", got)
	}
}

func TestALongSumReusesItsBuffers(t *testing.T) {
	suite.Long(t)
	const terms = 200_000
	g := NewGraph()
	sum := g.Const(0)
	for i := range terms {
		sum = sum.Add(g.Input(i).Times(float64(i + 1)))
	}
	p := Compile(sum)
	if p.registers > maxResident+4 || p.Lanes() != maxLanes {
		t.Errorf("%d registers, %d lanes", p.registers, p.Lanes())
	}
	got := firstLane(p)
	want := float64(terms * (terms + 1) * (2*terms + 1) / 6)
	if got != want {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestManyLiveColumnsShrinkTheBlock(t *testing.T) {
	g := NewGraph()
	var outputs []node
	for i := range 50_000 {
		outputs = append(outputs, g.Input(i))
	}
	p := Compile(outputs...)
	if p.Lanes()*p.registers > memoryBudget {
		t.Errorf("%d lanes of %d registers", p.Lanes(), p.registers)
	}
}

func TestLogOfProductSurvivesUnderflow(t *testing.T) {
	g := NewGraph()
	x := g.Input(1) // 2 in the first lane
	minus := x.Neg()
	for name, c := range map[string]struct {
		node node
		want float64
	}{
		"exponential":      {x.Times(-1000).Exp().Div(x), -2000 - math.Ln2},
		"power":            {x.Pow(g.Const(-5000)).Mul(x), -4999 * math.Ln2},
		"two negatives":    {minus.Mul(minus.Plus(-1)), math.Log(6)},
		"negative":         {minus.Mul(x.Times(-1000).Exp()), math.NaN()},
		"root of negative": {minus.Pow(g.Const(0.5)).Mul(x), math.NaN()},
		"false condition":  {x.Negative().Mul(minus.Log()), math.Inf(-1)},
		"negative zero":    {minus.Mul(x.Plus(-2)), math.Inf(-1)},
		"zero to the zero": {x.Plus(-2).Pow(x.Plus(-2)).Mul(x), math.Ln2},
	} {
		got := firstLane(Compile(c.node.LogOfProduct()))
		agrees := got == c.want || math.Abs(got-c.want) < 1e-12
		bothNaN := math.IsNaN(got) && math.IsNaN(c.want)
		if !agrees && !bothNaN {
			t.Errorf("%s: got %v, want %v", name, got, c.want)
		}
	}
}
