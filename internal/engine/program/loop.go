package program

import "slices"

// This file builds loops. A loop is one operation of the outer graph: its arguments are the start and whatever its step uses from outside,
// and its results are readings of the state. The step is compiled once, as a program of its own, which runner.go repeats.

// Loop is a recursion with random numbers of its own.
type Loop struct {
	// State and Count are parameters: the state before a step, and the step's number from 1. Each part of the state has its Start and its Next.
	State, Start, Next []*Node
	Count              *Node
	// Uniforms are the parameters that are drawn afresh in each step. Their Salts name their streams.
	Uniforms []*Node
	Salts    []uint64
	// Seed is a uniform that addresses all those of a run. Its mirror image 1 − u gives their mirror images. Leading take the place of the first of them.
	Seed    *Node
	Leading []*Node
	// A run ends after Steps steps, unless that is negative. It also ends at the start if Stopped holds, and after a step if Stop does. Those may be nil.
	Steps         int64
	Stopped, Stop *Node
	// MaxSteps is more than any run should take. Overrun words that fault, from the first Shown parts of the state.
	MaxSteps int64
	Shown    int
	Overrun  func(state []float64) error
	// Describe words a NaN or an infinity that has arisen in a step.
	Describe func(*Fault) string
	// Where a condition for stopping is NaN, so are the results, up to part number Spoilt of the state.
	Spoilt int

	graph    *Graph
	first    int32 // the id of its first parameter
	captured []*Node
	group    *Node
	readings []Reading
	members  map[Reading]*Node
	folded   map[Reading]*Node
}

// Reading is a result of a loop.
type Reading struct {
	// Part is an index of the state, or Steps for the number taken.
	Part int
	// After is a number of steps, or Final. A run that has stopped before then keeps its last value, unless Ends makes that NaN.
	After int64
	Ends  bool
}

// The special values of a Reading's fields.
const (
	Steps = -1
	Final = -1
)

// NewLoop returns one with no state yet.
func (g *Graph) NewLoop() *Loop {
	count := g.add(Node{kind: parameterNode})
	return &Loop{graph: g, Count: count, first: count.id, members: map[Reading]*Node{}}
}

// Carry adds a part to the state, and returns its index and its parameter. Unless its Next is changed, it stays as it starts.
func (l *Loop) Carry(start *Node) (part int, before *Node) {
	before = l.graph.add(Node{kind: parameterNode})
	l.State, l.Start, l.Next = append(l.State, before), append(l.Start, start), append(l.Next, before)
	return len(l.State) - 1, before
}

// Uniform adds one to each step.
func (l *Loop) Uniform(salt uint64) *Node {
	l.Uniforms, l.Salts = append(l.Uniforms, l.graph.add(Node{kind: parameterNode})), append(l.Salts, salt)
	return l.Uniforms[len(l.Uniforms)-1]
}

// Close ends the building. What the step computes from outside values alone is computed once, outside.
func (l *Loop) Close() {
	outputs, varies := l.Next, map[*Node]bool{l.Count: true}
	if l.Stop != nil {
		outputs = append(slices.Clone(outputs), l.Stop)
	}
	for _, parameter := range slices.Concat(l.State, l.Uniforms) {
		varies[parameter] = true
	}
	listed := map[*Node]bool{}
	capture := func(node *Node) {
		if !varies[node] && !listed[node] && node.kind != constNode {
			l.captured, listed[node] = append(l.captured, node), true
		}
	}
	order, _ := schedule(outputs, func(node *Node) bool { return node.id <= l.first })
	for _, node := range order {
		if node.id > l.first && slices.ContainsFunc(node.args, func(arg *Node) bool { return varies[arg] }) {
			varies[node] = true
			for _, arg := range node.args {
				capture(arg)
			}
		}
	}
	for _, output := range outputs {
		capture(output)
	}
	for _, unset := range []**Node{&l.Seed, &l.Stopped} {
		if *unset == nil {
			*unset = l.graph.Const(0)
		}
	}
	l.group = l.graph.operation(&Op{Name: "loop", loop: l, apart: true}, l.Arguments())
	l.group.kind = groupNode
}

// Arguments lists the seed, the condition for not starting, the start, the captured nodes and the leading uniforms.
func (l *Loop) Arguments() []*Node {
	return slices.Concat([]*Node{l.Seed, l.Stopped}, l.Start, l.captured, l.Leading)
}

// Captured are the outer nodes that a step uses.
func (l *Loop) Captured() []*Node { return l.captured }

// Read returns a result. Only those that a program uses are computed, with the parts of the state that they need.
func (l *Loop) Read(r Reading) *Node {
	if folded := l.folded[r]; folded != nil {
		return folded
	} else if l.members[r] == nil {
		l.members[r], l.readings = l.graph.add(Node{kind: memberNode, args: []*Node{l.group}, input: int32(len(l.readings))}), append(l.readings, r)
	}
	return l.members[r]
}

// maxFolded readings on the way are kept of a loop that is constant.
const maxFolded = 200_000

// Fold runs a closed loop in which nothing varies, so that its results are constants. Those on the way are so only if they are asked for, and few.
func (l *Loop) Fold(onTheWay bool) error {
	if len(l.Uniforms) > 0 || !AllConst(l.Arguments()...) || l.folded != nil && (!onTheWay || len(l.folded) > 1+len(l.State)) {
		return nil
	}
	var readings []Reading
	for part := Steps; part < len(l.State); part++ {
		readings = append(readings, Reading{Part: part, After: Final})
		for after := int64(1); onTheWay && after <= l.Steps && l.Steps <= maxFolded/int64(1+len(l.State)); after++ {
			readings = append(readings, Reading{Part: part, After: after})
		}
	}
	if len(readings) == len(l.folded) {
		return nil
	}
	l.folded = nil
	outputs := make([]*Node, len(readings))
	for i, r := range readings {
		outputs[i] = l.Read(r)
	}
	m := Compile(outputs...).NewMachine(1)
	m.Run(1, nil)
	l.folded = map[Reading]*Node{}
	for i, r := range readings {
		l.folded[r] = l.graph.Const(m.Output(i)[0])
	}
	return m.Fault
}

// ReadingOf says which of the loop's results a node is, if any.
func (l *Loop) ReadingOf(x *Node) (Reading, bool) {
	if x.kind != memberNode || x.args[0] != l.group {
		return Reading{}, false
	}
	return l.readings[x.input], true
}

func (x *Node) fromLoop() bool { return x.kind == memberNode && x.args[0].op.loop != nil }

// Needed returns the parts of the state that the wanted ones depend on, with those and in order.
func (l *Loop) Needed(wanted []int) (parts []int) {
	index, needed, met := map[*Node]int{}, make([]bool, len(l.State)), map[*Node]bool{}
	for part, parameter := range l.State {
		index[parameter] = part
	}
	pending := []*Node{l.Count}
	if l.Stop != nil {
		pending[0] = l.Stop
	}
	for _, part := range wanted {
		pending = append(pending, l.State[part])
	}
	for len(pending) > 0 {
		node := pending[len(pending)-1]
		if pending = pending[:len(pending)-1]; met[node] || node.id < l.first {
			continue
		}
		if part, carried := index[node]; carried {
			needed[part], pending = true, append(pending, l.Next[part])
		}
		met[node], pending = true, append(pending, node.args...)
	}
	for part := range needed {
		if needed[part] {
			parts = append(parts, part)
		}
	}
	return parts
}

// guessedSteps stands for the length of a run that a condition ends, where only the order of its cost matters.
const guessedSteps = 64

// plan is a loop, compiled for some of its readings. It is immutable.
type plan struct {
	*Loop
	// body's inputs have fixed registers: the count, the needed state, the captured nodes and the uniforms. It gives the next of that state, and any Stop.
	body     *Program
	solo     soloPlan
	parts    []int
	readings []Reading // with each Part as an index of parts
	// timed lists those that are not Final, by their steps.
	timed []int
}

func (l *Loop) compile(members []*Node) *plan {
	p := &plan{Loop: l}
	var wanted []int
	for _, member := range members {
		r := l.readings[member.input]
		if p.readings = append(p.readings, r); r.Part != Steps {
			wanted = append(wanted, r.Part)
		}
	}
	p.parts = l.Needed(wanted)
	for i, r := range p.readings {
		if r.Part != Steps {
			p.readings[i].Part, _ = slices.BinarySearch(p.parts, r.Part)
		}
		if r.After != Final {
			p.timed = append(p.timed, i)
		}
	}
	slices.SortStableFunc(p.timed, func(a, b int) int { return int(p.readings[a].After - p.readings[b].After) })
	inputs, outputs, replaces := []*Node{l.Count}, []*Node{}, map[*Node]*Node{}
	for _, part := range p.parts {
		inputs, outputs = append(inputs, l.State[part]), append(outputs, l.Next[part])
		replaces[l.Next[part]] = l.State[part]
	}
	if l.Stop != nil {
		outputs = append(outputs, l.Stop)
	}
	inputs = slices.Concat(inputs, l.captured, l.Uniforms)
	p.body = newAllocator(outputs, len(inputs), numbering(inputs)).withShortcuts(replaces)
	p.solo = p.cutBody(inputs, outputs)
	return p
}

// cost is about the steps of the body that a run takes.
func (p *plan) cost() int {
	steps := p.Steps
	if steps < 0 {
		steps = guessedSteps
	}
	return int(steps) * (1 + p.body.Steps() + len(p.Uniforms))
}

// CompileFrom schedules what the outputs need, and takes the nodes for which given holds as inputs too. It returns the node of each slot.
func CompileFrom(given func(*Node) bool, outputs ...*Node) (p *Program, slots []*Node) {
	index := map[*Node]int{}
	p = compile(outputs, 0, func(node *Node) (int, bool) {
		if node.kind != inputNode && !given(node) {
			return 0, false
		}
		if _, listed := index[node]; !listed {
			index[node], slots = len(slots), append(slots, node)
		}
		return index[node], true
	})
	used := make([]*Node, len(p.inputs))
	for slot, i := range p.inputs {
		used[slot] = slots[i]
	}
	return p, used
}

// compileResident keeps input number i in register i, which its caller writes.
func compileResident(outputs, inputs []*Node) *Program {
	return compile(outputs, len(inputs), numbering(inputs))
}

// compileScalar does that without shortcuts, which pay only on blocks.
func compileScalar(outputs, inputs []*Node) *Program {
	a := newAllocator(outputs, len(inputs), numbering(inputs))
	return a.allocate(a.fuser.call, nil, nil)
}

func numbering(inputs []*Node) func(*Node) (int, bool) {
	index := map[*Node]int{}
	for i, input := range inputs {
		index[input] = i
	}
	return func(node *Node) (int, bool) {
		i, given := index[node]
		return i, given
	}
}

// Substituted returns x with some of the nodes under it replaced. It looks only through ordinary operations, and at most so deep.
func (x *Node) Substituted(replacements map[*Node]*Node, depth int) *Node {
	if replaced := replacements[x]; replaced != nil {
		return replaced
	} else if x.kind != opNode || depth == 0 {
		return x
	}
	args := make([]*Node, len(x.args))
	for i, arg := range x.args {
		args[i] = arg.Substituted(replacements, depth-1)
	}
	if replacements[x] = x; !slices.Equal(args, x.args) {
		replacements[x] = x.op.Apply(args...)
	}
	return replacements[x]
}

// InputIndex returns that of an input.
func (x *Node) InputIndex() int { return int(x.input) }
