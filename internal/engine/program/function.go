package program

import "slices"

// Function is a part of a graph that a kernel may run as often as it needs, to find a root or an integral. It is safe
// for concurrent use.
type Function struct {
	// Captured are the nodes that it uses but that do not depend on its parameters. For t ↦ exp(−rate·t) with a random
	// rate, that is −rate. An operation that calls the function takes them among its own arguments, and passes them on.
	Captured []*Node

	run BlockFunc
}

// Function builds body over so many new parameters, and compiles it.
func (g *Graph) Function(arity int, body func(params []*Node) []*Node) *Function {
	params := make([]*Node, arity)
	for i := range params {
		params[i] = g.add(Node{kind: ParameterNode, local: true})
	}
	// Nodes that are older than the parameters cannot depend on them.
	lastParam := g.nodeCount

	outputs := body(params)
	captured := captures(outputs, params, lastParam)
	return &Function{
		Captured: captured,
		run:      g.backend.ForBlocks(outputs, slices.Concat(params, captured)),
	}
}

// Call writes the function's outputs to results. args holds the parameters and then the captured nodes. A column of
// length 1 stands for all lanes.
func (f *Function) Call(results, args [][]float64) { f.run(results, args) }

// Local reports whether x depends on a parameter of a Function, and so has no value outside it.
func (x *Node) Local() bool { return x.local }
