package main

import (
	"math"
	"slices"
)

// value is 64 bits in each lane, or a mask, with the operation that makes it.
// Every operation is one that IEEE 754 or integer arithmetic defines to the last
// bit, so all the code that is emitted from a value agrees by construction.
type value struct {
	op     opcode
	args   []*value
	bits   uint64 // of a constant; otherwise a count, a predicate or a mode
	name   string // of a parameter
	height int    // the longest chain of operations behind it
	serial int    // its place among all that were made
	// pattern is what a shuffle indexes, or the indices that it takes.
	pattern [16]byte
	// next is a carried value's successor, and merge joins its lanes at the end of a reduction.
	next  *value
	merge opcode
}

type opcode int

const (
	// Leaves.
	opNumber opcode = iota
	opWord
	opPattern
	opColumn
	opWordColumn
	opScalar
	opWordScalar
	opPartial // of a reduction
	opState   // of a generator

	// Floating point. Min and max are x86's: they give the second argument unless the first wins.
	opAdd
	opSub
	opMul
	opDiv
	opMin
	opMax
	opSqrt
	opRound
	opFMA  // a·b + c
	opFMS  // a·b − c
	opFNMA // c − a·b
	opScale
	opSelect
	opEntry // of a table's row

	// Words.
	opAnd
	opOr
	opXor
	opPlus
	opTimes
	opTimesLow // of the low halves
	opLeft
	opRight
	opRotate
	opReverse
	opShuffle

	// Masks.
	opCompare
	opTopBit
	opBoth
	opEither
)

func (v *value) isMask() bool { return v.op >= opCompare }

func (v *value) isFused() bool { return v.op == opFMA || v.op == opFMS || v.op == opFNMA }

func (v *value) isWord() bool {
	return v.op >= opAnd && !v.isMask() || v.op == opWord || v.op == opWordColumn || v.op == opWordScalar || v.op == opState
}

// isUniform reports whether all lanes of all iterations share the value.
func (v *value) isUniform() bool {
	return v.op <= opPattern || v.op == opScalar || v.op == opWordScalar
}

func apply(op opcode, args ...*value) *value { return counted(op, 0, args...) }

var made int

func counted(op opcode, count uint64, args ...*value) *value {
	made++
	v := &value{op: op, bits: count, args: args, serial: made}
	for _, arg := range args {
		v.height = max(v.height, arg.height+1)
	}
	return v
}

var constants = map[[2]uint64]*value{}

func constant(op opcode, bits uint64) *value {
	key := [2]uint64{uint64(op), bits}
	if constants[key] == nil {
		constants[key] = &value{op: op, bits: bits}
	}
	return constants[key]
}

func num(x float64) *value    { return constant(opNumber, math.Float64bits(x)) }
func word(bits uint64) *value { return constant(opWord, bits) }

var (
	zero, one, half  = num(0), num(1), num(0.5)
	infinity, nan    = num(math.Inf(1)), num(math.NaN())
	negativeInfinity = num(math.Inf(-1))
	signBit          = word(1 << 63)
)

func (v *value) add(w *value) *value { return apply(opAdd, v, w) }
func (v *value) sub(w *value) *value { return apply(opSub, v, w) }
func (v *value) mul(w *value) *value { return apply(opMul, v, w) }
func (v *value) div(w *value) *value { return apply(opDiv, v, w) }
func (v *value) sqrt() *value        { return apply(opSqrt, v) }
func (v *value) neg() *value         { return v.xor(signBit) }
func (v *value) abs() *value         { return v.and(word(1<<63 - 1)) }

// atMost and atLeast keep a NaN in v.
func (v *value) atMost(w *value) *value  { return apply(opMin, w, v) }
func (v *value) atLeast(w *value) *value { return apply(opMax, w, v) }

// The modes of rounding, as x86 numbers them.
const (
	toEven = 8
	down   = 9
	up     = 10
)

func (v *value) round(mode uint64) *value { return counted(opRound, mode, v) }

// scale returns v·2ᵏ, rounded once, for a whole k within ±1100 and a v near 1.
func (v *value) scale(k *value) *value { return apply(opScale, v, k) }

func fma(a, b, c *value) *value  { return apply(opFMA, a, b, c) }
func fms(a, b, c *value) *value  { return apply(opFMS, a, b, c) }
func fnma(a, b, c *value) *value { return apply(opFNMA, a, b, c) }

// polynomial is Horner's rule, for coefficients from the constant term up.
func polynomial(x *value, coefficients []float64) *value {
	sum := num(coefficients[len(coefficients)-1])
	for i := len(coefficients) - 2; i >= 0; i-- {
		sum = fma(sum, x, num(coefficients[i]))
	}
	return sum
}

func (v *value) and(w *value) *value        { return apply(opAnd, v, w) }
func (v *value) or(w *value) *value         { return apply(opOr, v, w) }
func (v *value) xor(w *value) *value        { return apply(opXor, v, w) }
func (v *value) plus(w *value) *value       { return apply(opPlus, v, w) }
func (v *value) times(w *value) *value      { return apply(opTimes, v, w) }
func (v *value) left(count uint64) *value   { return counted(opLeft, count, v) }
func (v *value) right(count uint64) *value  { return counted(opRight, count, v) }
func (v *value) rotate(count uint64) *value { return counted(opRotate, count, v) }
func (v *value) reverse() *value            { return apply(opReverse, v) }

// The predicates, as x86 numbers them. The negated ones hold for NaN.
const (
	equal     = 0x00
	unordered = 0x03
	notEqual  = 0x04
	less      = 0x11
	lessEqual = 0x12
	notLess   = 0x15
	bothKnown = 0x07
)

// opposites are those of the negated predicates, which Arm lacks.
var opposites = map[uint64]uint64{unordered: bothKnown, notEqual: equal, notLess: less}

func (v *value) isNegated() bool {
	_, negated := opposites[v.bits]
	return v.op == opCompare && negated
}

func (v *value) is(predicate uint64, w *value) *value { return counted(opCompare, predicate, v, w) }
func (v *value) isNaN() *value                        { return v.is(unordered, v) }
func (v *value) topBit() *value                       { return apply(opTopBit, v) }
func (v *value) both(w *value) *value                 { return apply(opBoth, v, w) }
func (v *value) either(w *value) *value               { return apply(opEither, v, w) }

// pick takes yes in the lanes of the mask v, and no in the others.
func (v *value) pick(yes, no *value) *value { return apply(opSelect, v, yes, no) }

// entry is element index + offset of the kernel's table.
func entry(index *value, offset uint64) *value { return counted(opEntry, offset, index) }

// shifter, added to a number of less than 2⁵¹, rounds it to a whole one, which its low bits then hold.
var shifter = num(0x1.8p52)

// powerOfTwo returns 2ᵏ for a whole k from −1022 to 1023.
func powerOfTwo(k *value) *value { return k.add(num(0x1.8p52 + 1023)).left(52) }

// ordered lists what the roots need, arguments first. It works on copies, in which the chosen operations are expanded.
func (k *kernel) ordered(expands func(*value) bool, roots ...*value) (order, lowered []*value) {
	seen := map[*value]*value{}
	var visit func(v *value) *value
	visit = func(v *value) *value {
		switch {
		case v == nil || seen[v] != nil:
		case expands != nil && expands(v):
			seen[v] = visit(expand(v))
		case len(v.args) == 0:
			seen[v], order = v, append(order, v)
		default:
			own := *v
			own.args = make([]*value, len(v.args))
			// The longest chain goes first, so that short ones do not wait for it in registers.
			for _, arg := range slices.SortedStableFunc(slices.Values(v.args), func(a, b *value) int { return b.height - a.height }) {
				visit(arg)
			}
			for i, arg := range v.args {
				own.args[i] = visit(arg)
			}
			seen[v], order = &own, append(order, &own)
		}
		return seen[v]
	}
	if k.recurs {
		for _, v := range slices.SortedFunc(slices.Values(reachable(roots)), func(a, b *value) int { return a.serial - b.serial }) {
			visit(v)
		}
	}
	for _, root := range roots {
		lowered = append(lowered, visit(root))
	}
	return order, lowered
}

// reachable lists the operations that the roots need.
func reachable(roots []*value) (all []*value) {
	for pending := slices.Clone(roots); len(pending) > 0; pending = pending[1:] {
		if v := pending[0]; v != nil && len(v.args) > 0 && !slices.Contains(all, v) {
			all, pending = append(all, v), append(pending, v.args...)
		}
	}
	return all
}

var (
	reversedNibbles = &value{op: opPattern, pattern: [16]byte{0, 8, 4, 12, 2, 10, 6, 14, 1, 9, 5, 13, 3, 11, 7, 15}}
	reversedBytes   = &value{op: opPattern, pattern: [16]byte{7, 6, 5, 4, 3, 2, 1, 0, 15, 14, 13, 12, 11, 10, 9, 8}}
)

// expand writes an operation in simpler ones, with the same result.
func expand(v *value) *value {
	a := v.args[0]
	switch v.op {
	case opScale: // the first product is exact
		first := v.args[1].mul(half).round(down)
		return a.mul(powerOfTwo(first)).mul(powerOfTwo(v.args[1].sub(first)))
	case opTimes:
		b := v.args[1]
		cross := apply(opTimesLow, a.right(32), b).plus(apply(opTimesLow, a, b.right(32)))
		return cross.left(32).plus(apply(opTimesLow, a, b))
	case opSelect:
		if v.args[2] == zero { // a mask fills its lanes
			return a.and(v.args[1])
		}
		return a.args[0].is(opposites[a.bits], a.args[1]).pick(v.args[2], v.args[1])
	case opFMS:
		if c := v.args[2]; c.op == opNumber {
			return fma(a, v.args[1], constant(opNumber, c.bits^1<<63))
		}
		return fma(a, v.args[1], v.args[2].neg())
	case opRotate:
		return a.left(v.bits).or(a.right(64 - v.bits))
	case opReverse:
		flipped := func(nibbles *value) *value {
			return apply(opShuffle, reversedNibbles, nibbles.and(word(0x0f0f0f0f0f0f0f0f)))
		}
		return apply(opShuffle, flipped(a).left(4).or(flipped(a.right(4))), reversedBytes)
	default:
		panic("no expansion")
	}
}
