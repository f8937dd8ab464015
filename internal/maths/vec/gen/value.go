package main

import "math"

// value is 64 bits in each lane, or a mask, with the operation that makes it.
// Every operation is one that IEEE 754 or integer arithmetic defines to the last
// bit, so all the code that is emitted from a value agrees by construction.
type value struct {
	op   opcode
	args []*value
	// bits are those of a constant. For an operation they are a count, a predicate or a mode.
	bits uint64
	// name is that of a parameter.
	name string
	// height is the longest chain of operations behind it.
	height int
	// serial is its place among all the operations that were made.
	serial int
	// pattern is what a shuffle indexes, or the indices that it takes.
	pattern [16]byte
	// next is a carried value's successor, and merge joins its lanes at the end of a reduction.
	next  *value
	merge opcode
}

// opcode is an operation. The tests below count on the order of the groups.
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

func (v *value) isLeaf() bool { return len(v.args) == 0 }

func (v *value) isMask() bool { return v.op >= opCompare }

func (v *value) isFused() bool { return v.op == opFMA || v.op == opFMS || v.op == opFNMA }

func (v *value) isWord() bool {
	switch v.op {
	case opWord, opWordColumn, opWordScalar, opState:
		return true
	default:
		return v.op >= opAnd && !v.isMask()
	}
}

// isUniform reports whether all lanes of all iterations share the value.
func (v *value) isUniform() bool {
	return v.op <= opPattern || v.op == opScalar || v.op == opWordScalar
}

// apply returns a new operation. Equal ones are not shared: to compute something once, keep it in a variable.
func apply(op opcode, args ...*value) *value { return counted(op, 0, args...) }

// made counts the operations.
var made int

// counted is apply for an operation with a count, a predicate or a mode.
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

// num and word return constants.
func num(x float64) *value    { return constant(opNumber, math.Float64bits(x)) }
func word(bits uint64) *value { return constant(opWord, bits) }

var (
	zero             = num(0)
	one              = num(1)
	half             = num(0.5)
	infinity         = num(math.Inf(1))
	negativeInfinity = num(math.Inf(-1))
	nan              = num(math.NaN())
	smallestNormal   = num(0x1p-1022)
	signBit          = word(1 << 63)
)

// The layout of a float64.
const (
	mantissaBits = 52
	exponentBias = 1023
)

func (v *value) add(w *value) *value { return apply(opAdd, v, w) }
func (v *value) sub(w *value) *value { return apply(opSub, v, w) }
func (v *value) mul(w *value) *value { return apply(opMul, v, w) }
func (v *value) div(w *value) *value { return apply(opDiv, v, w) }
func (v *value) sqrt() *value        { return apply(opSqrt, v) }
func (v *value) neg() *value         { return v.xor(signBit) }
func (v *value) abs() *value         { return v.and(word(1<<63 - 1)) }

func (v *value) square() *value { return v.mul(v) }

// negativeAbs returns −|v|.
func (v *value) negativeAbs() *value { return v.or(signBit) }

// withSignOf gives a v that is not negative the sign of w.
func (v *value) withSignOf(w *value) *value { return v.or(w.and(signBit)) }

// timesSignOf negates v where w has its sign bit set.
func (v *value) timesSignOf(w *value) *value { return v.xor(w.and(signBit)) }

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

// These are a·b + c, a·b − c and c − a·b, each rounded once.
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

// These take the bits of a lane as a whole number, modulo 2⁶⁴.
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

// These return masks.
func (v *value) is(predicate uint64, w *value) *value { return counted(opCompare, predicate, v, w) }
func (v *value) isNaN() *value                        { return v.is(unordered, v) }
func (v *value) topBit() *value                       { return apply(opTopBit, v) }
func (v *value) both(w *value) *value                 { return apply(opBoth, v, w) }
func (v *value) either(w *value) *value               { return apply(opEither, v, w) }

// hasBit marks the lanes in which that bit is set, counting from the lowest.
func (v *value) hasBit(bit uint64) *value { return v.left(63 - bit).topBit() }

// outside marks the lanes that are not strictly between the ends, NaN included.
func outside(x *value, low, high float64) *value {
	return num(low).is(notLess, x).either(x.is(notLess, num(high)))
}

// asNumber is 1 in the lanes of the mask v, and 0 in the others.
func (v *value) asNumber() *value { return v.pick(one, zero) }

// pick takes yes in the lanes of the mask v, and no in the others.
func (v *value) pick(yes, no *value) *value { return apply(opSelect, v, yes, no) }

// entry is element index + offset of the kernel's table.
func entry(index *value, offset uint64) *value { return counted(opEntry, offset, index) }

// shifter, added to a number of less than 2⁵¹, rounds it to a whole one, which its low bits then hold.
var shifter = num(0x1.8p52)

// powerOfTwo returns 2ᵏ for a whole k from −1022 to 1023.
func powerOfTwo(k *value) *value { return k.add(num(0x1.8p52 + exponentBias)).left(mantissaBits) }
