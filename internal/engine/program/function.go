package program

import (
	"sync"

	"github.com/mcrun/mcrun/internal/maths/vec"
)

// Function is a part of a graph that a kernel may run as often as it needs, to
// find a root or an integral. It is safe for concurrent use.
type Function struct {
	// Captured are the nodes that it uses but that do not depend on its
	// parameters. An operation that calls it takes them among its arguments.
	Captured []*Node

	program *Program
	callers sync.Pool
}

// Function builds body over new parameters and compiles it.
func (g *Graph) Function(arity int, body func(params []*Node) []*Node) *Function {
	params, inputs := make([]*Node, arity), map[*Node]int{}
	for i := range params {
		params[i] = g.add(Node{kind: parameterNode, local: true})
		inputs[params[i]] = i
	}
	outputs := body(params)

	// Nodes older than the parameters cannot depend on them.
	f, varies := &Function{}, map[*Node]bool{}
	order, _ := schedule(outputs, func(node *Node) bool { return node.id <= params[arity-1].id })
	capture := func(node *Node) {
		if _, known := inputs[node]; !known && !varies[node] && node.kind != constNode {
			inputs[node], f.Captured = len(inputs), append(f.Captured, node)
		}
	}
	for _, param := range params {
		varies[param] = true
	}
	for _, node := range order {
		if node.id > params[arity-1].id {
			for _, arg := range node.args {
				varies[node] = varies[node] || varies[arg]
			}
		}
		for _, arg := range node.args {
			if varies[node] {
				capture(arg)
			}
		}
	}
	for _, output := range outputs {
		capture(output)
	}
	f.program = compile(outputs, 0, func(node *Node) (int, bool) {
		index, ok := inputs[node]
		return index, ok
	})
	return f
}

// Local reports whether x depends on a parameter of a Function, and so has no value outside it.
func (x *Node) Local() bool { return x.local }

// caller is a machine with the columns of one call.
type caller struct {
	*Machine
	args   [][]float64
	offset int
}

func (c *caller) Fill(slot int, dst []float64) {
	if arg := c.args[c.program.inputs[slot]]; len(arg) == 1 {
		vec.Fill(dst, arg[0])
	} else {
		copy(dst, arg[c.offset:])
	}
}

// Call writes the function's outputs to results. args holds the parameters and
// then the captured nodes. A column of length 1 stands for all lanes.
func (f *Function) Call(results, args [][]float64) {
	c, reused := f.callers.Get().(*caller)
	if !reused {
		c = &caller{Machine: f.program.NewMachine(f.program.Lanes())}
	}
	defer f.callers.Put(c)
	c.args = append(c.args[:0], args...)
	for c.offset = 0; c.offset < len(results[0]); c.offset += c.lanes {
		c.Run(min(c.lanes, len(results[0])-c.offset), c)
		for i, result := range results {
			copy(result[c.offset:], c.Output(i))
		}
	}
}
