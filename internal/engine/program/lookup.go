package program

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/maths/vec"
)

// Whatever is computed from entries of short tables at one index is an entry of another table. So the row of a
// transition matrix is tested, scaled and summed once, when the program is compiled, and not in each step of a Markov chain.

// fewEntries is the longest table that vec.LookUpFew takes.
const fewEntries = 8

// shortTable is a function of one node: its values are those for 1, 2, … and last that for any other number.
type shortTable struct {
	of     *Node
	values []float64
}

func lookUp(table []float64) *Op {
	padded := append(slices.Clip(table), math.NaN())
	op := Unary("look_up", func(dst, i []float64) {
		vec.LookUp(dst, i, 1, float64(len(table)), padded, func(lane int) { dst[lane] = math.NaN() })
	}).WithSlope(Flat)
	op.table = padded
	return op
}

// tableOf is called for the nodes in their order.
func (s *shortcuts) tableOf(x *Node) (t shortTable, ok bool) {
	if x.op.table != nil {
		return shortTable{x.args[0], x.op.table}, len(x.op.table) <= fewEntries+1
	}
	for _, arg := range x.args {
		own, is := s.tables[arg]
		if arg.kind == constNode {
			continue
		} else if !is || ok && (own.of != t.of || len(own.values) != len(t.values)) {
			return t, false
		}
		t, ok = own, true
	}
	if !ok || !x.op.vector {
		return t, false
	}
	t.values = foldCases(x, len(t.values), func(arg *Node) []float64 { return s.tables[arg].values })
	return t, true
}

// foldCases computes x in so many cases. of gives the values of an argument that is not constant.
func foldCases(x *Node, count int, of func(arg *Node) []float64) []float64 {
	result, args := make([]float64, count), make([][]float64, len(x.args))
	for i, arg := range x.args {
		if arg.kind == constNode {
			args[i] = slices.Repeat([]float64{arg.value}, count)
		} else {
			args[i] = of(arg)
		}
	}
	x.op.Kernel(result, args)
	return result
}

func (s *shortcuts) lookUp(t shortTable) call {
	var held constants
	last := len(t.values) - 1
	copy(held[:], t.values[:last])
	held[fewEntries], held[fewEntries+1] = float64(last), t.values[last]
	return s.by("look_up_few", held, func(dst []float64, args [][]float64) {
		vec.LookUpFew(dst, args[0], held[0], held[1], held[2], held[3], held[4], held[5], held[6], held[7], held[8], held[9])
	}, t.of)
}
