package schedule

import "github.com/mcrun/mcrun/internal/engine/program"

// Compiling has three parts:
//
//  1. subgraph.go finds the nodes that the outputs need, and their order.
//  2. fuse.go and shortcut.go choose a call for each: the step that computes it, perhaps with some of its arguments.
//  3. allocate.go gives the calls their registers, and writes the steps.

// Compile schedules what the outputs need.
func Compile(outputs ...*program.Node) *Program { return CompileYielding(outputs, nil) }

// CompileYielding is Compile for a caller that takes some of the outputs one at a time, each as soon as it is computed.
// They go to the machine's Sink, and cannot be read afterwards. So the thousand steps of a path need only a few
// columns, which stay in the cache.
func CompileYielding(outputs []*program.Node, yielded []int) *Program {
	yields := map[node][]int32{}
	for _, index := range yielded {
		output := outputs[index]
		yields[output] = append(yields[output], int32(index))
	}
	return compile(newSubgraph(outputs, graphInputs), layout{yields: yields})
}

// CompileFrom is Compile, but takes the nodes for which given holds as inputs too. It returns the node of each slot.
func CompileFrom(given func(*program.Node) bool, outputs ...*program.Node) (p *Program, slots []*program.Node) {
	slots = program.Leaves(outputs, func(x node) bool { return x.IsInput() || given(x) })
	return compileWithInputs(outputs, slots), slots
}

// compileWithInputs takes inputs[i] as input number i.
func compileWithInputs(outputs, inputs []node) *Program {
	return compile(newSubgraph(outputs, listedInputs(inputs)), layout{})
}

// compile writes the program twice: without shortcuts, only to count its steps and registers, and then with them.
func compile(g *subgraph, l layout) *Program {
	plainLayout := l
	plainLayout.inPlace = nil
	a := newAllocator(g)
	plain := a.allocate(g.fusedCall, plainLayout, &Program{steps: make([]step, 0, len(g.order))})

	// The second program takes over the memory of the first.
	p := &Program{steps: plain.steps[:0], operands: plain.operands[:0]}
	if g.isLiteral() {
		a.allocate(literalCall, plainLayout, p)
	} else {
		a.allocate(findShortcuts(g).call, l, p)
	}
	p.plainSteps = plain.plainSteps
	p.plainRegisters = plain.plainRegisters
	return p
}

// compileWithoutShortcuts is for a program that runs on single numbers, where shortcuts do not pay.
func compileWithoutShortcuts(g *subgraph, l layout) *Program {
	return newAllocator(g).allocate(g.fusedCall, l, &Program{})
}
