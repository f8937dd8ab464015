package program

import (
	"cmp"
	"slices"
)

const (
	// maxLanes is the usual block size: the few columns of an operation stay in the first-level
	// cache. It orders the sums, so it must not depend on the processor.
	maxLanes = 1024
	// A program that keeps many columns alive gets shorter blocks: down to cachedLanes
	// to stay within cacheBudget float64 values, and down to minLanes for memoryBudget.
	cachedLanes, minLanes     = 256, 16
	cacheBudget, memoryBudget = 1 << 17, 2 << 20
	// maxResident constants get a column that is filled once. The others, such
	// as the observations of a data set, are written to a spare column when used.
	maxResident = 64
)

// Program is a scheduled graph. It is immutable, and any number of machines may run it.
type Program struct {
	steps     []step
	operands  []int32 // the argument registers of all steps, end to end
	resident  []step
	outputs   []int32
	inputs    []int
	registers int
	arity     int
	// plainSteps and plainRegisters are what it would take without shortcuts.
	plainSteps, plainRegisters int
	// looped is about the steps that its loops take, and summed those of its sums over rows.
	looped, summed int
}

// step fills the register dst.
type step struct {
	op           *Op
	loop         *plan
	scale, shift float64 // a constant is its shift
	centre       float64 // of a parabola
	dst          int32   // for a yield, the number of the output
	count        int32   // of its operands, or an input's slot
	kind         stepKind
}

type stepKind uint8

const (
	opStep stepKind = iota
	constStep
	inputStep
	affineStep
	addScaledStep
	mulAddStep
	parabolaStep
	loopStep
	yieldStep   // hands its operand to the machine's Sink
	writtenStep // by an earlier one, and so never in a program
)

// Compile schedules what the outputs need.
func Compile(outputs ...*Node) *Program { return CompileYielding(outputs, nil) }

// CompileYielding is Compile for a caller that takes some of the outputs one at a time, each as soon as it is computed.
// They go to the machine's Sink, and cannot be read afterwards. So the thousand steps of a path need only a few columns, which stay in the cache.
func CompileYielding(outputs []*Node, yielded []int) *Program {
	a := newAllocator(outputs, 0, func(node *Node) (int, bool) { return int(node.input), node.kind == inputNode })
	a.yields = map[*Node][]int32{}
	for _, index := range yielded {
		a.yields[outputs[index]] = append(a.yields[outputs[index]], int32(index))
	}
	return a.withShortcuts(nil)
}

// compile takes the nodes for which input gives an index as the program's inputs. If resident is above 0, so many of those have a register each and no step.
func compile(outputs []*Node, resident int, input func(*Node) (int, bool)) *Program {
	return newAllocator(outputs, resident, input).withShortcuts(nil)
}

// withShortcuts lets each of some outputs overwrite an input that is no longer needed, as a loop's next state may its last.
func (a *allocator) withShortcuts(replaces map[*Node]*Node) *Program {
	plain := a.allocate(a.fuser.call, make([]step, 0, len(a.order)), nil)
	var p *Program
	if len(a.roots) > 0 && a.roots[0].graph.Literal {
		p = a.allocate(literalCall, nil, nil)
	} else {
		a.replaces = replaces
		p = a.allocate(findShortcuts(a.fuser, a.order).call, plain.steps[:0], plain.operands[:0])
	}
	p.plainSteps, p.plainRegisters = plain.plainSteps, plain.plainRegisters
	return p
}

func newAllocator(outputs []*Node, resident int, input func(*Node) (int, bool)) *allocator {
	leaf := func(node *Node) bool {
		_, given := input(node)
		return given
	}
	order, uses := schedule(outputs, leaf)
	return &allocator{fuser: fuser{uses, leaf}, order: order, roots: outputs, fixed: resident, input: input, plans: map[*Node]*plan{}}
}

// allocate writes the program in which call says how each node is computed. It fills the slices that it is given.
func (a *allocator) allocate(call func(*Node) call, steps []step, operands []int32) *Program {
	a.Program, a.call, a.free, a.members = &Program{steps: steps, operands: operands, registers: a.fixed}, call, nil, map[*Node][]*Node{}
	a.countReads()
	for _, node := range a.order {
		index, given := a.input(node)
		switch {
		case given && a.fixed > 0:
			a.uses.of(node).register = int32(index)
			a.uses.of(node).pinned = true
		case given:
			slot, _ := slices.BinarySearch(a.inputs, index)
			a.steps = append(a.steps, step{kind: inputStep, dst: a.assign(node), count: int32(slot)})
		case a.uses.of(node).reads > 0:
			a.emit(node)
		}
		a.emitYields(node)
	}
	for _, output := range a.roots {
		a.outputs = append(a.outputs, a.uses.of(output).register)
	}
	for _, indices := range a.yields {
		for _, index := range indices {
			a.outputs[index] = noRegister
		}
	}
	a.plainSteps, a.plainRegisters = len(a.steps), a.registers
	return a.Program
}

// noRegister stands for that of an output which has been yielded.
const noRegister = -1

// emitYields hands on the outputs that a node is to yield, which are then read for the last time.
func (a *allocator) emitYields(node *Node) {
	for _, index := range a.yields[node] {
		first := len(a.operands)
		a.read([]*Node{node})
		a.release([]*Node{node})
		a.finish(step{kind: yieldStep, dst: index}, first)
	}
}

// countReads also lists the inputs, and the members of each group. A node that its users compute themselves has no reads.
func (a *allocator) countReads() {
	for _, node := range a.order {
		a.uses.of(node).reads = 0
		a.uses.of(node).pinned = false
	}
	for _, output := range a.roots {
		a.uses.of(output).reads++
	}
	for _, node := range slices.Backward(a.order) {
		switch index, given := a.input(node); {
		case given:
			a.inputs = append(a.inputs, index)
		case a.uses.of(node).reads > 0:
			for _, arg := range a.call(node).args {
				a.uses.of(arg).reads++
			}
			if node.kind == memberNode {
				a.members[node.args[0]] = append(a.members[node.args[0]], node)
			}
		}
	}
	slices.Sort(a.inputs)
}

// allocator gives each node a register, and takes it back after the node's last use.
type allocator struct {
	*Program
	fuser
	order, roots []*Node
	fixed        int // the inputs that have a register each
	input        func(*Node) (int, bool)
	replaces     map[*Node]*Node
	yields       map[*Node][]int32 // the numbers of the outputs that go to a Sink
	plans        map[*Node]*plan   // of the loops

	call    func(*Node) call
	free    []int32
	members map[*Node][]*Node // of each group, those that are used
}

func (a *allocator) take() (register int32) {
	if last := len(a.free) - 1; last >= 0 {
		register, a.free = a.free[last], a.free[:last]
		return register
	}
	a.registers++
	return int32(a.registers - 1)
}

func (a *allocator) assign(node *Node) int32 {
	a.uses.of(node).register = a.take()
	return a.uses.of(node).register
}

func (a *allocator) emit(node *Node) {
	switch {
	case node.kind == memberNode: // its group has written it
	case node.kind == constNode && len(a.resident) < maxResident:
		use := a.uses.of(node)
		use.register = int32(a.registers)
		use.pinned = true
		a.resident, a.registers = append(a.resident, step{shift: node.value, dst: use.register}), a.registers+1
	case node.kind == constNode:
		a.steps = append(a.steps, step{kind: constStep, shift: node.value, dst: a.assign(node)})
	case node.kind == groupNode && node.op.apart:
		a.emitApart(node)
	default:
		a.emitCall(node, a.call(node))
	}
}

func (a *allocator) emitCall(node *Node, c call) {
	if c.kind == writtenStep {
		a.release(c.args)
		return
	}
	s, first := step{kind: c.kind, op: cmp.Or(c.op, node.op), scale: c.scale, shift: c.shift, centre: c.centre}, len(a.operands)
	a.read(c.args)
	for _, result := range c.results { // before any argument is freed, for they are written apart
		s.dst = a.assign(result)
		a.operands = append(a.operands, s.dst)
	}
	a.release(c.args)
	if c.results == nil {
		s.dst = a.destination(node)
	}
	if node.kind == groupNode {
		a.emitMembers(node, s.dst)
	}
	a.finish(s, first)
}

// destination returns the register for a node whose arguments have been read.
// A loop's next state takes that of its last, which saves a copy in each step. That is sound only
// if no later step reads the last one, and no output is the last one itself, as in next = { b = "a" }.
func (a *allocator) destination(node *Node) int32 {
	old := a.replaces[node]
	if old == nil {
		return a.assign(node)
	}
	oldUse := a.uses.of(old)
	if !oldUse.pinned || oldUse.reads > 0 {
		return a.assign(node)
	}
	use := a.uses.of(node)
	use.register = oldUse.register
	use.pinned = true
	return use.register
}

func (a *allocator) read(args []*Node) {
	for _, arg := range args {
		a.operands = append(a.operands, a.uses.of(arg).register)
	}
}

// release frees the registers of the nodes that have now been read for the last time.
func (a *allocator) release(args []*Node) {
	for _, arg := range args {
		use := a.uses.of(arg)
		use.reads--
		if use.reads == 0 && !use.pinned {
			a.free = append(a.free, use.register)
		}
	}
}

// finish adds a step whose operands start at first.
func (a *allocator) finish(s step, first int) {
	s.count = int32(len(a.operands) - first)
	a.steps, a.arity = append(a.steps, s), max(a.arity, int(s.count))
}

// emitApart gives a group's results their registers before it frees those of its arguments. A loop has a result for each member that is used.
func (a *allocator) emitApart(group *Node) {
	first, members, scrap := len(a.operands), a.members[group], a.take()
	a.read(group.args)
	s, results := step{kind: opStep, op: group.op, dst: scrap}, slices.Repeat([]int32{scrap}, int(group.input))
	for _, member := range members {
		if group.op.loop != nil {
			results = append(results, a.assign(member))
		} else {
			results[member.input] = a.assign(member)
		}
	}
	if a.summed += group.op.steps; group.op.loop != nil {
		if a.plans[group] == nil {
			a.plans[group] = group.op.loop.compile(members)
		}
		s.kind, s.loop = loopStep, a.plans[group]
		a.looped += s.loop.cost()
	}
	a.release(group.args)
	a.operands, a.free = append(a.operands, results...), append(a.free, scrap)
	a.finish(s, first)
}

// emitMembers adds a result column for each argument of a group. Those that nothing uses share the scrap register.
func (a *allocator) emitMembers(group *Node, scrap int32) {
	results := slices.Repeat([]int32{scrap}, len(group.args))
	for _, member := range a.members[group] {
		results[member.input] = a.assign(member)
	}
	a.operands, a.free = append(a.operands, results...), append(a.free, scrap)
}

// use is what the allocator knows of a node.
type use struct {
	// users counts those in the graph, and reads the steps and outputs that have yet to read its register.
	users, reads int32
	register     int32
	// pinned says that it has been given a register that is never freed.
	pinned bool
}

// useTable holds a use for each node, in pages that are made as they are touched,
// so that compiling a small part of a large graph costs little.
type useTable struct{ pages map[int32]*[pageSize]use }

const pageSize = 256

func (l *useTable) of(node *Node) *use {
	page := l.pages[node.id/pageSize]
	if page == nil {
		page = new([pageSize]use)
		l.pages[node.id/pageSize] = page
	}
	return &page[node.id%pageSize]
}

// schedule orders the nodes depth first, so that a long sum consumes each term
// as soon as it is made, and counts the uses of each. Being an output is a use.
// It does not look behind a leaf, and keeps its own stack because a chain may be a million nodes deep.
func schedule(outputs []*Node, leaf func(*Node) bool) (order []*Node, uses *useTable) {
	type visit struct {
		node    *Node
		pending []*Node
	}
	var stack []visit
	uses = &useTable{pages: map[int32]*[pageSize]use{}}
	reach := func(node *Node) {
		use := uses.of(node)
		if use.users++; use.users > 1 {
			return
		}
		if leaf(node) {
			order = append(order, node)
		} else {
			stack = append(stack, visit{node, node.args})
		}
	}
	for _, output := range outputs {
		for reach(output); len(stack) > 0; {
			top := &stack[len(stack)-1]
			if len(top.pending) == 0 {
				order, stack = append(order, top.node), stack[:len(stack)-1]
				continue
			}
			next := top.pending[0]
			top.pending = top.pending[1:]
			reach(next)
		}
	}
	return order, uses
}

// Inputs lists, in ascending order, the inputs that the outputs depend on.
// An input's position in this list is its slot.
func (p *Program) Inputs() []int { return p.inputs }

// InputNodes returns the node of each slot. The program must be one that Compile has made of that graph.
func (p *Program) InputNodes(g *Graph) []*Node {
	nodes := make([]*Node, len(p.inputs))
	for slot, index := range p.inputs {
		nodes[slot] = g.inputs[int32(index)]
	}
	return nodes
}

// Outputs counts them.
func (p *Program) Outputs() int { return len(p.outputs) }

// Steps is the number of kernel calls for a block, were there no shortcuts. For a loop that a condition ends, it is a guess.
func (p *Program) Steps() int { return p.plainSteps + p.looped + p.summed }

// Looped reports whether any of those is a loop.
func (p *Program) Looped() bool { return p.looped > 0 }

// Lanes is the block size that suits the program: a power of two.
func (p *Program) Lanes() int {
	lanes := maxLanes
	for lanes > cachedLanes && lanes*p.plainRegisters > cacheBudget || lanes > minLanes && lanes*p.plainRegisters > memoryBudget {
		lanes /= 2
	}
	return lanes
}
