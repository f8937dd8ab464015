package main

import (
	"slices"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// body is one iteration of a loop, on several registers' worth of elements: its copies.
type body struct {
	allocator
	copies        int
	before, after []func()
	order         []*value
	successors    []*value        // of the carried values
	offsets       []reg.GPVirtual // of each lane's row in the table
	loaded        map[*value]bool // its entries
}

// task is a part of an iteration, with the slots that it reads.
type task struct {
	reads []slot
	run   func(sources []operand.Op)
}

// newBody keeps the constants in registers throughout, if those leave room for the rest.
func newBody(f *frame, copies int) *body {
	b := &body{allocator: newAllocator(f), copies: copies}
	tasks := b.plan()
	constants := slices.DeleteFunc(slices.Clone(b.order), func(v *value) bool { return !v.isUniform() })
	if len(constants)+copies*len(f.carried)+4 <= f.registers {
		for _, v := range constants {
			b.before = append(b.before, b.broadcast(v, b.fix(slot{v, 0})))
		}
		if b.perform(tasks); b.evictions == 0 {
			return b
		}
		b = &body{allocator: newAllocator(f), copies: copies}
		tasks = b.plan()
	}
	b.perform(tasks)
	return b
}

// plan takes each operation through all copies before the next, which keeps the processor busy along a long chain.
func (b *body) plan() (tasks []task) {
	roots := b.roots()
	if b.rare != nil && !b.searches() { // a rare lane keeps its old content, which may be the input
		roots[1] = b.rare.pick(column("dst"), b.result)
	}
	slices.Reverse(roots[2:]) // in this order, each word of the generator is dead when its successor is made
	b.order, roots = ordered(b.expands, append(roots[1:], roots[0])...)
	roots = append(roots[len(roots)-1:], roots[:len(roots)-1]...)
	slices.Reverse(roots[2:])
	b.successors = roots[2:]
	together := b.copies
	if len(b.carried) > 0 { // these are short, and their registers scarce
		together = 1
	}
	for first := 0; first < b.copies; first += together {
		for _, v := range b.order {
			for c := first; c < first+together && len(v.args) > 0; c++ {
				t := task{run: func(sources []operand.Op) { b.emit(slot{v, c}, sources) }}
				for _, arg := range v.args {
					t.reads = append(t.reads, slotOf(arg, c))
				}
				tasks = append(tasks, t)
			}
		}
		for c := first; c < first+together; c++ {
			tasks = append(tasks, b.finish(roots, c)...)
		}
	}
	return tasks
}

func (b *body) perform(tasks []task) {
	for time, t := range tasks {
		for _, s := range t.reads {
			b.reads[s] = append(b.reads[s], time)
		}
	}
	b.carry()
	for time, t := range tasks {
		b.now = time
		t.run(b.read(t.reads...))
	}
}

// finish notes one copy's rare lanes, stores its result, and passes on what it carries.
func (b *body) finish(roots []*value, c int) (tasks []task) {
	with := func(root *value, run func(source operand.Op)) {
		if root != nil {
			tasks = append(tasks, task{[]slot{slotOf(root, c)}, func(sources []operand.Op) { run(sources[0]) }})
		}
	}
	with(roots[0], func(mask operand.Op) {
		lanes := build.GP64()
		b.code(two(map[*target]func(a, b operand.Op){avx2: build.VMOVMSKPD, avx512: build.KMOVB}[b.target]), mask, lanes.As32())
		b.code(build.SHLQ, operand.U8(rareLanes-(b.copies-c)*b.width), lanes)
		b.code(two(build.ORQ), lanes, b.rareBits)
	})
	with(roots[1], func(result operand.Op) { b.code(build.VMOVUPD, result, b.element("dst", c)) })
	for j, v := range b.carried {
		with(roots[2+j], func(next operand.Op) {
			if own := b.places[slot{v, c}]; next != own {
				b.code(build.VMOVAPD, next, own)
			}
		})
	}
	return tasks
}

// destination gives a successor the register of its carried value, if that is not needed again.
func (b *body) destination(s slot) reg.Register {
	if j := slices.Index(b.successors, s.value); j >= 0 && len(b.reads[slot{b.carried[j], s.copy}]) == 0 {
		b.places[s], b.fixed[s] = b.places[slot{b.carried[j], s.copy}], true
		return b.places[s]
	}
	return b.take(s)
}

// carry gives the carried values their registers, and the code that fills and empties those.
func (b *body) carry() {
	for _, v := range b.carried {
		var own []reg.Register
		for c := range b.copies {
			r := b.fix(slot{v, c})
			if own = append(own, r); v.op == opPartial {
				b.before = append(b.before, b.broadcast(constant(opNumber, v.bits), r))
				continue
			}
			home := operand.Mem{Base: b.pointers["state"], Disp: 8 * (int(v.bits)*stateLanes + c*b.width)}
			b.before, b.after = append(b.before, func() { build.VMOVUPD(home, r) }), append(b.after, func() { build.VMOVUPD(r, home) })
		}
		if v.op == opPartial {
			b.after = append(b.after, func() { b.mergeLanes(v, own) })
		}
	}
}

// mergeLanes joins each lane with the one 8, 4, 2 and 1 further on, in that order.
func (b *body) mergeLanes(v *value, own []reg.Register) {
	join, first, spare := plain[v.merge], own[0], own[1]
	for count := len(own) / 2; count > 0; count /= 2 {
		for i := range count {
			join(own[i+count], own[i], own[i])
		}
	}
	if b.target == avx512 {
		build.VEXTRACTF64X4(operand.U8(1), first, part(spare, reg.S256))
		join(part(spare, reg.S256), part(first, reg.S256), part(first, reg.S256))
	}
	low, high := part(first, reg.S128), part(spare, reg.S128)
	build.VEXTRACTF128(operand.U8(1), part(first, reg.S256), high)
	join(high, low, low)
	build.VUNPCKHPD(low, low, high)
	join(high, low, low)
	result, err := build.Return(v.name).Resolve()
	must(err)
	build.VMOVSD(low, result.Addr)
}

func part(r reg.Register, spec reg.Spec) reg.Register {
	return reg.Vector.Lookup(r.(reg.Physical).PhysicalIndex(), spec)
}
