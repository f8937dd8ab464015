package program

import "math"

// This file runs a program on one lane. The commonest operations are done in place, since starting a kernel costs several times as much.

// instruction is a step, with its operands at hand.
type instruction struct {
	code         opcode
	dst, a, b, c int32
	step
	// result and args are the columns for a kernel.
	result []float64
	args   [][]float64
}

type opcode uint8

const (
	kernelCode opcode = iota
	constCode
	affineCode
	addScaledCode
	mulAddCode
	parabolaCode
	addCode
	subCode
	mulCode
	divCode
	minCode
	maxCode
	negCode
	absCode
	lessCode
	lessEqualCode
	equalCode
	notCode
	andCode
	orCode
	selectCode
	weighCode
	addLogsCode
)

var (
	kindCodes = map[stepKind]opcode{constStep: constCode, affineStep: affineCode, addScaledStep: addScaledCode, mulAddStep: mulAddCode, parabolaStep: parabolaCode}
	opCodes   = map[*Op]opcode{
		opAdd: addCode, opSub: subCode, opMul: mulCode, opDiv: divCode, opMin: minCode, opMax: maxCode, opNeg: negCode, opAbs: absCode,
		opLess: lessCode, opLessEqual: lessEqualCode, opEqual: equalCode, opNot: notCode, opAnd: andCode, opOr: orCode, opSelect: selectCode,
		opWeigh: weighCode, opMask: weighCode, opAddLogs: addLogsCode,
	}
)

func scalarCode(s step) opcode {
	if s.kind == opStep {
		return opCodes[s.op]
	}
	return kindCodes[s.kind]
}

// scalarCode translates the program of a machine with one lane, whose inputs have registers of their own.
func (m *Machine) scalarCode() []instruction {
	code, operands := make([]instruction, len(m.program.steps)), m.program.operands
	for i, s := range m.program.steps {
		var first [3]int32
		copy(first[:], operands[:s.count])
		code[i] = instruction{code: scalarCode(s), dst: s.dst, a: first[0], b: first[1], c: first[2], step: s, result: m.column(s.dst)}
		for _, register := range operands[:s.count] {
			code[i].args = append(code[i].args, m.column(register))
		}
		operands = operands[s.count:]
	}
	return code
}

func interpret(code []instruction, memory []float64) {
	for i := range code {
		in := &code[i]
		a, b := memory[in.a], memory[in.b]
		switch in.code {
		case kernelCode:
			in.op.Kernel(in.result, in.args)
			continue
		case constCode:
			a = in.shift
		case affineCode:
			a = float64(a*in.scale) + in.shift
		case addScaledCode:
			a += float64(b * in.scale)
		case mulAddCode:
			a = float64(a*b) + memory[in.c]
		case parabolaCode:
			a -= in.centre
			a = float64(float64(a*a)*in.scale) + in.shift
		case addCode:
			a += b
		case subCode:
			a -= b
		case mulCode:
			a *= b
		case divCode:
			a /= b
		case minCode:
			a = min(a, b)
		case maxCode:
			a = max(a, b)
		case negCode:
			a = -a
		case absCode:
			a = math.Abs(a)
		case lessCode:
			a = truth(a < b, a, b)
		case lessEqualCode:
			a = truth(a <= b, a, b)
		case equalCode:
			a = truth(a == b, a, b)
		case notCode:
			a = 1 - a
		case andCode:
			a = choose(a == 0, 0, choose(b == 0, 0, a*b))
		case orCode:
			a = choose(a == 1, 1, choose(b == 1, 1, a+b))
		case selectCode:
			a = choose(math.IsNaN(a), a, choose(a > 0, b, memory[in.c]))
		case weighCode:
			a = choose(a != 0, a*b, 0)
		case addLogsCode:
			a = choose(a < -math.MaxFloat64, a, choose(b < -math.MaxFloat64, b, a+b))
		}
		memory[in.dst] = a
	}
}

func truth(holds bool, a, b float64) float64 {
	if math.IsNaN(a) || math.IsNaN(b) {
		return math.NaN()
	}
	return choose(holds, 1, 0)
}

// choose works on integers, which compiles to a conditional move. A branch on a random condition would be mispredicted.
func choose(condition bool, yes, no float64) float64 {
	chosen, other := math.Float64bits(no), math.Float64bits(yes)
	if condition {
		chosen = other
	}
	return math.Float64frombits(chosen)
}
