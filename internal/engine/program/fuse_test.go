package program

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/mcrun/mcrun/internal/maths/vec"
)

// columns supplies each input from a slice.
type columns struct {
	inputs []int
	values [][]float64
}

func (c columns) Fill(slot int, dst []float64) { copy(dst, c.values[c.inputs[slot]]) }

// stepByStep runs each node's own kernel.
func stepByStep(x *Node, inputs [][]float64, lane int) float64 {
	switch x.kind {
	case constNode:
		return x.value
	case inputNode:
		return inputs[x.input][lane]
	default:
		result, args := make([]float64, 1), make([][]float64, len(x.args))
		for i, arg := range x.args {
			args[i] = []float64{stepByStep(arg, inputs, lane)}
		}
		x.op.Kernel(result, args)
		return result[0]
	}
}

func TestFusingChangesNoBit(t *testing.T) {
	const lanes = 21
	r := rand.New(rand.NewPCG(1, 1))
	number := func() float64 {
		awkward := []float64{0, math.Copysign(0, -1), 1, -1, 2, -0.25, 0x1p-1074, 0x1p1023, math.Inf(1), math.Inf(-1), math.NaN()}
		if i := r.IntN(3 * len(awkward)); i < len(awkward) {
			return awkward[i]
		}
		return r.NormFloat64()
	}
	var g *Graph
	var nodes []*Node
	operand := func() *Node {
		if r.IntN(3) == 0 {
			return g.Const(number())
		}
		return nodes[max(r.IntN(len(nodes)), r.IntN(len(nodes)))]
	}
	score, logRest := Binary("score", vec.NormalQuantile).WithDraw(false, vec.NormalScore), Binary("log", vec.LogProbability).WithDraw(true, vec.LogComplement)
	operations := []func(x, y *Node) *Node{
		(*Node).Add, (*Node).Sub, (*Node).Mul, (*Node).Mul, (*Node).Div, (*Node).Less, func(x, _ *Node) *Node { return x.Neg() },
		func(x, y *Node) *Node { return x.Sub(y).Square() }, func(x, y *Node) *Node { return x.Add(y).Square() },
		(*Node).LessEqual, (*Node).Equal, (*Node).And, (*Node).Or, (*Node).Min, (*Node).Max, func(x, _ *Node) *Node { return x.Not() }, func(x, _ *Node) *Node { return x.Abs() },
		func(x, y *Node) *Node { return x.Select(y, operand()) }, func(x, y *Node) *Node { return x.Less(y).Select(operand(), operand()) },
		func(x, y *Node) *Node { return y.Where(x.Within(g.Const(number()), g.Const(number())), number()) }, func(x, _ *Node) *Node { return x.Abs().Less(g.Const(number())) },
		func(x, _ *Node) *Node { return x.Clamp(g.Const(number()), g.Const(number())) }, func(x, y *Node) *Node { return x.Add(y.Div(g.Const(number()))) },
		func(x, y *Node) *Node {
			return y.Logistic().Log().Where(x.Logistic().Within(g.Const(0), g.Const(1)), number())
		},
		func(x, y *Node) *Node { return x.Add(y.Where(operand().Finite().And(operand()), math.NaN())) }, func(x, y *Node) *Node { return x.Add(y.Where(x.Positive(), math.NaN())) },
		func(x, y *Node) *Node {
			return x.Sub(operand()).Div(y).Square().Times(number()).Plus(number()).Sub(operand())
		},
		func(x, _ *Node) *Node { return lookUp([]float64{number(), number(), number()}).Apply(x) },
		func(x, _ *Node) *Node { return lookUp([]float64{1, 2, 3, 4, 5, 6, 7, 8}).Apply(x.Times(4).Floor()) },
		func(x, y *Node) *Node {
			p := y.Logistic()
			return x.Add([]*Node{p, p.Complement()}[r.IntN(2)].Log().Where(p.Within(g.Const(0), g.Const(1)), math.NaN()))
		},
		func(x, _ *Node) *Node {
			return g.Const(number()).Sub(x.Times(number()).Neg().Floor()).Plus(number()).Clamp(g.Const(number()), g.Const(number()))
		},
		func(x, y *Node) *Node { return x.Add(y.Exp().Mul(operand())) },
		func(x, y *Node) *Node { return x.LessEqual(y).And(operand()).Select(operand(), operand()) },
		func(x, _ *Node) *Node { return score.Apply(x, x.Complement()) }, func(x, _ *Node) *Node { return logRest.Apply(x.Complement(), x) },
	}
	for range 30000 {
		inputs := make([][]float64, 2)
		for range lanes {
			inputs[0], inputs[1] = append(inputs[0], number()), append(inputs[1], number())
		}
		g = NewGraph()
		nodes = []*Node{g.Input(0), g.Input(1)}
		for range 7 {
			nodes = append(nodes, operations[r.IntN(len(operations))](operand(), operand()))
		}
		outputs := []*Node{nodes[len(nodes)-1], operand()}
		p := Compile(outputs...)
		m := p.NewMachine(lanes)
		m.Run(lanes, columns{p.Inputs(), inputs})
		for j, output := range outputs {
			for lane, got := range m.Output(j) {
				if want := stepByStep(output, inputs, lane); math.Float64bits(got) != math.Float64bits(want) && !(math.IsNaN(got) && math.IsNaN(want)) {
					t.Fatalf("the steps\n%v\ngive %v at %v and %v, and the operations one by one %v", p, got, inputs[0][lane], inputs[1][lane], want)
				}
			}
		}
	}
}

func TestAProductJoinsItsSum(t *testing.T) {
	g := NewGraph()
	x, y := g.Input(0), g.Input(1)
	for name, fused := range map[string]*Node{
		"3 − x/4": g.Const(3).Sub(x.Div(g.Const(4))), "−x·2 + 1": x.Neg().Times(2).Plus(1), "y − 3x": y.Sub(x.Times(3)), "x·y + x": x.Mul(y).Add(x),
		"1 − (2 − x)²/2": g.Const(2).Sub(x).Square().Neg().Div(g.Const(2)).Plus(1),
	} {
		if p := Compile(fused); p.Steps() != len(p.Inputs())+1 || len(p.resident) > 0 {
			t.Errorf("%s takes the steps %+v", name, p.steps)
		}
	}
}

func TestShortcutsSavePassesAndAreNotCounted(t *testing.T) {
	g := NewGraph()
	x, y := g.Input(0), g.Input(1)
	for _, c := range []struct {
		node  *Node
		want  string
		plain int
	}{
		{x.LessEqual(g.Const(1)).Times(4), "threshold(r0)", 2},
		{x.Abs().GreaterEqual(g.Const(10)), "window(r0)", 2},
		{y.Where(x.Within(g.Const(0), g.Const(1)), 7), "keep_within(r0, r1)", 4},
		{x.Add(y.Where(y.Logistic().Within(g.Const(0), g.Const(1)), math.NaN())), "add_within(r0, r1, r1)", 6},
		{x.Add(y.Logistic().Complement().Log().Where(y.Logistic().Within(g.Const(0), g.Const(1)), math.NaN())), "add_log_logistic(r0, r1)", 8},
		{g.Const(1).Sub(x.Times(6).Neg().Floor()).Plus(-1).Clamp(g.Const(1), g.Const(6)), "whole(r0)", 7},
		{x.Add(y.Exp().Times(3)), "add_exp(r0, r1)", 2},
		{g.Const(3).Sub(x).Div(y).Square().Times(-0.5).Plus(1).Sub(x), "normal_term(r0, r1, r0)", 4},
		{lookUp([]float64{1, 2}).Apply(x).Div(lookUp([]float64{3, 4}).Apply(x)).Exp(), "look_up_few(r0)", 4},
		{x.Clamp(g.Const(1), g.Const(6)), "clamp(r0)", 2},
		{x.Sub(y.Div(g.Const(3))), "add_quotient(r0, r1)", 2},
		{x.Less(y).Select(x, y), "select_less(r0, r1, r0, r1)", 2},
	} {
		if p := Compile(c.node); len(p.steps) != len(p.Inputs())+1 || !strings.Contains(p.String(), c.want) || p.Steps() != len(p.Inputs())+c.plain {
			t.Errorf("want %s in place of %d steps, but %d are counted for\n%v", c.want, c.plain, p.Steps()-len(p.Inputs()), p)
		}
	}
}

func TestAMatrixProductKeepsItsBits(t *testing.T) {
	const size, lanes = 19, 523
	r, inputs := rand.New(rand.NewPCG(1, 2)), make([][]float64, size)
	for j := range size * lanes {
		inputs[j%size] = append(inputs[j%size], r.NormFloat64())
	}
	for trial := range 30 {
		g := NewGraph()
		var sums []*Node
		for i := range size {
			sum := g.Const(float64(trial % 2))
			for j := range []int{size, i + 1, 1 + r.IntN(size)}[trial%3] {
				sum = sum.Add(g.Input(j).Times(r.NormFloat64()))
			}
			if sums = append(sums, sum); trial%5 == 0 && i > 0 { // one row waits for another
				sums[i] = sum.Add(sums[i-1].Exp().Min(g.Const(2)))
			}
		}
		r.Shuffle(size, func(i, j int) { sums[i], sums[j] = sums[j], sums[i] })
		p := Compile(sums...)
		m := p.NewMachine(lanes)
		if m.Run(lanes, columns{p.Inputs(), inputs}); !strings.Contains(p.String(), "product(") {
			t.Fatalf("no rows go together in\n%v", p)
		}
		for i, sum := range sums {
			for lane := trial; lane < lanes; lane += 30 {
				if got, want := m.Output(i)[lane], stepByStep(sum, inputs, lane); got != want {
					t.Fatalf("trial %d: row %d is %v, and term by term %v", trial, i, got, want)
				}
			}
		}
	}
}
