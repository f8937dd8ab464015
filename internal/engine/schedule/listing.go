package schedule

import (
	"fmt"
	"strings"
)

// String lists the program, a step a line. Constants that stay in a register are written as their values.
func (p *Program) String() string {
	var listing strings.Builder
	operands := p.operands
	for _, s := range p.steps {
		args := p.registerNames(operands[:s.operandCount])
		operands = operands[s.operandCount:]
		if s.kind == yieldStep {
			fmt.Fprintf(&listing, "yield %s as output %d\n", args[0], s.index)
		} else {
			fmt.Fprintf(&listing, "r%d = %s\n", s.dst, p.formula(s, args))
		}
	}
	listing.WriteString("return " + strings.Join(p.registerNames(p.outputs), ", "))
	return listing.String()
}

func (p *Program) registerNames(registers []int32) []string {
	var names []string
	for _, register := range registers {
		if register != noRegister {
			names = append(names, p.registerName(register))
		}
	}
	return names
}

func (p *Program) registerName(register int32) string {
	for _, constant := range p.resident {
		if constant.register == register {
			return fmt.Sprint(constant.value)
		}
	}
	return fmt.Sprint("r", register)
}

// formula writes what a step computes from the named operands.
func (p *Program) formula(s step, args []string) string {
	// Adding 0 turns −0 into 0.
	shift := s.shift + 0
	centre := s.centre + 0

	switch s.kind {
	case inputStep:
		return fmt.Sprint("input ", p.inputs[s.index])
	case constStep:
		return fmt.Sprint(s.shift)
	case affineStep:
		return fmt.Sprintf("%v * %s + %v", s.scale, args[0], shift)
	case addScaledStep:
		return fmt.Sprintf("%s + %v * %s", args[0], s.scale, args[1])
	case mulAddStep:
		return fmt.Sprintf("%s * %s + %s", args[0], args[1], args[2])
	case parabolaStep:
		return fmt.Sprintf("%v * (%s - %v)^2 + %v", s.scale, args[0], centre, shift)
	case loopStep:
		body := strings.ReplaceAll(s.loop.body.String(), "\n", "; ")
		return fmt.Sprintf("loop(%s) { %s }", strings.Join(args, ", "), body)
	default:
		return fmt.Sprintf("%s(%s)", s.op.Name, strings.Join(args, ", "))
	}
}
