package main

import (
	"encoding/binary"
	"fmt"

	"github.com/mmcloughlin/avo/attr"
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// This file emits a kernel's loops. body.go emits their bodies.

// target is an instruction set.
type target struct {
	name      string
	width     int // lanes in a register
	registers int
	spec      reg.Spec
}

var (
	avx2   = &target{"AVX2", 4, 16, reg.S256}
	avx512 = &target{"AVX512", 8, 32, reg.S512}
)

// expands reports whether the target does better with other operations.
func (t *target) expands(v *value) bool {
	masks := v.op == opSelect && v.args[0].op == opCompare && v.args[2] == zero
	return v.op == opReverse || t == avx2 && (v.op == opScale || v.op == opTimes || v.op == opRotate || masks)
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

// pool is the read-only data that holds the constants.
type pool struct {
	base    operand.Mem
	words   []uint64
	offsets map[*value]int
}

func (p *pool) address(v *value) operand.Mem {
	if _, known := p.offsets[v]; !known {
		if p.offsets[v] = 8 * len(p.words); v.op == opPattern {
			p.words = append(p.words, binary.LittleEndian.Uint64(v.pattern[:8]), binary.LittleEndian.Uint64(v.pattern[8:]))
		} else {
			p.words = append(p.words, v.bits)
		}
	}
	return p.base.Offset(p.offsets[v])
}

// frame is what a kernel's loops share.
type frame struct {
	*kernel
	*target
	pool     *pool
	pointers map[string]reg.Register
	index    reg.GPVirtual
	rareBits reg.GPVirtual
	// stack points to room for so many registers, aligned as they are.
	stack reg.GPVirtual
	homes int
}

func (f *frame) element(name string, c int) operand.Mem {
	return operand.Mem{Base: f.pointers[name], Index: f.index, Scale: 8, Disp: 8 * c * f.width}
}

func (f *frame) home(index int) operand.Mem {
	f.homes = max(f.homes, index+1)
	return operand.Mem{Base: f.stack, Disp: 8 * index * f.width}
}

// copies lists how many each of the kernel's loops has. A later loop takes what an earlier one has left.
func (k *kernel) copies(t *target) []int {
	switch {
	case len(k.carried) > 0:
		return []int{k.granule(t) / t.width}
	case k.table:
		return []int{1}
	case k.common:
		return []int{8, 2, 1}
	}
	return []int{4, 1}
}

func (k *kernel) assemble(t *target, constants *pool) {
	build.TEXT(k.private()+t.name, 0, "func"+k.vectorSignature())
	f := &frame{kernel: k, target: t, pool: constants, pointers: map[string]reg.Register{}, index: build.GP64(), rareBits: build.GP64(), stack: build.GP64()}
	for _, name := range k.columns() {
		f.pointers[name] = build.Load(build.Param(name).Base(), build.GP64())
	}
	if k.table {
		f.pointers["table"] = build.Load(build.Param("table").Base(), build.GP64())
	}
	if k.generates() {
		f.pointers["state"] = build.Load(build.Param("state"), build.GP64())
	}
	build.Load(build.Param("from"), f.index)
	if k.rare != nil {
		build.XORQ(f.rareBits, f.rareBits)
	}
	var bodies []*body
	for _, copies := range k.copies(t) {
		bodies = append(bodies, newBody(f, copies))
	}
	if size := 8 * t.width; f.homes > 0 {
		build.LEAQ(build.AllocLocal(size*(f.homes+1)).Offset(size), f.stack)
		build.ANDQ(operand.I8(-size), f.stack)
	} else {
		build.Attributes(attr.NOSPLIT)
	}
	for _, b := range bodies {
		b.loop()
	}
	if k.rare != nil {
		build.Label("end")
		build.Store(f.rareBits, build.Return("rare"))
	}
	build.Store(f.index, build.Return("done"))
	build.VZEROUPPER()
	build.RET()
}

func (b *body) loop() {
	label, stride, end := fmt.Sprint("by", b.copies), b.copies*b.width, build.GP64()
	length, err := build.Param(b.columns()[0]).Len().Resolve()
	must(err)
	run(b.before)
	build.JMP(operand.LabelRef(label + "Test"))
	build.Label(label)
	run(b.within)
	build.ADDQ(operand.U8(stride), b.index)
	if b.rare != nil {
		build.TESTQ(b.rareBits, b.rareBits)
		build.JNE(operand.LabelRef("end"))
	}
	build.Label(label + "Test")
	build.LEAQ(operand.Mem{Base: b.index, Disp: stride}, end)
	build.CMPQ(end, length.Addr)
	build.JLE(operand.LabelRef(label))
	run(b.after)
}

func run(code []func()) {
	for _, emit := range code {
		emit()
	}
}
