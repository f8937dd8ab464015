package main

import "fmt"

// Go's assembler lacks most of NEON's floating-point instructions. So each is written as its 32 bits, with Arm's own
// spelling beside it.

// encoding is an instruction with 0 for each register. The destination goes into bits 0 to 4, and the sources into
// those from 5 and from 16.
type encoding struct {
	bits uint32
	// form is its spelling, with a %d for each register.
	form string
}

// The operands of most instructions.
const (
	onDoubles = " v%d.2d, v%d.2d, v%d.2d"
	onBytes   = " v%d.16b, v%d.16b, v%d.16b"
)

var (
	and = encoding{0x4e201c00, "and" + onBytes}
	orr = encoding{0x4ea01c00, "orr" + onBytes}
	eor = encoding{0x6e201c00, "eor" + onBytes}
	not = encoding{0x6e205800, "mvn v%d.16b, v%d.16b"}

	// These choose bit by bit. The destination starts as the mask, as the value for no, or as that for yes.
	selectBy     = encoding{0x6e601c00, "bsl" + onBytes}
	insertIf     = encoding{0x6ea01c00, "bit" + onBytes}
	insertUnless = encoding{0x6ee01c00, "bif" + onBytes}

	isEqual   = encoding{0x4e60e400, "fcmeq" + onDoubles}
	isAtLeast = encoding{0x6e60e400, "fcmge" + onDoubles}
	isGreater = encoding{0x6ee0e400, "fcmgt" + onDoubles}

	// These take the first lanes of two registers, or the second.
	zip1 = encoding{0x4ec03800, "zip1" + onDoubles}
	zip2 = encoding{0x4ec07800, "zip2" + onDoubles}
	// addPair adds the two lanes of one.
	addPair = encoding{0x5ef1b800, "addp d%d, v%d.2d"}
)

// direct are the operations that are one instruction.
var direct = map[opcode]encoding{
	opAdd:    {0x4e60d400, "fadd" + onDoubles},
	opSub:    {0x4ee0d400, "fsub" + onDoubles},
	opMul:    {0x6e60dc00, "fmul" + onDoubles},
	opDiv:    {0x6e60fc00, "fdiv" + onDoubles},
	opMin:    {0x4ee0f400, "fmin" + onDoubles},
	opMax:    {0x4e60f400, "fmax" + onDoubles},
	opFMA:    {0x4e60cc00, "fmla" + onDoubles},
	opFNMA:   {0x4ee0cc00, "fmls" + onDoubles},
	opSqrt:   {0x6ee1f800, "fsqrt v%d.2d, v%d.2d"},
	opPlus:   {0x4ee08400, "add" + onDoubles},
	opTopBit: {0x4ee0a800, "cmlt v%d.2d, v%d.2d, #0"},
	opAnd:    and,
	opBoth:   and,
	opOr:     orr,
	opEither: orr,
	opXor:    eor,
}

var rounding = map[uint64]encoding{
	toEven: {0x4e618800, "frintn v%d.2d, v%d.2d"},
	down:   {0x4e619800, "frintm v%d.2d, v%d.2d"},
	up:     {0x4ee18800, "frintp v%d.2d, v%d.2d"},
}

// No value has these registers. Two are for operations of several instructions, and one gathers the rare lanes.
var (
	scratchA = register{index: 29}
	scratchB = register{index: 30}
	rareBits = register{index: 31}
)

func (a *arm) unary(e encoding, dst, x register) {
	a.line("WORD $%#08x // "+e.form, e.bits|uint32(x.index<<5|dst.index), dst.index, x.index)
}

func (a *arm) binary(e encoding, dst, x, y register) {
	a.line("WORD $%#08x // "+e.form, e.bits|uint32(y.index<<16|x.index<<5|dst.index), dst.index, x.index, y.index)
}

func (a *arm) move(from, to register) {
	if from != to {
		a.binary(orr, to, from, from)
	}
}

func (a *arm) shiftLeft(count uint64, dst, x register) {
	a.unary(encoding{0x4f405400 | uint32(count)<<16, fmt.Sprintf("shl v%%d.2d, v%%d.2d, #%d", count)}, dst, x)
}

func (a *arm) shiftRight(count uint64, dst, x register) {
	a.unary(encoding{0x6f000400 | uint32(128-count)<<16, fmt.Sprintf("ushr v%%d.2d, v%%d.2d, #%d", count)}, dst, x)
}

func (a *arm) compute(v *value, from []register, dst register) {
	switch {
	case v.isFused():
		a.accumulate(v, from, dst)
	case v.op == opSelect:
		a.choose(from[0], from[1], from[2], dst)
	case v.op == opCompare:
		a.compare(v.bits, from[0], from[len(from)-1], dst)
	// Arm's own minimum and maximum agree with x86's only where the first argument is a number other than 0.
	case (v.op == opMin || v.op == opMax) && (v.args[0].op != opNumber || v.args[0] == zero):
		if v.op == opMin {
			a.binary(isGreater, scratchA, from[1], from[0])
		} else {
			a.binary(isGreater, scratchA, from[0], from[1])
		}
		a.choose(scratchA, from[0], from[1], dst)
	case v.op == opRound:
		a.unary(rounding[v.bits], dst, from[0])
	case v.op == opLeft:
		a.shiftLeft(v.bits, dst, from[0])
	case v.op == opRight:
		a.shiftRight(v.bits, dst, from[0])
	case v.op == opReverse:
		a.unary(encoding{0x6e605800, "rbit v%d.16b, v%d.16b"}, dst, from[0])
		a.unary(encoding{0x4e200800, "rev64 v%d.16b, v%d.16b"}, dst, dst)
	case v.op == opTimes:
		a.multiplyWords(from[0], from[1], dst)
	case len(from) == 1:
		a.unary(direct[v.op], dst, from[0])
	default:
		a.binary(direct[v.op], dst, from[0], from[1])
	}
}

// accumulate adds a product to the third source, or to the constant that stands in its place.
func (a *arm) accumulate(v *value, from []register, dst register) {
	constantAddend := len(from) < 3
	overwritesFactor := dst == from[0] || dst == from[1]
	sum := dst
	if overwritesFactor && (constantAddend || dst != from[2]) {
		sum = scratchA
	}
	if constantAddend {
		a.broadcast(v.args[2], sum)
	} else {
		a.move(from[2], sum)
	}
	a.binary(direct[v.op], sum, from[0], from[1])
	a.move(sum, dst)
}

func (a *arm) choose(mask, yes, no, dst register) {
	switch dst {
	case no:
		a.binary(insertIf, dst, yes, mask)
	case yes:
		a.binary(insertUnless, dst, no, mask)
	default:
		a.move(mask, dst)
		a.binary(selectBy, dst, yes, no)
	}
}

func (a *arm) compare(predicate uint64, x, y, dst register) {
	if positive, negated := opposites[predicate]; negated {
		a.compare(positive, x, y, dst)
		a.unary(not, dst, dst)
		return
	}
	switch {
	case predicate == less:
		a.binary(isGreater, dst, y, x)
	case predicate == lessEqual:
		a.binary(isAtLeast, dst, y, x)
	case predicate == equal || x == y:
		a.binary(isEqual, dst, x, y)
	default: // neither is NaN
		a.binary(isEqual, scratchA, x, x)
		a.binary(isEqual, dst, y, y)
		a.binary(and, dst, dst, scratchA)
	}
}

// multiplyWords has only products of 32 bits to work with: x·y = low·low + 2³²·(low·high + high·low), modulo 2⁶⁴.
func (a *arm) multiplyWords(x, y, dst register) {
	narrow := encoding{0x0ea12800, "xtn v%d.2s, v%d.2d"}
	a.unary(encoding{0x4ea00800, "rev64 v%d.4s, v%d.4s"}, scratchA, y)
	a.binary(encoding{0x4ea09c00, "mul v%d.4s, v%d.4s, v%d.4s"}, scratchA, scratchA, x)
	a.unary(encoding{0x6ea02800, "uaddlp v%d.2d, v%d.4s"}, scratchA, scratchA)
	a.shiftLeft(32, scratchA, scratchA)
	a.unary(narrow, scratchB, x)
	a.unary(narrow, dst, y)
	a.binary(encoding{0x2ea08000, "umlal v%d.2d, v%d.2s, v%d.2s"}, scratchA, scratchB, dst)
	a.move(scratchA, dst)
}
