package program

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/maths/vec"
)

// This file has indexing, v[i], where i need not be constant. Positions count from 1, and any other number gives NaN.

// maxCompared random candidates are picked among by comparing the position with each. More are gathered.
const maxCompared = 8

// Picker returns the function that gives candidate number i.
func Picker(candidates []*Node) func(i *Node) *Node {
	// Constants are looked up by one operation, so that equal positions give one node.
	var lookUp *Op
	if table, constant := Values(candidates...); constant {
		lookUp = newLookUp(table)
	}
	return func(i *Node) *Node {
		byRow := pickByRow(candidates, i)
		switch {
		case byRow != nil:
			return byRow
		case lookUp != nil:
			return lookUp.Apply(i)
		case i.IsConst() && countsTo(i.value, len(candidates)):
			return candidates[int(i.value)-1]
		case len(candidates) > maxCompared:
			return Gather(candidates, []*Node{i})[0]
		}
		return pickByComparing(candidates, i)
	}
}

// PickAll is Picker for many positions.
func PickAll(candidates, positions []*Node) []*Node {
	if !AllConst(candidates...) && len(candidates) > maxCompared {
		return Gather(candidates, positions)
	}
	pick := Picker(candidates)
	picked := make([]*Node, len(positions))
	for k, position := range positions {
		picked[k] = pick(position)
	}
	return picked
}

func pickByComparing(candidates []*Node, i *Node) *Node {
	picked := i.Const(math.NaN())
	for k, candidate := range candidates {
		isAnother := i.NotEqual(i.Const(float64(k + 1)))
		picked = isAnother.Select(picked, candidate)
	}
	return picked
}

// newLookUp returns the operation that gives an entry of a table.
func newLookUp(table []float64) *Op {
	withNaN := append(slices.Clip(table), math.NaN())
	op := Unary("look_up", func(dst, positions []float64) {
		missing := func(lane int) { dst[lane] = math.NaN() }
		vec.LookUp(dst, positions, 1, float64(len(table)), withNaN, missing)
	})
	op.Slope = Flat
	op.Traits.Table = withNaN
	return op
}

// Gather returns the candidates at some positions. It is one operation, whose work does not grow with the candidates.
func Gather(candidates, positions []*Node) []*Node {
	count := len(candidates)
	kernel := func(args, results [][]float64) {
		for k, result := range results {
			for lane, position := range args[count+k] {
				if i := int(position); i >= 1 && i <= count && float64(i) == position {
					result[lane] = args[i-1][lane]
				} else {
					result[lane] = math.NaN()
				}
			}
		}
	}
	return applyGroup("gather", gatherGroup, kernel, len(positions), slices.Concat(candidates, positions))
}
