package schedule

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/maths/vec"
)

// columns supplies each input from a slice.
type columns struct {
	inputs []int
	values [][]float64
}

func (c columns) Fill(slot int, dst []float64) { copy(dst, c.values[c.inputs[slot]]) }

// stepByStep runs each node's own kernel.
func stepByStep(x node, inputs [][]float64, lane int) float64 {
	switch x.Kind() {
	case program.ConstNode:
		return valueOf(x)
	case program.InputNode:
		return inputs[x.InputIndex()][lane]
	default:
		result := make([]float64, 1)
		args := make([][]float64, len(x.Args()))
		for i, arg := range x.Args() {
			args[i] = []float64{stepByStep(arg, inputs, lane)}
		}
		x.Op().Kernel(result, args)
		return result[0]
	}
}

// lookUp returns the entry of a table at an index.
func lookUp(index node, table ...float64) node {
	entries := make([]node, len(table))
	for i, entry := range table {
		entries[i] = index.Const(entry)
	}
	return program.Picker(entries)(index)
}

// sameBits takes all NaNs for the same, but tells 0 from −0.
func sameBits(a, b float64) bool {
	bothNaN := math.IsNaN(a) && math.IsNaN(b)
	return bothNaN || math.Float64bits(a) == math.Float64bits(b)
}

// Random formulas, rich in the shapes that the schedule fuses, must give the bits of their operations run one by one.
func TestFusingChangesNoBit(t *testing.T) {
	const lanes = 21
	r := rand.New(rand.NewPCG(1, 1))
	number := func() float64 {
		awkward := []float64{
			0,
			math.Copysign(0, -1),
			1,
			-1,
			2,
			-0.25,
			0x1p-1074,
			0x1p1023,
			math.Inf(1),
			math.Inf(-1),
			math.NaN(),
		}
		i := r.IntN(3 * len(awkward))
		if i < len(awkward) {
			return awkward[i]
		}
		return r.NormFloat64()
	}
	var g *program.Graph
	var nodes []node
	operand := func() node {
		if r.IntN(3) == 0 {
			return g.Const(number())
		}
		return nodes[max(r.IntN(len(nodes)), r.IntN(len(nodes)))]
	}
	score := program.Binary("score", vec.NormalQuantile).WithDraw(false, vec.NormalScore)
	logRest := program.Binary("log", vec.LogProbability).WithDraw(true, vec.LogComplement)
	operations := []func(x, y node) node{
		node.Add, node.Sub, node.Mul, node.Mul, node.Div, node.Less, func(x, _ node) node { return x.Neg() },
		func(x, y node) node { return x.Sub(y).Square() }, func(x, y node) node { return x.Add(y).Square() },
		node.LessEqual, node.Equal, node.And, node.Or, node.Min, node.Max, func(x, _ node) node { return x.Not() },
		func(x, _ node) node { return x.Abs() },
		func(x, y node) node {
			return x.Select(y, operand())
		}, func(x, y node) node { return x.Less(y).Select(operand(), operand()) },
		func(x, y node) node {
			return y.Where(x.Within(g.Const(number()), g.Const(number())), number())
		}, func(x, _ node) node { return x.Abs().Less(g.Const(number())) },
		func(x, _ node) node {
			return x.Clamp(g.Const(number()), g.Const(number()))
		}, func(x, y node) node { return x.Add(y.Div(g.Const(number()))) },
		func(x, y node) node {
			return y.Logistic().Log().Where(x.Logistic().Within(g.Const(0), g.Const(1)), number())
		},
		func(x, y node) node {
			return x.Add(y.Where(operand().Finite().And(operand()), math.NaN()))
		}, func(x, y node) node { return x.Add(y.Where(x.Positive(), math.NaN())) },
		func(x, y node) node {
			return x.Sub(operand()).Div(y).Square().Times(number()).Plus(number()).Sub(operand())
		},
		func(x, _ node) node { return lookUp(x, number(), number(), number()) },
		func(x, _ node) node { return lookUp(x.Times(4).Floor(), 1, 2, 3, 4, 5, 6, 7, 8) },
		func(x, y node) node {
			p := y.Logistic()
			return x.Add([]node{p, p.Complement()}[r.IntN(2)].Log().Where(p.Within(g.Const(0), g.Const(1)), math.NaN()))
		},
		func(x, _ node) node {
			return g.Const(number()).Sub(x.Times(number()).Neg().Floor()).Plus(number()).
				Clamp(g.Const(number()), g.Const(number()))
		},
		func(x, y node) node { return x.Add(y.Exp().Mul(operand())) },
		func(x, y node) node { return x.LessEqual(y).And(operand()).Select(operand(), operand()) },
		func(x, _ node) node {
			return score.Apply(x, x.Complement())
		}, func(x, _ node) node { return logRest.Apply(x.Complement(), x) },
	}
	formulas := 30000
	if testing.Short() {
		formulas = 6000
	}
	for range formulas {
		inputs := make([][]float64, 2)
		for range lanes {
			inputs[0], inputs[1] = append(inputs[0], number()), append(inputs[1], number())
		}
		g = NewGraph()
		nodes = []node{g.Input(0), g.Input(1)}
		for range 7 {
			nodes = append(nodes, operations[r.IntN(len(operations))](operand(), operand()))
		}
		outputs := []node{nodes[len(nodes)-1], operand()}
		p := Compile(outputs...)
		m := p.NewMachine(lanes)
		m.Run(lanes, columns{p.Inputs(), inputs})
		for j, output := range outputs {
			for lane, got := range m.Output(j) {
				want := stepByStep(output, inputs, lane)
				if !sameBits(got, want) {
					t.Fatalf("the steps\n%v\ngive %v at %v and %v, and the operations one by one %v", p, got,
						inputs[0][lane], inputs[1][lane], want)
				}
			}
		}
	}
}

func TestAProductJoinsItsSum(t *testing.T) {
	g := NewGraph()
	x := g.Input(0)
	y := g.Input(1)
	for name, fused := range map[string]node{
		"3 − x/4":        g.Const(3).Sub(x.Div(g.Const(4))),
		"−x·2 + 1":       x.Neg().Times(2).Plus(1),
		"y − 3x":         y.Sub(x.Times(3)),
		"x·y + x":        x.Mul(y).Add(x),
		"1 − (2 − x)²/2": g.Const(2).Sub(x).Square().Neg().Div(g.Const(2)).Plus(1),
	} {
		p := Compile(fused)
		if p.Steps() != len(p.Inputs())+1 || len(p.resident) > 0 {
			t.Errorf("%s takes the steps %+v", name, p.steps)
		}
	}
}

func TestShortcutsSavePassesAndAreNotCounted(t *testing.T) {
	g := NewGraph()
	x := g.Input(0)
	y := g.Input(1)
	for _, c := range []struct {
		node  node
		want  string
		plain int
	}{
		{x.LessEqual(g.Const(1)).Times(4), "threshold(r0)", 2},
		{x.Abs().GreaterEqual(g.Const(10)), "window(r0)", 2},
		{y.Where(x.Within(g.Const(0), g.Const(1)), 7), "keep_within(r0, r1)", 4},
		{x.Add(y.Where(y.Logistic().Within(g.Const(0), g.Const(1)), math.NaN())), "add_within(r0, r1, r1)", 6},
		{x.Add(y.Logistic().Complement().Log().Where(y.Logistic().Within(g.Const(0), g.Const(1)), math.NaN())),
			"add_log_logistic(r0, r1)", 8},
		{g.Const(1).Sub(x.Times(6).Neg().Floor()).Plus(-1).Clamp(g.Const(1), g.Const(6)), "whole(r0)", 7},
		{x.Add(y.Exp().Times(3)), "add_exp(r0, r1)", 2},
		{g.Const(3).Sub(x).Div(y).Square().Times(-0.5).Plus(1).Sub(x), "normal_term(r0, r1, r0)", 4},
		{lookUp(x, 1, 2).Div(lookUp(x, 3, 4)).Exp(), "look_up_few(r0)", 4},
		{x.Clamp(g.Const(1), g.Const(6)), "clamp(r0)", 2},
		{x.Sub(y.Div(g.Const(3))), "add_quotient(r0, r1)", 2},
		{x.Less(y).Select(x, y), "select_less(r0, r1, r0, r1)", 2},
	} {
		p := Compile(c.node)
		takesOneStep := len(p.steps) == len(p.Inputs())+1
		usesShortcut := strings.Contains(p.String(), c.want)
		countsPlainSteps := p.Steps() == len(p.Inputs())+c.plain
		if !takesOneStep || !usesShortcut || !countsPlainSteps {
			t.Errorf("want %s in place of %d steps, but %d are counted for\n%v", c.want, c.plain,
				p.Steps()-len(p.Inputs()), p)
		}
	}
}

func TestAMatrixProductKeepsItsBits(t *testing.T) {
	const (
		size  = 19
		lanes = 523
	)
	r := rand.New(rand.NewPCG(1, 2))
	inputs := make([][]float64, size)
	for j := range size * lanes {
		inputs[j%size] = append(inputs[j%size], r.NormFloat64())
	}
	for trial := range 30 {
		g := NewGraph()
		var sums []node
		for i := range size {
			sum := g.Const(float64(trial % 2))
			rowLengths := []int{size, i + 1, 1 + r.IntN(size)} // of a full, a triangular and a ragged matrix
			for j := range rowLengths[trial%3] {
				sum = sum.Add(g.Input(j).Times(r.NormFloat64()))
			}
			sums = append(sums, sum)
			if trial%5 == 0 && i > 0 { // one row waits for another
				sums[i] = sum.Add(sums[i-1].Exp().Min(g.Const(2)))
			}
		}
		r.Shuffle(size, func(i, j int) { sums[i], sums[j] = sums[j], sums[i] })
		p := Compile(sums...)
		m := p.NewMachine(lanes)
		m.Run(lanes, columns{p.Inputs(), inputs})
		if !strings.Contains(p.String(), "product(") {
			t.Fatalf("no rows go together in\n%v", p)
		}
		for i, sum := range sums {
			for lane := trial; lane < lanes; lane += 30 {
				got := m.Output(i)[lane]
				want := stepByStep(sum, inputs, lane)
				if got != want {
					t.Fatalf("trial %d: row %d is %v, and term by term %v", trial, i, got, want)
				}
			}
		}
	}
}
