package program

import (
	"fmt"
	"strings"
)

// String lists the program, a step a line. Constants that stay in a register are written as their values.
func (p *Program) String() string {
	constants := map[int32]float64{}
	for _, c := range p.resident {
		constants[c.dst] = c.shift
	}
	names := func(registers []int32) (all []string) {
		for _, register := range registers {
			if value, constant := constants[register]; constant {
				all = append(all, fmt.Sprint(value))
			} else if register != noRegister {
				all = append(all, fmt.Sprint("r", register))
			}
		}
		return all
	}
	var listing strings.Builder
	operands := p.operands
	for _, s := range p.steps {
		if s.kind == inputStep {
			fmt.Fprintf(&listing, "r%d = input %d\n", s.dst, p.inputs[s.count])
			continue
		}
		if s.kind == yieldStep {
			fmt.Fprintf(&listing, "yield %s as output %d\n", names(operands[:1])[0], s.dst)
		} else {
			fmt.Fprintf(&listing, "r%d = %s\n", s.dst, s.formula(names(operands[:s.count])))
		}
		operands = operands[s.count:]
	}
	return listing.String() + "return " + strings.Join(names(p.outputs), ", ")
}

func (s step) formula(args []string) string {
	switch s.kind {
	case loopStep:
		return "loop(" + strings.Join(args, ", ") + ") { " + strings.ReplaceAll(s.loop.body.String(), "\n", "; ") + " }"
	case constStep:
		return fmt.Sprint(s.shift)
	case affineStep:
		return fmt.Sprintf("%v * %s + %v", s.scale, args[0], s.shift+0)
	case addScaledStep:
		return fmt.Sprintf("%s + %v * %s", args[0], s.scale, args[1])
	case mulAddStep:
		return fmt.Sprintf("%s * %s + %s", args[0], args[1], args[2])
	case parabolaStep:
		return fmt.Sprintf("%v * (%s - %v)^2 + %v", s.scale, args[0], s.centre+0, s.shift+0)
	default:
		return s.op.Name + "(" + strings.Join(args, ", ") + ")"
	}
}
