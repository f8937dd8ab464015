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

func newPool() *pool { return &pool{offsets: map[*value]int{}} }

// add stores a constant, if it is new, and returns where it is, in bytes. A number is stored so many times over.
func (p *pool) add(v *value, times int) int {
	if offset, known := p.offsets[v]; known {
		return offset
	}
	p.offsets[v] = wordBytes * len(p.words)
	if v.op == opPattern {
		p.words = append(p.words, binary.LittleEndian.Uint64(v.pattern[:8]), binary.LittleEndian.Uint64(v.pattern[8:]))
	} else {
		p.words = append(p.words, slices.Repeat([]uint64{v.bits}, times)...)
	}
	return p.offsets[v]
}

// x86 is the emitter for both.
type x86 struct {
	*target
	pool *pool
	// pointers has the register of each column, and of the table, the state or the flags.
	pointers map[string]reg.Register
	// index is the element in hand.
	index reg.GPVirtual
	// rareBits gathers the rare lanes of an iteration.
	rareBits reg.GPVirtual
	// stack points to the stack slots, which are aligned as registers are.
	stack reg.GPVirtual
	// rows has each lane's index into the table.
	rows []reg.GPVirtual
}

func (k *kernel) assembleX86(t *target, constants *pool) {
	build.TEXT(k.privateName()+t.name, 0, "func"+k.vectorSignature())
	x := &x86{
		target:   t,
		pool:     constants,
		pointers: map[string]reg.Register{},
		index:    build.GP64(),
		rareBits: build.GP64(),
		stack:    build.GP64(),
	}
	for _, name := range k.columns() {
		x.pointers[name] = build.Load(build.Param(name), build.GP64())
	}
	for _, extra := range k.extraPointers() {
		x.pointers[extra.name] = build.Load(build.Param(extra.name), build.GP64())
	}
	build.Load(build.Param("from"), x.index)
	if k.rare != nil {
		build.XORQ(x.rareBits, x.rareBits)
	}

	f := &frame{kernel: k, target: t, emit: x}
	bodies := f.loops()
	if f.stackSlots > 0 {
		// One slot more leaves room to round the pointer down.
		size := wordBytes * t.width
		build.LEAQ(build.AllocLocal(size*(f.stackSlots+1)).Offset(size), x.stack)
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

// loop repeats a body while so many elements are left.
func (x *x86) loop(b *body) {
	label := fmt.Sprint("by", b.copies)
	stride := b.copies * b.width
	end := build.GP64()
	length, err := build.Param("length").Resolve()
	must(err)

	b.before.write()
	build.JMP(operand.LabelRef(label + "Test"))
	build.Label(label)
	b.iteration.write()
	build.ADDQ(operand.U8(stride), x.index)
	if b.flags { // the iteration's bits are at the top of the word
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
	b.after.write()
}

// whole names a register, and part names its first bytes.
func (x *x86) whole(r register) reg.Register {
	if r.mask {
		return reg.Opmask.Lookup(reg.Index(r.index), reg.S64)
	}
	if x.target == avx512 {
		return part(r, reg.S512)
	}
	return part(r, reg.S256)
}

func part(r register, spec reg.Spec) reg.Register { return reg.Vector.Lookup(reg.Index(r.index), spec) }

func (x *x86) element(name string, c int) operand.Mem {
	return operand.Mem{Base: x.pointers[name], Index: x.index, Scale: wordBytes, Disp: wordBytes * c * x.width}
}

func (x *x86) state(word uint64, c int) operand.Mem {
	return operand.Mem{Base: x.pointers["state"], Disp: wordBytes * (int(word)*stateLanes + c*x.width)}
}

func (x *x86) onStack(index int) operand.Mem {
	return operand.Mem{Base: x.stack, Disp: wordBytes * index * x.width}
}

func (x *x86) constant(v *value) operand.Mem {
	return operand.NewDataAddr(operand.NewStaticSymbol("constants"), x.pool.add(v, 1))
}
