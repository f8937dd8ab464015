package main

// target is an instruction set.
type target struct {
	name string
	// width is the number of lanes in a register.
	width int
	// registers is the number that values may have.
	registers int
	// masks is the number of registers for conditions, if it has such.
	masks int
	// accumulates says that a fused product can overwrite only its addend.
	accumulates bool
}

var (
	avx2   = &target{name: "AVX2", width: 4, registers: 16}
	avx512 = &target{name: "AVX512", width: 8, registers: 32, masks: 7}
	neon   = &target{name: "NEON", width: 2, registers: 29, accumulates: true}
)

// wordBytes is the size of one lane.
const wordBytes = 8

// register is a vector register, or one for conditions.
type register struct {
	index int
	mask  bool
}

// emitter writes one kernel's instructions for one target. c is a copy of the loop's body, and a stackSlot is room for
// one register on the stack.
type emitter interface {
	broadcast(uniform *value, to register)
	load(column string, c int, to register)
	store(from register, column string, c int)
	loadState(word uint64, c int, to register)
	storeState(from register, word uint64, c int)
	spill(from register, stackSlot int)
	reload(stackSlot int, to register)
	move(from, to register)
	// compute does v's operation. dst may be one of the sources.
	compute(v *value, sources []register, dst register)
	// noteRare sets a bit for each lane of the mask, from that position up.
	noteRare(mask register, position int)
	// locateRows takes each lane's index into the table. loadPairs then loads an even entry with its neighbour,
	// for the even and the odd lanes, and unzip takes the first or the second of each pair.
	locateRows(index register, stackSlot int)
	loadPairs(entry uint64, halves [2]register)
	unzip(second bool, halves [2]register, dst register)
	// mergeLanes joins each lane with the one 8, 4, 2 and 1 further on, in that order, and returns the result.
	mergeLanes(partial *value, copies []register)
}

// expands reports whether the target lacks v's operation, or does better with others.
func (t *target) expands(v *value) bool {
	switch v.op {
	case opReverse:
		return t != neon
	case opScale, opRotate:
		return t != avx512
	case opTimes:
		return t == avx2
	case opFMS:
		return t == neon
	case opSelect:
		mask, no := v.args[0], v.args[2]
		isAnd := mask.op == opCompare && no == zero
		return t != avx512 && isAnd || t == neon && mask.isNegated()
	default:
		return false
	}
}

// leastElements is the fewest that the kernel's assembly takes.
func (k *kernel) leastElements(t *target) int {
	switch {
	case k.reduces():
		return partialLanes
	case k.generates():
		return stateLanes
	}
	return t.width
}

// unrollings lists how many copies each of the kernel's loops has. A later loop takes what an earlier one has left.
func (k *kernel) unrollings(t *target) []int {
	switch {
	case len(k.carried) > 0:
		return []int{k.leastElements(t) / t.width}
	case k.table, k.isWide:
		return []int{1}
	case k.isLatencyBound:
		return []int{8, 2, 1}
	case k.keepsOrder: // a copy keeps many values alive
		return []int{t.registers/16 + 1, 1}
	}
	return []int{4, 1}
}

// frame is what a kernel's loops share on one target.
type frame struct {
	*kernel
	*target
	emit emitter
	// stackSlots is the most that any of the loops needs.
	stackSlots int
}

func (f *frame) loops() []*body {
	var bodies []*body
	for _, copies := range f.unrollings(f.target) {
		bodies = append(bodies, newBody(f, copies))
	}
	return bodies
}

// code is instructions that have been chosen, and not yet written. A function's size on the stack must be written
// first, and is known only once they all are chosen.
type code []func()

func (c code) write() {
	for _, emit := range c {
		emit()
	}
}
