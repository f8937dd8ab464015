package main

import "slices"

// This file gives values their registers. avo's own allocator cannot spill.

// slot is a value in one copy of the loop's body. Uniform values have only copy 0.
type slot struct {
	*value
	copy int
}

func slotOf(v *value, c int) slot {
	if v.isUniform() {
		c = 0
	}
	return slot{v, c}
}

// allocator follows one iteration, whose code it collects.
type allocator struct {
	*frame
	within []func()

	free, freeMasks []register
	held            []slot // in registers, from the one that came first
	places          map[slot]register
	fixed           map[slot]bool
	// reads holds the times at which each slot is still to be read.
	reads map[slot][]int
	now   int

	homes     map[slot]int // on the stack
	freeHomes []int
	evictions int
}

func newAllocator(f *frame) allocator {
	a := allocator{frame: f, places: map[slot]register{}, fixed: map[slot]bool{}, reads: map[slot][]int{}, homes: map[slot]int{}}
	for i := range f.registers {
		a.free = append(a.free, register{index: f.registers - 1 - i})
	}
	for i := range f.masks {
		a.freeMasks = append(a.freeMasks, register{1 + i, true})
	}
	return a
}

func (a *allocator) code(emit func()) { a.within = append(a.within, emit) }

func (a *allocator) inMask(v *value) bool { return v.isMask() && a.masks > 0 }

func (a *allocator) freeFor(v *value) *[]register {
	if a.inMask(v) {
		return &a.freeMasks
	}
	return &a.free
}

// take gives s the register that was freed last, so that a source which has just died is overwritten. It spares some if it can.
func (a *allocator) take(s slot, spared ...register) register {
	free := a.freeFor(s.value)
	if len(*free) == 0 {
		a.evict(a.inMask(s.value))
	}
	i := len(*free) - 1
	for i > 0 && slices.Contains(spared, (*free)[i]) {
		i--
	}
	a.places[s] = (*free)[i]
	*free, a.held = slices.Delete(*free, i, i+1), append(a.held, s)
	return a.places[s]
}

func (a *allocator) drop(s slot) {
	free := a.freeFor(s.value)
	*free, a.held = append(*free, a.places[s]), slices.DeleteFunc(a.held, func(other slot) bool { return other == s })
	delete(a.places, s)
}

// evict frees the register that is needed last (Belady's rule), and of several that of the earliest operation.
func (a *allocator) evict(mask bool) {
	var victim slot
	latest := a.now
	for _, s := range a.held {
		if a.fixed[s] || a.inMask(s.value) != mask || len(a.reads[s]) == 0 {
			continue
		}
		if next := a.reads[s][0]; next > latest || next == latest && next > a.now && s.height < victim.height {
			victim, latest = s, next
		}
	}
	if victim.value == nil {
		panic(a.kernel.name + " needs too many registers at once in " + a.target.name)
	}
	if _, stored := a.homes[victim]; !stored && len(victim.args) > 0 {
		from, home := a.places[victim], a.newHome(victim)
		a.code(func() { a.emit.spill(from, home) })
	}
	a.evictions++
	a.drop(victim)
}

func (a *allocator) newHome(s slot) int {
	index := len(a.homes)
	if last := len(a.freeHomes) - 1; last >= 0 {
		index, a.freeHomes = a.freeHomes[last], a.freeHomes[:last]
	}
	a.homes[s], a.frame.homes = index, max(a.frame.homes, index+1)
	return index
}

// fetch brings a slot into a register.
func (a *allocator) fetch(s slot) register {
	if place, held := a.places[s]; held {
		return place
	}
	switch to, home := a.take(s), a.homes[s]; {
	case s.isUniform():
		a.code(func() { a.emit.broadcast(s.value, to) })
	case len(s.args) == 0:
		a.code(func() { a.emit.load(s.name, s.copy, to) })
	default:
		a.code(func() { a.emit.reload(home, to) })
	}
	return a.places[s]
}

// read fetches the slots, and frees those that are not needed again.
func (a *allocator) read(slots ...slot) (registers []register) {
	for _, s := range slots {
		registers = append(registers, a.fetch(s))
	}
	// The first argument is the likeliest to be overwritten without a move.
	for _, s := range slices.Backward(slots) {
		if a.reads[s] = a.reads[s][1:]; len(a.reads[s]) > 0 || a.fixed[s] {
			continue
		}
		if home, stored := a.homes[s]; stored {
			a.freeHomes = append(a.freeHomes, home)
			delete(a.homes, s)
		}
		a.drop(s)
	}
	return registers
}

// fix keeps a slot in one register for the whole loop.
func (a *allocator) fix(s slot) register {
	a.fixed[s] = true
	return a.take(s)
}
