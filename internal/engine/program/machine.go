package program

import "github.com/mcrun/mcrun/internal/maths/vec"

// Source supplies a program's inputs. Each slot is asked for once a block.
type Source interface {
	Fill(slot int, dst []float64)
}

// Machine runs a program on blocks, without allocating. It serves one goroutine at a time.
type Machine struct {
	program *Program
	lanes   int
	length  int // of the last block
	memory  []float64
	args    [][]float64

	Supervision
	// Fault is set once a run has passed its limit or been interrupted. The results of loops are NaN from then on. Abandoned counts the runs that were given up.
	Fault     error
	Abandoned int
	spent     int64
	runners   map[*plan]*runner
}

// NewMachine returns a machine for blocks of up to lanes samples.
func (p *Program) NewMachine(lanes int) *Machine {
	m := &Machine{program: p, lanes: lanes, length: lanes, memory: make([]float64, lanes*p.registers), args: make([][]float64, p.arity)}
	for _, constant := range p.resident {
		vec.Fill(m.column(constant.dst), constant.shift)
	}
	return m
}

func (m *Machine) column(register int32) []float64 {
	start := int(register) * m.lanes
	return m.memory[start : start+m.length]
}

// Run computes one block of the given length.
func (m *Machine) Run(length int, source Source) {
	m.length = length
	operands := m.program.operands
	for i := range m.program.steps {
		s := &m.program.steps[i]
		switch dst := m.column(s.dst); s.kind {
		case constStep:
			vec.Fill(dst, s.shift)
		case inputStep:
			source.Fill(int(s.count), dst)
			continue
		case affineStep:
			vec.Affine(dst, m.column(operands[0]), s.shift, s.scale)
		case addScaledStep:
			vec.AddScaled(dst, m.column(operands[0]), m.column(operands[1]), s.scale)
		case mulAddStep:
			vec.MulAdd(dst, m.column(operands[0]), m.column(operands[1]), m.column(operands[2]))
		case parabolaStep:
			vec.Parabola(dst, m.column(operands[0]), s.centre, s.shift, s.scale)
		case opStep, loopStep:
			args := m.args[:s.count]
			for j := range args {
				args[j] = m.column(operands[j])
			}
			if s.loop != nil {
				m.runLoop(s.loop, args)
			} else {
				s.op.Kernel(dst, args)
			}
		}
		operands = operands[s.count:]
	}
}

// Output returns an output's column for the last block. Callers must not write to it.
func (m *Machine) Output(index int) []float64 { return m.column(m.program.outputs[index]) }

// Looped reports whether its program has a loop.
func (m *Machine) Looped() bool { return m.program.Looped() }
