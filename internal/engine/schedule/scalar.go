package schedule

import (
	"math"

	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/maths/special"
)

// This file runs a program on one lane. It computes the commonest operations itself, since starting a kernel costs
// several times as much.

// instruction is a step, with its operands at hand.
type instruction struct {
	code opcode
	// dst is the register of its result, and a, b and c are those of its first operands.
	dst     int32
	a, b, c int32
	coefficients

	// kernel computes result from args, which are the same registers as columns. Only kernelCode uses these.
	kernel program.Kernel
	result []float64
	args   [][]float64
}

// opcode says what an instruction computes.
type opcode uint8

const (
	// kernelCode calls the kernel of the operation, on columns of one lane.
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

var opcodesOfKinds = map[stepKind]opcode{
	constStep:     constCode,
	affineStep:    affineCode,
	addScaledStep: addScaledCode,
	mulAddStep:    mulAddCode,
	parabolaStep:  parabolaCode,
}

var opcodesOfOps = map[*program.Op]opcode{
	program.OpAdd:       addCode,
	program.OpSub:       subCode,
	program.OpMul:       mulCode,
	program.OpDiv:       divCode,
	program.OpMin:       minCode,
	program.OpMax:       maxCode,
	program.OpNeg:       negCode,
	program.OpAbs:       absCode,
	program.OpLess:      lessCode,
	program.OpLessEqual: lessEqualCode,
	program.OpEqual:     equalCode,
	program.OpNot:       notCode,
	program.OpAnd:       andCode,
	program.OpOr:        orCode,
	program.OpSelect:    selectCode,
	program.OpWeigh:     weighCode,
	program.OpMask:      weighCode,
	program.OpAddLogs:   addLogsCode,
}

// isElementary reports whether an operation is a piece of arithmetic or logic that takes only a few instructions.
func isElementary(op *program.Op) bool { return opcodesOfOps[op] != kernelCode }

// opcodeOf returns kernelCode for a step that has no other.
func opcodeOf(s step) opcode {
	if s.kind == opStep {
		return opcodesOfOps[s.op]
	}
	return opcodesOfKinds[s.kind]
}

// translate returns the code for a machine with one lane, whose program has fixed inputs.
func translate(m *Machine) []instruction {
	code := make([]instruction, len(m.program.steps))
	remaining := m.program.operands
	for i, s := range m.program.steps {
		operands := remaining[:s.operandCount]
		remaining = remaining[s.operandCount:]

		// An operand that the step lacks is register 0, which is safe to read.
		var abc [3]int32
		copy(abc[:], operands)
		in := instruction{code: opcodeOf(s), dst: s.dst, a: abc[0], b: abc[1], c: abc[2], coefficients: s.coefficients}
		if in.code == kernelCode {
			in.kernel = s.op.Kernel
			in.result = m.column(s.dst)
			for _, register := range operands {
				in.args = append(in.args, m.column(register))
			}
		}
		code[i] = in
	}
	return code
}

// interpret runs the code once. Each case must give the very bits of the kernel that it stands for.
func interpret(code []instruction, registers []float64) {
	for i := range code {
		in := &code[i]
		// The result takes the place of the first operand.
		a := registers[in.a]
		b := registers[in.b]
		switch in.code {
		case kernelCode:
			in.kernel(in.result, in.args)
			continue
		case constCode:
			a = in.shift
		case affineCode:
			a = float64(a*in.scale) + in.shift
		case addScaledCode:
			a += float64(b * in.scale)
		case mulAddCode:
			a = float64(a*b) + registers[in.c]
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
			a = comparison(a < b, a, b)
		case lessEqualCode:
			a = comparison(a <= b, a, b)
		case equalCode:
			a = comparison(a == b, a, b)
		case notCode:
			a = 1 - a
		case andCode: // a false side wins over NaN
			a = special.Pick(a == 0, 0, special.Pick(b == 0, 0, a*b))
		case orCode: // a true side wins over NaN
			a = special.Pick(a == 1, 1, special.Pick(b == 1, 1, a+b))
		case selectCode:
			a = special.Pick(math.IsNaN(a), a, special.Pick(a > 0, b, registers[in.c]))
		case weighCode:
			a = special.Pick(a != 0, a*b, 0)
		case addLogsCode: // −∞ wins over anything
			a = special.Pick(a < -math.MaxFloat64, a, special.Pick(b < -math.MaxFloat64, b, a+b))
		}
		registers[in.dst] = a
	}
}

// comparison returns a condition on a and b, which is NaN if either is.
func comparison(holds bool, a, b float64) float64 {
	if math.IsNaN(a) || math.IsNaN(b) {
		return math.NaN()
	}
	return special.Pick(holds, 1, 0)
}
