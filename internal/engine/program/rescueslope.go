package program

import (
	"slices"

	"github.com/mcrun/mcrun/internal/maths/vec"
)

// This file differentiates a value that is rescued from overflow. Where the ordinary way has failed, so have its
// slopes.

// throughRescue passes an adjoint on along the ordinary way, and along the careful one in the samples that have needed
// it.
func (d *differentiation) throughRescue(x *Node, a adjoint) {
	ordinary := x.args[0]
	inputs := x.args[1:]
	careful := x.op.rescue
	isInput := func(node *Node) bool { return slices.Contains(careful.inputs, node) }
	carefulSlopes, err := careful.value.gradientUpTo(careful.inputs, isInput)
	if err != nil { // the ordinary way is then the only one
		if d.varies[ordinary] {
			d.addTerm(ordinary, a.Node, a.absorbed)
		}
		return
	}

	rescued := ordinary.IsNaN().Or(ordinary.NotEqual(x))
	if d.varies[ordinary] {
		d.addTerm(ordinary, rescued.Select(x.Const(0), a.Node), true)
	}

	kernel := onlyWhere(x.graph.backend.ForBlocks(carefulSlopes, careful.inputs))
	args := slices.Concat([]*Node{rescued}, inputs)
	for i, slope := range applyGroup("rescued_slopes", plainGroup, kernel, len(inputs), args) {
		if d.varies[inputs[i]] && !carefulSlopes[i].Is(0) {
			d.addTerm(inputs[i], a.times(slope), true)
		}
	}
}

// onlyWhere returns a kernel whose arguments are a condition and then those of f. It gives the results of f in the
// lanes where the condition is 1, and 0 in the others. Most blocks have no such lane, and need no call.
func onlyWhere(f BlockFunc) GroupKernel {
	return func(args, results [][]float64) {
		condition := args[0]
		if vec.FirstNonZero(condition) == len(condition) {
			for _, result := range results {
				clear(result)
			}
			return
		}
		f(results, args[1:])
		for _, result := range results {
			vec.Weigh(result, condition, result)
		}
	}
}
