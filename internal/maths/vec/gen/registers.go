package main

import "slices"

// This file gives values their registers. avo's own allocator cannot spill.
//
// All the reads of an iteration are known beforehand. So when no register is free, it can take that of the value which
// is needed last (Belady's rule). That value is spilt to the stack, unless it can be loaded again from where it came.

// instance is a value in one copy of the loop's body. Uniform values have only copy 0.
type instance struct {
	*value
	copy int
}

func instanceOf(v *value, c int) instance {
	if v.isUniform() {
		return instance{v, 0}
	}
	return instance{v, c}
}

// temporary returns an instance that stands for no value, and only holds a register or a stack slot.
func temporary() instance { return instance{&value{}, 0} }

// allocator follows one iteration, whose code it collects.
type allocator struct {
	*frame
	iteration code

	free      []register
	freeMasks []register
	// held lists the instances that are in registers, from the one that came first, and places has those registers.
	held   []instance
	places map[instance]register
	// fixed marks those that keep their register for the whole loop.
	fixed map[instance]bool

	// reads holds the times at which each instance is still to be read, and now is the current time.
	reads map[instance][]int
	now   int

	// spilt has the stack slots that are in use.
	spilt          map[instance]int
	freeStackSlots []int
	evictions      int
}

func newAllocator(f *frame) allocator {
	a := allocator{
		frame:  f,
		places: map[instance]register{},
		fixed:  map[instance]bool{},
		reads:  map[instance][]int{},
		spilt:  map[instance]int{},
	}
	for i := range f.registers {
		a.free = append(a.free, register{index: f.registers - 1 - i})
	}
	for i := range f.masks { // x86 cannot use mask 0 as a condition
		a.freeMasks = append(a.freeMasks, register{index: 1 + i, mask: true})
	}
	return a
}

// add appends some instructions to the iteration.
func (a *allocator) add(emit func()) { a.iteration = append(a.iteration, emit) }

// needsMask reports whether v goes into a register for conditions.
func (a *allocator) needsMask(v *value) bool { return v.isMask() && a.masks > 0 }

// freeFor returns the list of free registers of the kind that v needs.
func (a *allocator) freeFor(v *value) *[]register {
	if a.needsMask(v) {
		return &a.freeMasks
	}
	return &a.free
}

// take gives x the register that was freed last, so that a source which has just died is overwritten. It avoids some
// registers if it can.
func (a *allocator) take(x instance, avoided ...register) register {
	free := a.freeFor(x.value)
	if len(*free) == 0 {
		a.evict(a.needsMask(x.value))
	}
	i := len(*free) - 1
	for i > 0 && slices.Contains(avoided, (*free)[i]) {
		i--
	}
	a.places[x] = (*free)[i]
	a.held = append(a.held, x)
	*free = slices.Delete(*free, i, i+1)
	return a.places[x]
}

// fix keeps x in one register for the whole loop.
func (a *allocator) fix(x instance) register {
	a.fixed[x] = true
	return a.take(x)
}

// drop frees the register of x.
func (a *allocator) drop(x instance) {
	free := a.freeFor(x.value)
	*free = append(*free, a.places[x])
	a.held = slices.DeleteFunc(a.held, func(other instance) bool { return other == x })
	delete(a.places, x)
}

// evict frees a register of one kind.
func (a *allocator) evict(mask bool) {
	victim := a.neededLast(mask)
	if victim.value == nil {
		panic(a.kernel.name + " needs too many registers at once in " + a.target.name)
	}
	if _, onStack := a.spilt[victim]; !onStack && !victim.isLeaf() {
		from := a.places[victim]
		stackSlot := a.newStackSlot(victim)
		a.add(func() { a.emit.spill(from, stackSlot) })
	}
	a.evictions++
	a.drop(victim)
}

// neededLast returns the instance in a register of one kind whose next read is the furthest off, and of several that of
// the earliest operation. It is never one that the current instruction reads.
func (a *allocator) neededLast(mask bool) instance {
	var victim instance
	latest := a.now
	for _, x := range a.held {
		if a.fixed[x] || a.needsMask(x.value) != mask || len(a.reads[x]) == 0 {
			continue
		}
		next := a.reads[x][0]
		if next > latest || next == latest && next > a.now && x.height < victim.height {
			victim = x
			latest = next
		}
	}
	return victim
}

func (a *allocator) newStackSlot(x instance) int {
	index := len(a.spilt)
	if last := len(a.freeStackSlots) - 1; last >= 0 {
		index = a.freeStackSlots[last]
		a.freeStackSlots = a.freeStackSlots[:last]
	}
	a.spilt[x] = index
	a.stackSlots = max(a.stackSlots, index+1)
	return index
}

// fetch brings x into a register.
func (a *allocator) fetch(x instance) register {
	if place, held := a.places[x]; held {
		return place
	}
	to := a.take(x)
	switch {
	case x.isUniform():
		a.add(func() { a.emit.broadcast(x.value, to) })
	case x.isLeaf():
		a.add(func() { a.emit.load(x.name, x.copy, to) })
	default:
		stackSlot := a.spilt[x]
		a.add(func() { a.emit.reload(stackSlot, to) })
	}
	return to
}

// read fetches the sources of an instruction, and frees those that are not needed again.
func (a *allocator) read(sources ...instance) []register {
	var registers []register
	for _, x := range sources {
		registers = append(registers, a.fetch(x))
	}
	// The first argument is the likeliest to be overwritten without a move, so it is freed last.
	for _, x := range slices.Backward(sources) {
		a.reads[x] = a.reads[x][1:]
		if len(a.reads[x]) > 0 || a.fixed[x] {
			continue
		}
		if stackSlot, onStack := a.spilt[x]; onStack {
			a.freeStackSlots = append(a.freeStackSlots, stackSlot)
			delete(a.spilt, x)
		}
		a.drop(x)
	}
	return registers
}
