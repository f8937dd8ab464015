package main

import (
	"encoding/binary"
	"fmt"
	"slices"

	"github.com/mmcloughlin/avo/attr"
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// This file emits a kernel's loops for AVX2 and AVX-512, through avo. x86ops.go has their instructions.

// pool is the read-only data that holds the constants.
type pool struct {
	words   []uint64
	offsets map[*value]int
}

// offset returns where a constant is, in bytes. A number is stored so many times over.
func (p *pool) offset(v *value, times int) int {
	if _, known := p.offsets[v]; !known {
		if p.offsets[v] = 8 * len(p.words); v.op == opPattern {
			p.words = append(p.words, binary.LittleEndian.Uint64(v.pattern[:8]), binary.LittleEndian.Uint64(v.pattern[8:]))
		} else {
			p.words = append(p.words, slices.Repeat([]uint64{v.bits}, times)...)
		}
	}
	return p.offsets[v]
}

// x86 is the emitter for both.
type x86 struct {
	*target
	pool     *pool
	pointers map[string]reg.Register
	index    reg.GPVirtual
	rareBits reg.GPVirtual
	stack    reg.GPVirtual   // points to the homes, which are aligned as registers are
	rows     []reg.GPVirtual // each lane's index into the table
}

func (k *kernel) assembleX86(t *target, constants *pool) {
	build.TEXT(k.private()+t.name, 0, "func"+k.vectorSignature())
	x := &x86{target: t, pool: constants, pointers: map[string]reg.Register{}, index: build.GP64(), rareBits: build.GP64(), stack: build.GP64()}
	for _, name := range k.columns() {
		x.pointers[name] = build.Load(build.Param(name), build.GP64())
	}
	if k.table {
		x.pointers["table"] = build.Load(build.Param("table"), build.GP64())
	}
	if k.generates() {
		x.pointers["state"] = build.Load(build.Param("state"), build.GP64())
	}
	if k.flags {
		x.pointers["flags"] = build.Load(build.Param("flags"), build.GP64())
	}
	build.Load(build.Param("from"), x.index)
	if k.rare != nil {
		build.XORQ(x.rareBits, x.rareBits)
	}
	f := &frame{kernel: k, target: t, emit: x}
	bodies := f.loops()
	if size := 8 * t.width; f.homes > 0 {
		build.LEAQ(build.AllocLocal(size*(f.homes+1)).Offset(size), x.stack)
		build.ANDQ(operand.I8(-size), x.stack)
	} else {
		build.Attributes(attr.NOSPLIT)
	}
	for _, b := range bodies {
		x.loop(b)
	}
	if k.stops() {
		build.Label("end")
		build.Store(x.rareBits, build.Return("rare"))
	}
	build.Store(x.index, build.Return("done"))
	build.VZEROUPPER()
	build.RET()
}

func (x *x86) loop(b *body) {
	label, stride, end := fmt.Sprint("by", b.copies), b.copies*b.width, build.GP64()
	length, err := build.Param("length").Resolve()
	must(err)
	run(b.before)
	build.JMP(operand.LabelRef(label + "Test"))
	build.Label(label)
	run(b.within)
	build.ADDQ(operand.U8(stride), x.index)
	if b.flags {
		build.SHRQ(operand.U8(rareLanes-partialLanes), x.rareBits)
		build.MOVW(x.rareBits.As16(), operand.Mem{Base: x.pointers["flags"]})
		build.ADDQ(operand.U8(partialLanes/8), x.pointers["flags"])
		build.XORQ(x.rareBits, x.rareBits)
	}
	if b.stops() {
		build.TESTQ(x.rareBits, x.rareBits)
		build.JNE(operand.LabelRef("end"))
	}
	build.Label(label + "Test")
	build.LEAQ(operand.Mem{Base: x.index, Disp: stride}, end)
	build.CMPQ(end, length.Addr)
	build.JLE(operand.LabelRef(label))
	run(b.after)
}

// whole names a register, and part names its first bytes.
func (x *x86) whole(r register) reg.Register {
	if r.mask {
		return reg.Opmask.Lookup(reg.Index(r.index), reg.S64)
	}
	return part(r, map[*target]reg.Spec{avx2: reg.S256, avx512: reg.S512}[x.target])
}

func part(r register, spec reg.Spec) reg.Register { return reg.Vector.Lookup(reg.Index(r.index), spec) }

func (x *x86) element(name string, c int) operand.Mem {
	return operand.Mem{Base: x.pointers[name], Index: x.index, Scale: 8, Disp: 8 * c * x.width}
}

func (x *x86) state(word uint64, c int) operand.Mem {
	return operand.Mem{Base: x.pointers["state"], Disp: 8 * (int(word)*stateLanes + c*x.width)}
}

func (x *x86) home(index int) operand.Mem {
	return operand.Mem{Base: x.stack, Disp: 8 * index * x.width}
}

func (x *x86) constant(v *value) operand.Mem {
	return operand.NewDataAddr(operand.NewStaticSymbol("constants"), x.pool.offset(v, 1))
}
