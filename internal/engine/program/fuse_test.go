package program

import (
	"math"
	"math/rand/v2"
	"testing"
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
	const lanes = 24
	r := rand.New(rand.NewPCG(1, 1))
	number := func() float64 {
		awkward := []float64{0, math.Copysign(0, -1), 1, -1, 2, -0.25, 0x1p-1074, 0x1p1023, math.Inf(1), math.Inf(-1), math.NaN()}
		if i := r.IntN(3 * len(awkward)); i < len(awkward) {
			return awkward[i]
		}
		return r.NormFloat64()
	}
	operations := []func(x, y *Node) *Node{
		(*Node).Add, (*Node).Sub, (*Node).Mul, (*Node).Mul, (*Node).Div, (*Node).Less, func(x, _ *Node) *Node { return x.Neg() },
		func(x, y *Node) *Node { return x.Sub(y).Square() }, func(x, y *Node) *Node { return x.Add(y).Square() },
	}
	for range 5000 {
		g, inputs := NewGraph(), make([][]float64, 2)
		for range lanes {
			inputs[0], inputs[1] = append(inputs[0], number()), append(inputs[1], number())
		}
		nodes := []*Node{g.Input(0), g.Input(1)}
		operand := func() *Node {
			if r.IntN(3) == 0 {
				return g.Const(number())
			}
			return nodes[max(r.IntN(len(nodes)), r.IntN(len(nodes)))]
		}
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
					t.Fatalf("the steps %+v give %v, and the operations one by one %v", p.steps, got, want)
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
