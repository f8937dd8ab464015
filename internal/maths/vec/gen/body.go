package main

import "slices"

// body is one iteration of a loop, on several registers' worth of elements: its copies.
type body struct {
	allocator
	copies        int
	before, after []func()
	order         []*value
	successors    []*value        // of the carried values
	loaded        map[*value]bool // the entries of the table
}

// task is a part of an iteration, with the slots that it reads.
type task struct {
	reads []slot
	run   func(sources []register)
}

// newBody keeps the constants in registers throughout, if those leave room for the rest.
func newBody(f *frame, copies int) *body {
	b := &body{allocator: newAllocator(f), copies: copies}
	tasks := b.plan()
	var constants []*value
	for _, t := range tasks {
		for _, s := range t.reads {
			if s.isUniform() && !slices.Contains(constants, s.value) {
				constants = append(constants, s.value)
			}
		}
	}
	if len(constants)+copies*len(f.carried)+4 <= f.registers {
		for _, v := range constants {
			to := b.fix(slot{v, 0})
			b.before = append(b.before, func() { f.emit.broadcast(v, to) })
		}
		if b.perform(tasks); b.evictions == 0 {
			return b
		}
		b = &body{allocator: newAllocator(f), copies: copies}
		tasks = b.plan()
	}
	b.perform(tasks)
	return b
}

// plan takes each operation through all copies before the next, which keeps the processor busy along a long chain.
func (b *body) plan() (tasks []task) {
	columns, roots := b.written()
	if b.stops() && !b.searches() { // a rare lane keeps its old content, which may be the input
		roots[0] = b.rare.pick(column("dst"), b.result)
	}
	for _, v := range slices.Backward(b.carried) { // in this order, each word of the generator is dead when its successor is made
		roots = append(roots, v.next)
	}
	b.order, roots = b.ordered(b.expands, append(roots, b.rare)...)
	b.successors = roots[len(columns) : len(roots)-1]
	slices.Reverse(b.successors)
	together := b.copies
	if len(b.carried) > 0 { // these are short, and their registers scarce
		together = 1
	}
	for first := 0; first < b.copies; first += together {
		for _, v := range b.order {
			for c := first; c < first+together && len(v.args) > 0; c++ {
				t := task{run: func(sources []register) { b.compute(slot{v, c}, sources) }}
				for i, arg := range v.args {
					// A constant addend is loaded straight into the register that the product overwrites.
					if !b.accumulates || !v.isFused() || i != 2 || arg.op != opNumber {
						t.reads = append(t.reads, slotOf(arg, c))
					}
				}
				tasks = append(tasks, t)
			}
		}
		for c := first; c < first+together; c++ {
			tasks = append(tasks, b.finish(roots[len(roots)-1], columns, roots, c)...)
		}
	}
	return tasks
}

func (b *body) perform(tasks []task) {
	for time, t := range tasks {
		for _, s := range t.reads {
			b.reads[s] = append(b.reads[s], time)
		}
	}
	b.carry()
	for time, t := range tasks {
		b.now = time
		t.run(b.read(t.reads...))
	}
}

// finish notes one copy's rare lanes, stores its results, and passes on what it carries.
func (b *body) finish(rare *value, columns []string, results []*value, c int) (tasks []task) {
	with := func(root *value, emit func(source register)) {
		tasks = append(tasks, task{[]slot{slotOf(root, c)}, func(sources []register) { b.code(func() { emit(sources[0]) }) }})
	}
	if rare != nil {
		with(rare, func(mask register) { b.emit.noteRare(mask, rareLanes-(b.copies-c)*b.width) })
	}
	for j, name := range columns {
		with(results[j], func(result register) { b.emit.store(result, name, c) })
	}
	for j, v := range b.carried {
		with(b.successors[j], func(next register) {
			if own := b.places[slot{v, c}]; next != own {
				b.emit.move(next, own)
			}
		})
	}
	return tasks
}

// compute makes a value in one copy.
func (b *body) compute(s slot, sources []register) {
	if s.op == opEntry {
		b.loadEntries(s.value, sources[0])
		return
	}
	dst := b.destination(s, sources)
	b.code(func() { b.emit.compute(s.value, sources, dst) })
}

// destination gives a successor the register of its carried value, if that is not needed again.
func (b *body) destination(s slot, sources []register) register {
	if j := slices.Index(b.successors, s.value); j >= 0 && len(b.reads[slot{b.carried[j], s.copy}]) == 0 {
		b.places[s], b.fixed[s] = b.places[slot{b.carried[j], s.copy}], true
		return b.places[s]
	} else if b.accumulates && s.isFused() {
		return b.take(s, sources[:2]...)
	}
	return b.take(s)
}

// loadEntries loads an entry of each lane's row together with its neighbour, 16 bytes a
// lane, and then sorts them into two registers. That is several times quicker than two gathers.
func (b *body) loadEntries(v *value, index register) {
	if b.loaded[v] {
		return
	} else if b.loaded == nil {
		home := b.newHome(slot{&value{}, 0})
		b.loaded = map[*value]bool{}
		b.code(func() { b.emit.locateRows(index, home) })
	}
	temporary := [2]slot{{&value{}, 0}, {&value{}, 1}}
	halves := [2]register{b.take(temporary[0]), b.take(temporary[1])}
	b.code(func() { b.emit.loadPairs(v.bits&^1, halves) })
	for _, w := range b.order {
		if w.op == opEntry && w.bits&^1 == v.bits&^1 {
			dst := b.take(slot{w, 0})
			b.code(func() { b.emit.unzip(w.bits&1 == 1, halves, dst) })
			b.loaded[w] = true
		}
	}
	b.drop(temporary[0])
	b.drop(temporary[1])
}

// carry gives the carried values their registers, and the code that fills and empties those.
func (b *body) carry() {
	for _, v := range b.carried {
		var own []register
		for c := range b.copies {
			r := b.fix(slot{v, c})
			if own = append(own, r); v.op == opPartial {
				b.before = append(b.before, func() { b.emit.broadcast(constant(opNumber, v.bits), r) })
			} else {
				b.before, b.after = append(b.before, func() { b.emit.loadState(v.bits, c, r) }), append(b.after, func() { b.emit.storeState(r, v.bits, c) })
			}
		}
		if v.op == opPartial {
			b.after = append(b.after, func() { b.emit.mergeLanes(v, own) })
		}
	}
}
