package main

import (
	"slices"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// instruction takes its operands in the order of Go's assembler: the last source first, and the destination last.
type instruction func(...operand.Op)

func three(emit func(a, b, c operand.Op)) instruction {
	return func(o ...operand.Op) { emit(o[0], o[1], o[2]) }
}

func two(emit func(a, b operand.Op)) instruction { return func(o ...operand.Op) { emit(o[0], o[1]) } }

// plain are the operations that are one instruction, the same for both targets.
var plain = map[opcode]instruction{
	opAdd: build.VADDPD, opSub: build.VSUBPD, opMul: build.VMULPD, opDiv: build.VDIVPD, opMin: build.VMINPD, opMax: build.VMAXPD,
	opSqrt: build.VSQRTPD, opScale: build.VSCALEFPD, opAnd: build.VANDPD, opOr: build.VORPD, opXor: build.VXORPD,
	opPlus: build.VPADDQ, opTimes: build.VPMULLQ, opTimesLow: build.VPMULUDQ, opShuffle: build.VPSHUFB,
	opLeft: build.VPSLLQ, opRight: build.VPSRLQ, opRotate: build.VPROLQ, opCompare: build.VCMPPD,
}

var particular = map[*target]map[opcode]instruction{
	avx2: {
		opRound: three(build.VROUNDPD), opTopBit: build.VMOVAPD, opBoth: build.VANDPD, opEither: build.VORPD,
		opSelect: func(o ...operand.Op) { build.VBLENDVPD(o[2], o[1], o[0], o[3]) },
	},
	avx512: {
		opRound: build.VRNDSCALEPD, opTopBit: two(build.VPMOVQ2M), opBoth: three(build.KANDB), opEither: three(build.KORB),
		opSelect: func(o ...operand.Op) { build.VBLENDMPD(o[1], o[0], o[2], o[3]) },
	},
}

// fused has the forms that overwrite a factor, and the addend.
var fused = map[opcode][2]instruction{
	opFMA:  {build.VFMADD213PD, build.VFMADD231PD},
	opFMS:  {build.VFMSUB213PD, build.VFMSUB231PD},
	opFNMA: {build.VFNMADD213PD, build.VFNMADD231PD},
}

func (f *frame) broadcast(v *value, to reg.Register) func() {
	return func() {
		switch {
		case v.op == opPattern && f.target == avx512:
			build.VBROADCASTI32X4(f.pool.address(v), to)
		case v.op == opPattern:
			build.VBROADCASTI128(f.pool.address(v), to)
		case v.name == "":
			build.VBROADCASTSD(f.pool.address(v), to)
		default:
			argument, err := build.Param(v.name).Resolve()
			must(err)
			build.VBROADCASTSD(argument.Addr, to)
		}
	}
}

// emit computes a value in one copy.
func (b *body) emit(s slot, sources []operand.Op) {
	if s.op == opEntry {
		b.emitEntries(s.value, sources[0])
		return
	}
	dst := b.destination(s)
	if forms, ok := fused[s.op]; ok {
		switch own := slices.Index(sources, operand.Op(dst)); own {
		case 0, 1:
			b.code(forms[0], sources[2], sources[1-own], dst)
		case -1:
			b.code(build.VMOVAPD, sources[2], dst)
			fallthrough
		default:
			b.code(forms[1], sources[0], sources[1], dst)
		}
		return
	}
	if slices.Contains([]opcode{opLeft, opRight, opRotate, opRound, opCompare}, s.op) {
		sources = append(sources, operand.U8(s.bits))
	}
	slices.Reverse(sources)
	emit := plain[s.op]
	if emit == nil {
		emit = particular[b.target][s.op]
	}
	b.code(emit, append(sources, dst)...)
}

// emitEntries loads an entry of each lane's row together with its neighbour, 16 bytes a
// lane, and then sorts them into two registers. That is several times quicker than two gathers.
func (b *body) emitEntries(v *value, index operand.Op) {
	if b.loaded[v] {
		return
	}
	if b.offsets == nil {
		b.loaded = map[*value]bool{}
		scratch := b.home(b.newHome(slot{&value{}, 0}))
		b.code(build.VMOVUPD, index, scratch)
		for lane := range b.width {
			b.offsets = append(b.offsets, build.GP64())
			b.code(two(build.MOVQ), scratch.Offset(8*lane), b.offsets[lane])
		}
	}
	temporary := [2]slot{{&value{}, 0}, {&value{}, 1}}
	halves := [2]reg.Register{b.take(temporary[0]), b.take(temporary[1])}
	for lane, offset := range b.offsets {
		from, to := operand.Mem{Base: b.pointers["table"], Index: offset, Scale: 8, Disp: 8 * int(v.bits&^1)}, halves[lane%2]
		switch {
		case lane < 2:
			b.code(build.VMOVUPD, from, part(to, reg.S128))
		case b.target == avx512:
			b.code(build.VINSERTF64X2, operand.U8(lane/2), from, to, to)
		default:
			b.code(func(o ...operand.Op) { build.VINSERTF128(o[0], o[1], o[2], o[3]) }, operand.U8(1), from, to, to)
		}
	}
	for _, w := range b.order {
		if w.op == opEntry && w.bits&^1 == v.bits&^1 {
			b.code([]instruction{build.VUNPCKLPD, build.VUNPCKHPD}[w.bits&1], halves[1], halves[0], b.take(slot{w, 0}))
			b.loaded[w] = true
		}
	}
	b.drop(temporary[0])
	b.drop(temporary[1])
}
