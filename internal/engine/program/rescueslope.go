package program

import (
	"slices"

	"github.com/mcrun/mcrun/internal/maths/vec"
)

// This file differentiates a value that is rescued from overflow. Where the ordinary way has failed, so have its slopes.

// throughRescue passes an adjoint on along the ordinary way, and along the careful one in the samples that have needed it.
func (d *differentiation) throughRescue(x *Node, a adjoint) {
	ordinary, inputs := x.args[0], x.args[1:]
	index := numbering(x.op.rescue.inputs)
	isInput := func(node *Node) bool {
		_, given := index(node)
		return given
	}
	slopes, err := x.op.rescue.value.gradient(x.op.rescue.inputs, isInput)
	if err != nil { // the ordinary way is then the only one
		d.add(ordinary, a.absorbed, func() *Node { return a.Node })
		return
	}
	rescued := ordinary.IsNaN().Or(ordinary.NotEqual(x))
	d.add(ordinary, true, func() *Node { return rescued.Select(x.Const(0), a.Node) })

	careful := &Function{program: compile(slopes, 0, index)}
	whereRescued := Group("rescued_slopes", func(args, results [][]float64) { callWhere(careful, args[0], results, args[1:]) })
	for i, slope := range whereRescued(len(inputs), slices.Concat([]*Node{rescued}, inputs)...) {
		if !slopes[i].Is(0) {
			d.add(inputs[i], true, func() *Node { return a.times(slope) })
		}
	}
}

// callWhere gives the results of f in the lanes where a condition is 1, and 0 in the others. Most blocks have no such lane, and need no call.
func callWhere(f *Function, condition []float64, results, args [][]float64) {
	if vec.FirstNonZero(condition) == len(condition) {
		for _, result := range results {
			clear(result)
		}
		return
	}
	f.Call(results, args)
	for _, result := range results {
		vec.Weigh(result, condition, result)
	}
}
