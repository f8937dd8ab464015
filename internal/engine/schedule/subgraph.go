package schedule

import "github.com/mcrun/mcrun/internal/engine/program"

// subgraph is the part of a graph that one program computes: all that lies between its inputs and its outputs.
type subgraph struct {
	outputs []node
	// inputIndex says which nodes are inputs. Nothing behind an input belongs to the subgraph, so a pattern that looks
	// at the arguments of a node must first make sure that the node is none.
	inputIndex inputNumbering
	// order has each node after its arguments.
	order []node
	usage usageTable
}

// inputNumbering returns a node's number as an input of a program, if it is one.
type inputNumbering func(node) (index int, isInput bool)

// graphInputs is the numbering of the graph's own inputs.
func graphInputs(x node) (index int, isInput bool) { return x.InputIndex(), x.IsInput() }

// listedInputs returns the numbering in which inputs[i] is input i.
func listedInputs(inputs []node) inputNumbering {
	indices := make(map[node]int, len(inputs))
	for i, input := range inputs {
		indices[input] = i
	}
	return func(x node) (int, bool) {
		index, isInput := indices[x]
		return index, isInput
	}
}

func newSubgraph(outputs []node, inputIndex inputNumbering) *subgraph {
	g := &subgraph{outputs: outputs, inputIndex: inputIndex, usage: usageTable{}}
	g.order = program.Dependencies(outputs, g.isInput)
	for _, output := range outputs {
		g.usage.of(output).users++
	}
	for _, x := range g.order {
		if g.isInput(x) {
			continue
		}
		for _, arg := range x.Args() {
			g.usage.of(arg).users++
		}
	}
	return g
}

func (g *subgraph) isInput(x node) bool {
	_, isInput := g.inputIndex(x)
	return isInput
}

// isLiteral reports whether its graph asks for no optimization.
func (g *subgraph) isLiteral() bool { return len(g.outputs) > 0 && g.outputs[0].Graph().Literal }

// users counts how often x is an argument or an output. a·a uses a twice.
func (g *subgraph) users(x node) int32 { return g.usage.of(x).users }

// computes reports whether x is this operation, and not an input.
func (g *subgraph) computes(x node, op *program.Op) bool { return x.Op() == op && !g.isInput(x) }

// isFusible reports whether x is an operation with one user, which may therefore compute x within its own step.
func (g *subgraph) isFusible(x node) bool {
	return x.Kind() == program.OpNode && g.users(x) == 1 && !g.isInput(x)
}

// isFusibleOp reports whether x is fusible, and is this operation.
func (g *subgraph) isFusibleOp(x node, op *program.Op) bool { return x.Op() == op && g.isFusible(x) }

// usage is what compiling knows of one node.
type usage struct {
	// users is a fact of the subgraph, and never changes.
	users int32

	// The other fields are the allocator's, and start afresh for each program that it writes.

	// readsLeft counts the steps, yet to be written, that read the node's register, and the outputs that are the node.
	readsLeft int32
	register  int32
	// pinned says that the node has been given a register that is never freed.
	pinned bool
}

// usageTable holds a usage for each node, in pages that are made as they are touched,
// so that compiling a small part of a large graph costs little.
type usageTable map[int32]*[pageSize]usage

const pageSize = 256

func (t usageTable) of(x node) *usage {
	age := int32(x.Age())
	page := t[age/pageSize]
	if page == nil {
		page = new([pageSize]usage)
		t[age/pageSize] = page
	}
	return &page[age%pageSize]
}
