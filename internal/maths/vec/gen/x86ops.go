package main

import (
	"slices"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// instruction takes its operands in the order of Go's assembler: the last source first, and the destination last.
type instruction func(...operand.Op)

// three and two adapt avo's functions with a fixed number of operands.
func three(emit func(a, b, c operand.Op)) instruction {
	return func(o ...operand.Op) { emit(o[0], o[1], o[2]) }
}

func two(emit func(a, b operand.Op)) instruction { return func(o ...operand.Op) { emit(o[0], o[1]) } }

// plain are the operations that are one instruction, the same for both targets.
var plain = map[opcode]instruction{
	opAdd:      build.VADDPD,
	opSub:      build.VSUBPD,
	opMul:      build.VMULPD,
	opDiv:      build.VDIVPD,
	opMin:      build.VMINPD,
	opMax:      build.VMAXPD,
	opSqrt:     build.VSQRTPD,
	opScale:    build.VSCALEFPD,
	opAnd:      build.VANDPD,
	opOr:       build.VORPD,
	opXor:      build.VXORPD,
	opPlus:     build.VPADDQ,
	opTimes:    build.VPMULLQ,
	opTimesLow: build.VPMULUDQ,
	opShuffle:  build.VPSHUFB,
	opLeft:     build.VPSLLQ,
	opRight:    build.VPSRLQ,
	opRotate:   build.VPROLQ,
	opCompare:  build.VCMPPD,
}

// particular are those for which each target has its own.
var particular = map[*target]map[opcode]instruction{
	avx2: {
		opRound:  three(build.VROUNDPD),
		opTopBit: build.VMOVAPD,
		opBoth:   build.VANDPD,
		opEither: build.VORPD,
		opSelect: func(o ...operand.Op) { build.VBLENDVPD(o[2], o[1], o[0], o[3]) },
	},
	avx512: {
		opRound:  build.VRNDSCALEPD,
		opTopBit: two(build.VPMOVQ2M),
		opBoth:   three(build.KANDB),
		opEither: three(build.KORB),
		opSelect: func(o ...operand.Op) { build.VBLENDMPD(o[1], o[0], o[2], o[3]) },
	},
}

// fusedForms are the two forms of a fused product, which differ in the operand that they overwrite.
type fusedForms struct {
	overFactor instruction
	overAddend instruction
}

var fused = map[opcode]fusedForms{
	opFMA:  {build.VFMADD213PD, build.VFMADD231PD},
	opFMS:  {build.VFMSUB213PD, build.VFMSUB231PD},
	opFNMA: {build.VFNMADD213PD, build.VFNMADD231PD},
}

func (x *x86) broadcast(v *value, to register) {
	switch {
	case v.op == opPattern && x.target == avx512:
		build.VBROADCASTI32X4(x.constant(v), x.whole(to))
	case v.op == opPattern:
		build.VBROADCASTI128(x.constant(v), x.whole(to))
	case v.name == "":
		build.VBROADCASTSD(x.constant(v), x.whole(to))
	default:
		argument, err := build.Param(v.name).Resolve()
		must(err)
		build.VBROADCASTSD(argument.Addr, x.whole(to))
	}
}

func (x *x86) load(column string, c int, to register) {
	build.VMOVUPD(x.element(column, c), x.whole(to))
}
func (x *x86) store(from register, column string, c int) {
	build.VMOVUPD(x.whole(from), x.element(column, c))
}
func (x *x86) loadState(word uint64, c int, to register) {
	build.VMOVUPD(x.state(word, c), x.whole(to))
}
func (x *x86) storeState(from register, word uint64, c int) {
	build.VMOVUPD(x.whole(from), x.state(word, c))
}
func (x *x86) spill(from register, stackSlot int) {
	transfer(from)(x.whole(from), x.onStack(stackSlot))
}
func (x *x86) reload(stackSlot int, to register) { transfer(to)(x.onStack(stackSlot), x.whole(to)) }
func (x *x86) move(from, to register)            { build.VMOVAPD(x.whole(from), x.whole(to)) }

// transfer is the instruction that takes a register to or from memory.
func transfer(r register) instruction {
	if r.mask {
		return two(build.KMOVB)
	}
	return build.VMOVUPD
}

func (x *x86) compute(v *value, sources []register, dst register) {
	if forms, ok := fused[v.op]; ok {
		x.computeFused(forms, sources[0], sources[1], sources[2], dst)
		return
	}

	var operands []operand.Op
	for _, r := range sources {
		operands = append(operands, x.whole(r))
	}
	if slices.Contains([]opcode{opLeft, opRight, opRotate, opRound, opCompare}, v.op) {
		operands = append(operands, operand.U8(v.bits))
	}
	slices.Reverse(operands)
	operands = append(operands, x.whole(dst))

	emit := plain[v.op]
	if emit == nil {
		emit = particular[x.target][v.op]
	}
	emit(operands...)
}

// computeFused joins a·b with c. The instruction overwrites one of the three, so c is first copied if dst is none.
func (x *x86) computeFused(forms fusedForms, a, b, c, dst register) {
	switch dst {
	case a:
		forms.overFactor(x.whole(c), x.whole(b), x.whole(dst))
	case b:
		forms.overFactor(x.whole(c), x.whole(a), x.whole(dst))
	case c:
		forms.overAddend(x.whole(a), x.whole(b), x.whole(dst))
	default:
		x.move(c, dst)
		forms.overAddend(x.whole(a), x.whole(b), x.whole(dst))
	}
}

func (x *x86) noteRare(mask register, position int) {
	lanes := build.GP64()
	if x.target == avx512 {
		build.KMOVB(x.whole(mask), lanes.As32())
	} else {
		build.VMOVMSKPD(x.whole(mask), lanes.As32())
	}
	build.SHLQ(operand.U8(position), lanes)
	build.ORQ(lanes, x.rareBits)
}

func (x *x86) locateRows(index register, stackSlot int) {
	x.spill(index, stackSlot)
	x.rows = nil
	for lane := range x.width {
		x.rows = append(x.rows, build.GP64())
		build.MOVQ(x.onStack(stackSlot).Offset(wordBytes*lane), x.rows[lane])
	}
}

func (x *x86) loadPairs(entry uint64, halves [2]register) {
	for lane, row := range x.rows {
		from := operand.Mem{Base: x.pointers["table"], Index: row, Scale: wordBytes, Disp: wordBytes * int(entry)}
		to := x.whole(halves[lane%2])
		switch {
		case lane < 2:
			build.VMOVUPD(from, part(halves[lane], reg.S128))
		case x.target == avx512:
			build.VINSERTF64X2(operand.U8(lane/2), from, to, to)
		default:
			build.VINSERTF128(operand.U8(1), from, to, to)
		}
	}
}

func (x *x86) unzip(second bool, halves [2]register, dst register) {
	unpack := build.VUNPCKLPD
	if second {
		unpack = build.VUNPCKHPD
	}
	unpack(x.whole(halves[1]), x.whole(halves[0]), x.whole(dst))
}

func (x *x86) mergeLanes(v *value, copies []register) {
	join := plain[v.merge]
	for count := len(copies) / 2; count > 0; count /= 2 {
		for i := range count {
			join(x.whole(copies[i+count]), x.whole(copies[i]), x.whole(copies[i]))
		}
	}

	// Then the upper half of the first register joins its lower half, until one lane is left.
	first, spare := copies[0], copies[1]
	if x.target == avx512 {
		build.VEXTRACTF64X4(operand.U8(1), x.whole(first), part(spare, reg.S256))
		join(part(spare, reg.S256), part(first, reg.S256), part(first, reg.S256))
	}
	low := part(first, reg.S128)
	high := part(spare, reg.S128)
	build.VEXTRACTF128(operand.U8(1), part(first, reg.S256), high)
	join(high, low, low)
	build.VUNPCKHPD(low, low, high)
	join(high, low, low)
	result, err := build.Return(v.name).Resolve()
	must(err)
	build.VMOVSD(low, result.Addr)
}
