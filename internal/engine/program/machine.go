package program

import "github.com/mcrun/mcrun/internal/maths/vec"

// Source supplies a program's inputs. Each slot is asked for once a block.
type Source interface {
	Fill(slot int, dst []float64)
}

// Sink takes the outputs that a program yields. It must not write to a column, nor keep it.
type Sink interface {
	Take(output int, column []float64)
}

// Machine runs a program on blocks, without allocating. It serves one goroutine at a time.
type Machine struct {
	program *Program
	lanes   int
	length  int // of the last block
	// memory has a column for each register, stride apart.
	memory []float64
	stride int
	args   [][]float64

	// Sink may be nil, if nobody needs those outputs.
	Sink Sink

	Supervision
	// Fault is set once a run has passed its limit or been interrupted. The results of loops are NaN from then on. Abandoned counts the runs that were given up.
	Fault     error
	Abandoned int
	spent     int64
	runners   map[*plan]*runner
}

// NewMachine returns a machine for blocks of up to lanes samples.
func (p *Program) NewMachine(lanes int) *Machine {
	m := &Machine{program: p, lanes: lanes, length: lanes, stride: lanes, args: make([][]float64, p.arity)}
	if lanes >= leastPadded {
		m.stride = vec.Stride(vec.Padded(lanes))
	}
	m.memory = vec.Aligned(m.stride * p.registers)
	for _, constant := range p.resident {
		vec.Fill(m.span(constant.dst, m.stride), constant.shift)
	}
	return m
}

func (m *Machine) span(register int32, length int) []float64 {
	start := int(register) * m.stride
	return m.memory[start : start+length]
}

func (m *Machine) column(register int32) []float64 { return m.span(register, m.length) }

// leastPadded lanes are quicker in a whole register than one by one.
const leastPadded = 3

// width is the block's length in whole registers. Kernels compute the spare lanes too, and nothing reads those.
func (m *Machine) width() int {
	if m.length < leastPadded {
		return m.length
	}
	return vec.Padded(m.length)
}

// pad repeats a register's last lane in the spare ones, which might otherwise hold numbers that a kernel is slow for.
func (m *Machine) pad(register int32, width int) {
	column := m.span(register, width)
	for i := m.length; i < width; i++ {
		column[i] = column[m.length-1]
	}
}

// Run computes one block of the given length.
func (m *Machine) Run(length int, source Source) {
	m.length = length
	operands, width := m.program.operands, m.width()
	for i := range m.program.steps {
		s := &m.program.steps[i]
		if s.kind == yieldStep {
			if m.Sink != nil {
				m.Sink.Take(int(s.dst), m.column(operands[0]))
			}
			operands = operands[1:]
			continue
		}
		switch dst := m.span(s.dst, width); s.kind {
		case constStep:
			vec.Fill(dst, s.shift)
		case inputStep:
			source.Fill(int(s.count), dst[:length])
			m.pad(s.dst, width)
			continue
		case affineStep:
			vec.Affine(dst, m.span(operands[0], width), s.shift, s.scale)
		case addScaledStep:
			vec.AddScaled(dst, m.span(operands[0], width), m.span(operands[1], width), s.scale)
		case mulAddStep:
			vec.MulAdd(dst, m.span(operands[0], width), m.span(operands[1], width), m.span(operands[2], width))
		case parabolaStep:
			vec.Parabola(dst, m.span(operands[0], width), s.centre, s.shift, s.scale)
		default:
			if s.op.vector {
				s.op.Kernel(dst, m.spans(operands[:s.count], width))
			} else {
				m.runUnpadded(s, operands[:s.count], width)
			}
		}
		operands = operands[s.count:]
	}
}

func (m *Machine) spans(registers []int32, length int) [][]float64 {
	args := m.args[:len(registers)]
	for j, register := range registers {
		args[j] = m.span(register, length)
	}
	return args
}

// runUnpadded takes a step that pays for each lane. Some of its operands may be results.
func (m *Machine) runUnpadded(s *step, operands []int32, width int) {
	if args := m.spans(operands, m.length); s.loop != nil {
		m.runLoop(s.loop, args)
	} else {
		s.op.Kernel(m.column(s.dst), args)
	}
	m.pad(s.dst, width)
	for i := 0; width > m.length && i < len(operands); i++ {
		m.pad(operands[i], width)
	}
}

// Output returns an output's column for the last block. Callers must not write to it.
func (m *Machine) Output(index int) []float64 { return m.column(m.program.outputs[index]) }

// Looped reports whether its program has a loop.
func (m *Machine) Looped() bool { return m.program.Looped() }
