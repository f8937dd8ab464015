package main

import "slices"

// body is one iteration of a kernel's loop. It is unrolled: it works on several registers' worth of elements, its
// copies.
//
// It is made in two passes. The first lists the tasks, each with what it reads. The second goes through them with the
// allocator, which then knows every read to come.
type body struct {
	allocator
	copies int
	// before and after go on either side of the loop.
	before code
	after  code

	// order has the kernel's operations, lowered for the target.
	order []*value
	// successors has the next value of each that is carried.
	successors []*value
	// loaded marks the entries of the table that are in registers already.
	loaded map[*value]bool
}

// task is a part of an iteration, with the instances that it reads.
type task struct {
	reads []instance
	run   func(sources []register)
}

// leastWorkingRegisters must be left for a kernel's own values.
const leastWorkingRegisters = 4

// newBody keeps the constants in registers throughout, if those leave room for the rest. Otherwise each is loaded when
// it is needed.
func newBody(f *frame, copies int) *body {
	b := &body{allocator: newAllocator(f), copies: copies}
	tasks := b.plan()
	constants := uniformsOf(tasks)
	if len(constants)+copies*len(f.carried)+leastWorkingRegisters > f.registers {
		b.perform(tasks)
		return b
	}

	for _, v := range constants {
		to := b.fix(instance{v, 0})
		b.before = append(b.before, func() { f.emit.broadcast(v, to) })
	}
	b.perform(tasks)
	if b.evictions == 0 {
		return b
	}

	again := &body{allocator: newAllocator(f), copies: copies}
	again.perform(again.plan())
	return again
}

// uniformsOf lists the uniform values that some tasks read.
func uniformsOf(tasks []task) []*value {
	var uniforms []*value
	for _, t := range tasks {
		for _, x := range t.reads {
			if x.isUniform() && !slices.Contains(uniforms, x.value) {
				uniforms = append(uniforms, x.value)
			}
		}
	}
	return uniforms
}

// plan takes each operation through all copies before the next, which keeps the processor busy along a long chain.
func (b *body) plan() []task {
	results, rare := b.lowerRoots()
	together := b.copies
	if len(b.carried) > 0 { // these kernels are short, and their registers scarce
		together = 1
	}

	var tasks []task
	for first := 0; first < b.copies; first += together {
		for _, v := range b.order {
			if v.isLeaf() {
				continue
			}
			for c := first; c < first+together; c++ {
				tasks = append(tasks, b.computeTask(v, c))
			}
		}
		for c := first; c < first+together; c++ {
			tasks = append(tasks, b.finishTasks(results, rare, c)...)
		}
	}
	return tasks
}

// lowerRoots fills in order and successors. It returns what is written to each column, and the rare mask.
func (b *body) lowerRoots() (results []*value, rare *value) {
	columns, roots := b.written()
	if b.stops() && !b.searches() { // a rare lane keeps its old content, which may be the input
		roots[0] = b.rare.pick(column("dst"), b.result)
	}
	// In this order, each word of the generator is dead when its successor is made.
	for _, v := range slices.Backward(b.carried) {
		roots = append(roots, v.next)
	}
	roots = append(roots, b.rare)

	b.order, roots = b.ordered(b.expands, roots...)
	b.successors = roots[len(columns) : len(roots)-1]
	slices.Reverse(b.successors)
	return roots[:len(columns)], roots[len(roots)-1]
}

// computeTask makes a value in one copy.
func (b *body) computeTask(v *value, c int) task {
	args := v.args
	if b.accumulates && v.isFused() && args[2].op == opNumber {
		// A constant addend is loaded straight into the register that the product overwrites.
		args = args[:2]
	}
	t := task{run: func(sources []register) { b.compute(instance{v, c}, sources) }}
	for _, arg := range args {
		t.reads = append(t.reads, instanceOf(arg, c))
	}
	return t
}

// finishTasks note one copy's rare lanes, store its results, and pass on what it carries.
func (b *body) finishTasks(results []*value, rare *value, c int) []task {
	var tasks []task
	addTask := func(v *value, emit func(source register)) {
		run := func(sources []register) { b.add(func() { emit(sources[0]) }) }
		tasks = append(tasks, task{reads: []instance{instanceOf(v, c)}, run: run})
	}

	if rare != nil {
		position := rareLanes - (b.copies-c)*b.width
		addTask(rare, func(mask register) { b.emit.noteRare(mask, position) })
	}
	columns, _ := b.written()
	for j, name := range columns {
		addTask(results[j], func(result register) { b.emit.store(result, name, c) })
	}
	for j, v := range b.carried {
		addTask(b.successors[j], func(next register) {
			if place := b.places[instance{v, c}]; next != place {
				b.emit.move(next, place)
			}
		})
	}
	return tasks
}

func (b *body) perform(tasks []task) {
	for time, t := range tasks {
		for _, x := range t.reads {
			b.reads[x] = append(b.reads[x], time)
		}
	}
	for _, v := range b.carried {
		b.carry(v)
	}
	for time, t := range tasks {
		b.now = time
		t.run(b.read(t.reads...))
	}
}

// carry gives a carried value its registers, and the code that fills and empties those.
func (b *body) carry(v *value) {
	var registers []register
	for c := range b.copies {
		r := b.fix(instance{v, c})
		registers = append(registers, r)
		if v.op == opPartial {
			b.before = append(b.before, func() { b.emit.broadcast(constant(opNumber, v.bits), r) })
		} else {
			b.before = append(b.before, func() { b.emit.loadState(v.bits, c, r) })
			b.after = append(b.after, func() { b.emit.storeState(r, v.bits, c) })
		}
	}
	if v.op == opPartial {
		b.after = append(b.after, func() { b.emit.mergeLanes(v, registers) })
	}
}

func (b *body) compute(x instance, sources []register) {
	if x.op == opEntry {
		b.loadEntries(x.value, sources[0])
		return
	}
	dst := b.destination(x, sources)
	b.add(func() { b.emit.compute(x.value, sources, dst) })
}

// destination gives a successor the register of its carried value, if that is not needed again.
func (b *body) destination(x instance, sources []register) register {
	if j := slices.Index(b.successors, x.value); j >= 0 {
		carried := instance{b.carried[j], x.copy}
		if len(b.reads[carried]) == 0 {
			b.places[x] = b.places[carried]
			b.fixed[x] = true
			return b.places[x]
		}
	}
	if b.accumulates && x.isFused() {
		factors := sources[:2]
		return b.take(x, factors...)
	}
	return b.take(x)
}

// loadEntries loads an entry of each lane's row together with its neighbour, 16 bytes a
// lane, and then sorts them into two registers. That is several times quicker than two gathers.
func (b *body) loadEntries(v *value, index register) {
	if b.loaded[v] {
		return
	}
	if b.loaded == nil {
		b.loaded = map[*value]bool{}
		stackSlot := b.newStackSlot(temporary())
		b.add(func() { b.emit.locateRows(index, stackSlot) })
	}

	evenEntry := v.bits &^ 1
	evenLanes := temporary()
	oddLanes := temporary()
	halves := [2]register{b.take(evenLanes), b.take(oddLanes)}
	b.add(func() { b.emit.loadPairs(evenEntry, halves) })
	for _, entry := range b.order {
		if entry.op == opEntry && entry.bits&^1 == evenEntry {
			dst := b.take(instance{entry, 0})
			b.add(func() { b.emit.unzip(entry.bits != evenEntry, halves, dst) })
			b.loaded[entry] = true
		}
	}
	b.drop(evenLanes)
	b.drop(oddLanes)
}
