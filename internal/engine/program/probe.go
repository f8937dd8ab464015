package program

import (
	"math"
	"slices"
)

// probe is a program for one lane that keeps the value of every node.
type probe struct {
	machine *Machine
	slots   []*Node
	outputs map[*Node]int
	given   func(*Node) bool
	sample  Sample
}

// newProbe computes the roots from the nodes that are given, and from the inputs.
func newProbe(roots []*Node, given func(*Node) bool) *probe {
	p := &probe{outputs: map[*Node]int{}}
	p.given = func(x *Node) bool { return given(x) || x.kind == inputNode || x.kind == parameterNode }
	order, _ := schedule(roots, p.given)
	order = slices.DeleteFunc(order, func(x *Node) bool { return x.kind == groupNode })
	for i, node := range order {
		p.outputs[node] = i
	}
	var compiled *Program
	compiled, p.slots = CompileFrom(p.given, order...)
	p.machine = compiled.NewMachine(1)
	return p
}

func (p *probe) run(sample Sample) {
	p.sample = sample
	p.machine.Run(1, p)
}

// Fill implements Source.
func (p *probe) Fill(slot int, dst []float64) {
	dst[0] = math.NaN()
	if p.sample.has(p.slots[slot]) {
		dst[0] = p.sample[p.slots[slot]]
	}
}

func (p *probe) value(x *Node) float64 { return p.machine.Output(p.outputs[x])[0] }

// origins walks back from a faulty node, through all its faulty arguments.
// Each walk ends at an operation whose own arguments are sound, at a given node, or at the result of a loop.
func (p *probe) origins(x *Node) (origins []*Node) {
	// ∞ − ∞ is a fault of its own, so a NaN is only followed through other NaNs.
	isNaN := math.IsNaN(p.value(x))
	sound := func(arg *Node) bool {
		faulty := math.IsNaN(p.value(arg)) || !isNaN && math.IsInf(p.value(arg), 0)
		return arg.kind == constNode || !faulty
	}
	met := map[*Node]bool{}
	for pending := []*Node{x}; len(pending) > 0; pending = pending[1:] {
		node := pending[0]
		if met[node] {
			continue
		}
		met[node] = true
		var causes []*Node
		if !p.given(node) && !node.fromLoop() {
			causes = slices.DeleteFunc(slices.Clone(p.argumentsThatCount(node)), sound)
		}
		if len(causes) == 0 {
			origins = append(origins, node)
		}
		pending = append(pending, causes...)
	}
	return origins
}

// argumentsThatCount leaves out the branch that is not taken.
func (p *probe) argumentsThatCount(x *Node) []*Node {
	switch {
	case x.kind == memberNode:
		return x.args[0].args
	case x.op != opSelect:
		return x.args
	case p.value(x.args[0]) == 0:
		return []*Node{x.args[2]}
	}
	return x.args[:2]
}
