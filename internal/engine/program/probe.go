package program

import (
	"math"
	"slices"
)

// probe computes some nodes for one sample, and keeps the value of every node on the way. So a NaN can be followed back
// to where it has arisen.
type probe struct {
	// isGiven reports whether a node is taken from the sample. inputs lists those that are needed.
	isGiven func(*Node) bool
	inputs  []*Node
	compute SampleFunc
	// values has the results of the last run, and places the index of each node in it.
	values []float64
	places map[*Node]int
}

// newProbe computes the roots from the inputs, the parameters and whichever other nodes a sample has.
func newProbe(roots []*Node, sample Sample) *probe {
	p := &probe{places: map[*Node]int{}}
	p.isGiven = func(x *Node) bool { return sample.has(x) || x.kind == InputNode || x.kind == ParameterNode }

	var outputs []*Node
	for _, node := range Dependencies(roots, p.isGiven) {
		if p.isGiven(node) {
			p.inputs = append(p.inputs, node)
		}
		if node.kind != GroupNode { // which has no value
			p.places[node] = len(outputs)
			outputs = append(outputs, node)
		}
	}
	p.compute = roots[0].graph.backend.ForOneSample(outputs, p.inputs)
	return p
}

// probeOnce returns a probe that has been run on the sample.
func probeOnce(roots []*Node, sample Sample) *probe {
	p := newProbe(roots, sample)
	p.run(sample)
	return p
}

func (p *probe) run(sample Sample) {
	args := make([]float64, len(p.inputs))
	for i, input := range p.inputs {
		args[i] = math.NaN()
		if value, known := sample[input]; known {
			args[i] = value
		}
	}
	// A loop that runs too long gives NaN, which is all that matters here.
	p.values, _ = p.compute(args)
}

func (p *probe) value(x *Node) float64 { return p.values[p.places[x]] }

// origins walks back from a faulty node, through all its faulty arguments, and returns the ends of those walks, the
// nearest first. Each is an operation whose own arguments are sound, a given node, or the result of a loop.
func (p *probe) origins(x *Node) []*Node {
	// ∞ − ∞ is a fault of its own, so a NaN is only followed through other NaNs.
	followsInfinity := !math.IsNaN(p.value(x))
	isSound := func(arg *Node) bool {
		value := p.value(arg)
		faulty := math.IsNaN(value) || followsInfinity && math.IsInf(value, 0)
		return arg.IsConst() || !faulty
	}

	var origins []*Node
	met := map[*Node]bool{}
	queue := []*Node{x}
	for len(queue) > 0 {
		node := queue[0]
		queue = queue[1:]
		if met[node] {
			continue
		}
		met[node] = true

		var causes []*Node
		if !p.isGiven(node) && !node.isLoopResult() {
			causes = slices.DeleteFunc(slices.Clone(p.argumentsThatCount(node)), isSound)
		}
		if len(causes) == 0 {
			origins = append(origins, node)
		}
		queue = append(queue, causes...)
	}
	return origins
}

// argumentsThatCount returns the nodes that the value of x is made of. It leaves out a branch that is not taken.
func (p *probe) argumentsThatCount(x *Node) []*Node {
	if x.kind == MemberNode {
		return x.Group().args
	}
	if x.op != OpSelect {
		return x.args
	}
	condition := x.args[0]
	yes := x.args[1]
	no := x.args[2]
	if p.value(condition) == 0 {
		return []*Node{no}
	}
	return []*Node{condition, yes}
}
