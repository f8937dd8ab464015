package schedule

import (
	"cmp"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/program"
)

// This file gives each node a register, and takes it back after the node's last read. So a sum of a million terms needs
// only a few registers. It goes through the nodes in their order, and writes a step for each.
//
// A mistake here does not crash: it gives a wrong number. These are the invariants.
//
//  1. A node's readsLeft is the number of reads of its register that are still to come. Reads are counted from the
//     calls, not from the graph, for a fused call reads the arguments of the nodes that it takes in. So the function
//     that chooses calls must give the same arguments each time that it is asked about a node.
//  2. Being an output is a read that never comes, unless the output is yielded. So an output keeps its register.
//  3. A register is free only when its node has no reads left and is not pinned. Nothing writes to the register of a
//     node that has reads left.
//  4. A step with one result may write it to the register of an argument that it reads for the last time, for kernels
//     work lane by lane. A step with several results gets their registers before it frees any argument's. Sorting is
//     the exception, for its kernel allows the overlap.
//  5. A pinned register never joins the free ones, because it is written from outside the steps and must last from one
//     block to the next. Pinned are the resident constants, the fixed inputs, and whatever takes a fixed input's place.
//  6. An update in place is the only step that writes to a pinned register. See destination for when it may.

// layout is what the caller of a program asks of its registers.
type layout struct {
	// fixedInputs, if above 0, is the number of inputs. Input i then has no step and is in register i, which the caller
	// writes itself.
	fixedInputs int
	// inPlace maps some outputs to the fixed input whose register they should take if they can, as a loop's next state
	// may take that of its last. The caller must still look where each output is.
	inPlace map[node]node
	// yields has, for some nodes, the numbers of the outputs as which they go to the Sink.
	yields map[node][]int32
}

// maxResident constants get a register that is filled once. The others, such as the observations of a data set, are
// written to a free register in each block.
const maxResident = 64

// allocator writes programs for one subgraph.
type allocator struct {
	graph *subgraph
	// loopPlans has those of the loops, which are compiled once however many programs are written.
	loopPlans map[node]*loopPlan

	// The rest belongs to the program that is being written.
	out    *Program
	layout layout
	callOf func(node) call
	free   []int32
	// members has, for each group, the results that are read.
	members map[node][]node
}

func newAllocator(g *subgraph) *allocator {
	return &allocator{graph: g, loopPlans: map[node]*loopPlan{}}
}

// allocate fills in an empty program, in which callOf says how each node is computed, and returns it.
func (a *allocator) allocate(callOf func(node) call, l layout, out *Program) *Program {
	a.out = out
	a.layout = l
	a.callOf = callOf
	a.free = nil
	a.members = map[node][]node{}
	out.registers = l.fixedInputs

	a.countReads()
	for _, x := range a.graph.order {
		if index, isInput := a.graph.inputIndex(x); isInput {
			a.emitInput(x, index)
		} else if a.usage(x).readsLeft > 0 {
			a.emit(x)
		}
		a.emitYields(x)
	}
	a.locateOutputs()

	out.plainSteps = len(out.steps)
	out.plainRegisters = out.registers
	return out
}

func (a *allocator) usage(x node) *usage { return a.graph.usage.of(x) }

// countReads establishes invariants 1 and 2. A node that its users compute themselves is left with no reads, and so
// gets no step. It also lists the program's inputs, and the members of each group.
func (a *allocator) countReads() {
	for _, x := range a.graph.order {
		u := a.usage(x)
		u.readsLeft = 0
		u.pinned = false
	}
	for _, output := range a.graph.outputs {
		a.usage(output).readsLeft++
	}

	// Backwards, each node comes after all that may read it.
	for _, x := range slices.Backward(a.graph.order) {
		if index, isInput := a.graph.inputIndex(x); isInput {
			a.out.inputs = append(a.out.inputs, index)
			continue
		}
		if a.usage(x).readsLeft == 0 {
			continue
		}
		for _, arg := range a.callOf(x).args {
			a.usage(arg).readsLeft++
		}
		if x.Kind() == program.MemberNode {
			a.members[x.Group()] = append(a.members[x.Group()], x)
		}
	}
	slices.Sort(a.out.inputs)
}

func (a *allocator) locateOutputs() {
	for _, output := range a.graph.outputs {
		a.out.outputs = append(a.out.outputs, a.usage(output).register)
	}
	for _, indices := range a.layout.yields {
		for _, index := range indices {
			a.out.outputs[index] = noRegister
		}
	}
}

// newRegister returns one that no step has used yet.
func (a *allocator) newRegister() int32 {
	a.out.registers++
	return int32(a.out.registers - 1)
}

// takeRegister returns the one that was freed last, and so is likely to be in the cache, or else a new one.
func (a *allocator) takeRegister() int32 {
	if len(a.free) == 0 {
		return a.newRegister()
	}
	register := a.free[len(a.free)-1]
	a.free = a.free[:len(a.free)-1]
	return register
}

// assign gives x a free register, and returns that.
func (a *allocator) assign(x node) int32 {
	register := a.takeRegister()
	a.usage(x).register = register
	return register
}

// pin gives x a register that is never freed.
func (a *allocator) pin(x node, register int32) {
	u := a.usage(x)
	u.register = register
	u.pinned = true
}

// release counts a read of each node, and frees the registers of those that have none left.
func (a *allocator) release(nodes []node) {
	for _, x := range nodes {
		u := a.usage(x)
		u.readsLeft--
		if u.readsLeft == 0 && !u.pinned {
			a.free = append(a.free, u.register)
		}
	}
}

// destination gives a register to a node whose arguments have been released, and returns it.
//
// A loop's next state takes the register of its last, which saves a copy in each step. That is sound only if
//
//   - the last state is pinned, and so has been placed already. Until then its count of reads says nothing.
//   - it has no reads left. So no later step reads it, and by invariant 2 no output is the last state itself, as it is
//     in next = { a = "a + 1", b = "a" }.
//
// The next state is then pinned in its turn. It must not pass on the last one's count of reads, nor take it over: each
// node has its own.
func (a *allocator) destination(x node) int32 {
	last := a.layout.inPlace[x]
	if last == nil {
		return a.assign(x)
	}
	lastUsage := a.usage(last)
	if !lastUsage.pinned || lastUsage.readsLeft > 0 {
		return a.assign(x)
	}
	a.pin(x, lastUsage.register)
	return lastUsage.register
}

// addOperands gives a step the registers of some nodes as its next operands.
func (a *allocator) addOperands(s *step, nodes []node) {
	for _, x := range nodes {
		a.out.operands = append(a.out.operands, a.usage(x).register)
	}
	s.operandCount += int32(len(nodes))
}

// addResults gives a step some registers to write as its next operands.
func (a *allocator) addResults(s *step, registers ...int32) {
	a.out.operands = append(a.out.operands, registers...)
	s.operandCount += int32(len(registers))
}

func (a *allocator) addStep(s step) {
	a.out.steps = append(a.out.steps, s)
	a.out.maxOperands = max(a.out.maxOperands, int(s.operandCount))
}

func (a *allocator) emitInput(x node, index int) {
	if a.layout.fixedInputs > 0 {
		a.pin(x, int32(index))
		return
	}
	slot, _ := slices.BinarySearch(a.out.inputs, index)
	a.addStep(step{kind: inputStep, dst: a.assign(x), index: int32(slot)})
}

// emitYields hands on the outputs that x is to yield. Each is the read of invariant 2.
func (a *allocator) emitYields(x node) {
	for _, index := range a.layout.yields[x] {
		s := step{kind: yieldStep, index: index}
		a.addOperands(&s, []node{x})
		a.release([]node{x})
		a.addStep(s)
	}
}

// emit writes the step of a node that is no input.
func (a *allocator) emit(x node) {
	switch {
	case x.Kind() == program.MemberNode:
		// The step of its group has written it.
	case x.IsConst():
		a.emitConstant(x)
	case x.IsSort():
		a.emitSort(x)
	case x.Kind() == program.GroupNode:
		a.emitGroup(x)
	default:
		a.emitCall(x)
	}
}

func (a *allocator) emitConstant(x node) {
	if len(a.out.resident) >= maxResident {
		a.addStep(step{kind: constStep, dst: a.assign(x), coefficients: coefficients{shift: valueOf(x)}})
		return
	}
	// A register that has been freed will not do, for earlier steps write to it in every block.
	register := a.newRegister()
	a.pin(x, register)
	a.out.resident = append(a.out.resident, residentConstant{register, valueOf(x)})
}

func (a *allocator) emitCall(x node) {
	c := a.callOf(x)
	if c.kind == noStep {
		a.release(c.args)
		return
	}

	s := step{kind: c.kind, op: cmp.Or(c.op, x.Op()), coefficients: c.coefficients}
	a.addOperands(&s, c.args)
	if c.results == nil {
		a.release(c.args)
		s.dst = a.destination(x)
	} else {
		for _, result := range c.results {
			s.dst = a.assign(result)
			a.addResults(&s, s.dst)
		}
		a.release(c.args)
	}
	a.addStep(s)
}

// emitGroup writes the step of an operation with several results.
//
// Its kernel must have a column for every result. Those that nothing reads all go to one scrap register, which is also
// the step's dst, and is free again afterwards.
func (a *allocator) emitGroup(group node) {
	scrap := a.takeRegister()
	s := step{kind: opStep, op: group.Op(), dst: scrap}
	a.addOperands(&s, group.Args())

	loop := group.Op().Loop()
	if loop != nil {
		// A loop has just the results that are read.
		s.kind = loopStep
		s.loop = a.planLoop(group, loop)
		a.out.loopSteps += s.loop.cost()
		for _, member := range a.members[group] {
			a.addResults(&s, a.assign(member))
		}
	} else {
		a.addResults(&s, a.assignMembers(group, scrap)...)
		a.out.rowSteps += group.Op().RowSteps()
	}

	a.release(group.Args())
	a.free = append(a.free, scrap)
	a.addStep(s)
}

// emitSort is emitGroup for sorting, whose results may take the registers of its arguments.
func (a *allocator) emitSort(group node) {
	c := a.callOf(group)
	s := step{kind: opStep, op: cmp.Or(c.op, group.Op())}
	a.addOperands(&s, c.args)
	a.release(c.args)

	scrap := a.takeRegister()
	s.dst = scrap
	a.addResults(&s, a.assignMembers(group, scrap)...)
	a.free = append(a.free, scrap)
	a.addStep(s)
}

// assignMembers returns a register for each result of a group.
func (a *allocator) assignMembers(group node, scrap int32) []int32 {
	registers := slices.Repeat([]int32{scrap}, group.ResultCount())
	for _, member := range a.members[group] {
		registers[member.MemberIndex()] = a.assign(member)
	}
	return registers
}

// planLoop compiles a loop for the members that are read. No shortcut leaves a member unread, so those are the same in
// every program of the subgraph.
func (a *allocator) planLoop(group node, loop *program.Loop) *loopPlan {
	if a.loopPlans[group] == nil {
		a.loopPlans[group] = newLoopPlan(loop, a.members[group])
	}
	return a.loopPlans[group]
}
