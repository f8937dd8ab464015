package main

// target is an instruction set.
type target struct {
	name      string
	width     int // lanes in a register
	registers int // that values may have
	masks     int // registers for conditions, if it has such
	// accumulates says that a fused product can overwrite only its addend.
	accumulates bool
}

var (
	avx2   = &target{name: "AVX2", width: 4, registers: 16}
	avx512 = &target{name: "AVX512", width: 8, registers: 32, masks: 7}
	neon   = &target{name: "NEON", width: 2, registers: 29, accumulates: true}
)

// register is a vector register, or one for conditions.
type register struct {
	index int
	mask  bool
}

// emitter writes one kernel's instructions for one target. c is a copy of the loop's body, and a home is a register's room on the stack.
type emitter interface {
	broadcast(uniform *value, to register)
	load(column string, c int, to register)
	store(from register, column string, c int)
	loadState(word uint64, c int, to register)
	storeState(from register, word uint64, c int)
	spill(from register, home int)
	reload(home int, to register)
	move(from, to register)
	// compute does v's operation. dst may be one of the sources.
	compute(v *value, sources []register, dst register)
	// noteRare sets a bit for each lane of the mask, from that position up.
	noteRare(mask register, position int)
	// locateRows takes each lane's index into the table. loadPairs then loads an even entry with its neighbour,
	// for the even and the odd lanes, and unzip takes the first or the second of each pair.
	locateRows(index register, home int)
	loadPairs(entry uint64, halves [2]register)
	unzip(second bool, halves [2]register, dst register)
	// mergeLanes joins each lane with the one 8, 4, 2 and 1 further on, in that order, and returns the result.
	mergeLanes(partial *value, own []register)
}

// expands reports whether the target does better with other operations.
func (t *target) expands(v *value) bool {
	masks := v.op == opSelect && v.args[0].op == opCompare && v.args[2] == zero
	switch t {
	case avx512:
		return v.op == opReverse
	case avx2:
		return v.op == opReverse || v.op == opScale || v.op == opTimes || v.op == opRotate || masks
	}
	return v.op == opScale || v.op == opRotate || v.op == opFMS || masks || v.op == opSelect && v.args[0].isNegated()
}

// granule is the fewest elements that the kernel's assembly takes.
func (k *kernel) granule(t *target) int {
	switch {
	case k.reduces():
		return partialLanes
	case k.generates():
		return stateLanes
	}
	return t.width
}

// copies lists how many each of the kernel's loops has. A later loop takes what an earlier one has left.
func (k *kernel) copies(t *target) []int {
	switch {
	case len(k.carried) > 0:
		return []int{k.granule(t) / t.width}
	case k.table, k.broad:
		return []int{1}
	case k.waits:
		return []int{8, 2, 1}
	case k.recurs:
		return []int{t.registers/16 + 1, 1}
	}
	return []int{4, 1}
}

// frame is what a kernel's loops share.
type frame struct {
	*kernel
	*target
	emit  emitter
	homes int
}

func (f *frame) loops() (bodies []*body) {
	for _, copies := range f.copies(f.target) {
		bodies = append(bodies, newBody(f, copies))
	}
	return bodies
}

func run(code []func()) {
	for _, emit := range code {
		emit()
	}
}
