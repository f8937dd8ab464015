package main

import (
	"slices"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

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

	free, freeMasks []reg.Register
	held            []slot // in registers, from the one that came first
	places          map[slot]reg.Register
	fixed           map[slot]bool
	// reads holds the times at which each slot is still to be read.
	reads map[slot][]int
	now   int

	homes     map[slot]int // on the stack
	freeHomes []int
	evictions int
}

func newAllocator(f *frame) allocator {
	a := allocator{frame: f, places: map[slot]reg.Register{}, fixed: map[slot]bool{}, reads: map[slot][]int{}, homes: map[slot]int{}}
	for i := range f.registers {
		a.free = append(a.free, reg.Vector.Lookup(reg.Index(f.registers-1-i), f.spec))
	}
	a.freeMasks = []reg.Register{reg.K1, reg.K2, reg.K3, reg.K4, reg.K5, reg.K6, reg.K7}
	return a
}

func (a *allocator) code(emit instruction, operands ...operand.Op) {
	a.within = append(a.within, func() { emit(operands...) })
}

func (a *allocator) inMask(v *value) bool { return v.isMask() && a.target == avx512 }

func (a *allocator) freeFor(v *value) *[]reg.Register {
	if a.inMask(v) {
		return &a.freeMasks
	}
	return &a.free
}

// take gives s the register that was freed last, so that a source which has just died is overwritten.
func (a *allocator) take(s slot) reg.Register {
	free := a.freeFor(s.value)
	if len(*free) == 0 {
		a.evict(a.inMask(s.value))
	}
	a.places[s], *free, a.held = (*free)[len(*free)-1], (*free)[:len(*free)-1], append(a.held, s)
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
		a.code(a.move(victim), a.places[victim], a.home(a.newHome(victim)))
	}
	a.evictions++
	a.drop(victim)
}

func (a *allocator) newHome(s slot) int {
	index := len(a.homes)
	if last := len(a.freeHomes) - 1; last >= 0 {
		index, a.freeHomes = a.freeHomes[last], a.freeHomes[:last]
	}
	a.homes[s] = index
	return index
}

func (a *allocator) move(s slot) instruction {
	if a.inMask(s.value) {
		return two(build.KMOVB)
	}
	return build.VMOVUPD
}

// fetch brings a slot into a register.
func (a *allocator) fetch(s slot) reg.Register {
	if a.places[s] != nil {
		return a.places[s]
	}
	switch to := a.take(s); {
	case s.isUniform():
		a.within = append(a.within, a.broadcast(s.value, to))
	case len(s.args) == 0:
		a.code(build.VMOVUPD, a.element(s.name, s.copy), to)
	default:
		a.code(a.move(s), a.home(a.homes[s]), to)
	}
	return a.places[s]
}

// read fetches the slots, and frees those that are not needed again.
func (a *allocator) read(slots ...slot) (registers []operand.Op) {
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
func (a *allocator) fix(s slot) reg.Register {
	a.fixed[s] = true
	return a.take(s)
}
