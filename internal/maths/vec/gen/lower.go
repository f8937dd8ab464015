package main

import "slices"

// This file puts a kernel's operations in order, and rewrites those that a target has no instruction for.

// ordered lists what the roots need, arguments first, and returns the roots' places in that list. A root may be nil.
//
// It works on copies, in which the operations that expands chooses are written in simpler ones. expands may be nil.
func (k *kernel) ordered(expands func(*value) bool, roots ...*value) (order, lowered []*value) {
	l := lowering{expands: expands, done: map[*value]*value{}}
	if k.keepsOrder {
		operations := reachable(roots)
		slices.SortFunc(operations, func(a, b *value) int { return a.serial - b.serial })
		for _, v := range operations {
			l.lower(v)
		}
	}
	for _, root := range roots {
		lowered = append(lowered, l.lower(root))
	}
	return l.order, lowered
}

type lowering struct {
	expands func(*value) bool
	// done has the copy of each value that has been met.
	done  map[*value]*value
	order []*value
}

// lower returns the copy of v, which is in the order after all that it needs.
func (l *lowering) lower(v *value) *value {
	switch {
	case v == nil:
		return nil
	case l.done[v] != nil:
		return l.done[v]
	case l.expands != nil && l.expands(v):
		l.done[v] = l.lower(expand(v))
		return l.done[v]
	}

	lowered := v // a leaf needs no copy
	if !v.isLeaf() {
		lowered = l.copyOperation(v)
	}
	l.done[v] = lowered
	l.order = append(l.order, lowered)
	return lowered
}

func (l *lowering) copyOperation(v *value) *value {
	// The longest chain goes first, so that short ones do not wait for it in registers.
	byHeight := slices.Clone(v.args)
	slices.SortStableFunc(byHeight, func(a, b *value) int { return b.height - a.height })
	for _, arg := range byHeight {
		l.lower(arg)
	}

	lowered := *v
	lowered.args = make([]*value, len(v.args))
	for i, arg := range v.args {
		lowered.args[i] = l.lower(arg)
	}
	return &lowered
}

// reachable lists the operations that the roots need.
func reachable(roots []*value) []*value {
	var operations []*value
	queue := slices.Clone(roots)
	for len(queue) > 0 {
		v := queue[0]
		queue = queue[1:]
		if v != nil && !v.isLeaf() && !slices.Contains(operations, v) {
			operations = append(operations, v)
			queue = append(queue, v.args...)
		}
	}
	return operations
}

// expand writes an operation in simpler ones, with the same result.
func expand(v *value) *value {
	a := v.args[0]
	switch v.op {
	case opScale: // in two halves, of which the first product is exact
		k := v.args[1]
		firstHalf := k.mul(half).round(down)
		return a.mul(powerOfTwo(firstHalf)).mul(powerOfTwo(k.sub(firstHalf)))
	case opTimes: // from products of 32 bits
		b := v.args[1]
		cross := apply(opTimesLow, a.right(32), b).plus(apply(opTimesLow, a, b.right(32)))
		return cross.left(32).plus(apply(opTimesLow, a, b))
	case opSelect:
		yes, no := v.args[1], v.args[2]
		if no == zero { // a mask has all the bits of its lanes set
			return a.and(yes)
		}
		opposite := a.args[0].is(opposites[a.bits], a.args[1])
		return opposite.pick(no, yes)
	case opFMS:
		b, c := v.args[1], v.args[2]
		if c.op == opNumber {
			return fma(a, b, constant(opNumber, c.bits^signBit.bits))
		}
		return fma(a, b, c.neg())
	case opRotate:
		return a.left(v.bits).or(a.right(64 - v.bits))
	case opReverse:
		return reversedByShuffles(a)
	default:
		panic("no expansion")
	}
}

var (
	// reversedNibbles has each group of four bits, reversed.
	reversedNibbles = &value{op: opPattern, pattern: [16]byte{0, 8, 4, 12, 2, 10, 6, 14, 1, 9, 5, 13, 3, 11, 7, 15}}
	// reversedBytes has the places of the bytes of two words, each reversed.
	reversedBytes = &value{op: opPattern, pattern: [16]byte{7, 6, 5, 4, 3, 2, 1, 0, 15, 14, 13, 12, 11, 10, 9, 8}}
)

// reversedByShuffles reverses the bits of each byte by looking up its two halves, and then the order of the bytes.
func reversedByShuffles(a *value) *value {
	lowNibblesReversed := func(x *value) *value {
		return apply(opShuffle, reversedNibbles, x.and(word(0x0f0f0f0f0f0f0f0f)))
	}
	eachByteReversed := lowNibblesReversed(a).left(4).or(lowNibblesReversed(a.right(4)))
	return apply(opShuffle, eachByteReversed, reversedBytes)
}
