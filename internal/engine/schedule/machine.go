package schedule

import (
	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/maths/vec"
)

// Source supplies a program's inputs. Each slot is asked for once a block.
type Source interface {
	Fill(slot int, dst []float64)
}

// Sink takes the outputs that a program yields. It must not write to a column, nor keep it.
type Sink interface {
	Take(output int, column []float64)
}

// Recorder is a Source that keeps what another gives to one lane, so that a fault in that lane can be traced.
type Recorder struct {
	Source
	// Slots has the node of each of the program's inputs.
	Slots  []*program.Node
	Lane   int
	Sample program.Sample
}

// Fill implements Source.
func (r Recorder) Fill(slot int, dst []float64) {
	r.Source.Fill(slot, dst)
	if r.Lane < len(dst) {
		r.Sample[r.Slots[slot]] = dst[r.Lane]
	}
}

// Machine runs a program on blocks, without allocating. It serves one goroutine at a time.
type Machine struct {
	// Sink may be nil, if nobody needs the yielded outputs.
	Sink Sink

	// Supervision says how it treats long runs of loops.
	Supervision
	// Fault is set once a run has passed its loop's MaxSteps or been interrupted. The results of loops are NaN from
	// then on.
	Fault error
	// Abandoned counts the runs that were given up at a limit of the Supervision.
	Abandoned int

	program *Program
	// lanes is the most that a block may have, and length the number in the current block.
	lanes  int
	length int
	// memory has a column for each register, stride apart.
	memory []float64
	stride int
	// args is where the columns of one step are listed for its kernel.
	args [][]float64

	// loopRunners has the memory of each loop that has run, and spent the operations that they have taken.
	loopRunners map[*loopPlan]*blockRunner
	spent       int64
}

// leastPadded lanes are quicker in a whole vector of the processor than one by one.
const leastPadded = 3

// NewMachine returns a machine for blocks of up to lanes samples.
func (p *Program) NewMachine(lanes int) *Machine {
	m := &Machine{program: p, lanes: lanes, length: lanes, stride: lanes, args: make([][]float64, p.maxOperands)}
	if lanes >= leastPadded {
		m.stride = vec.Stride(vec.Padded(lanes))
	}
	m.memory = vec.Aligned(m.stride * p.registers)
	for _, constant := range p.resident {
		vec.Fill(m.span(constant.register, m.stride), constant.value)
	}
	return m
}

// Run computes one block of the given length.
func (m *Machine) Run(length int, source Source) {
	m.length = length
	width := m.width()
	operands := m.program.operands
	for i := range m.program.steps {
		s := &m.program.steps[i]
		dst := m.span(s.dst, width)
		switch s.kind {
		case constStep:
			vec.Fill(dst, s.shift)
		case inputStep:
			source.Fill(int(s.index), dst[:length])
			m.pad(s.dst, width)
		case affineStep:
			vec.Affine(dst, m.span(operands[0], width), s.shift, s.scale)
		case addScaledStep:
			vec.AddScaled(dst, m.span(operands[0], width), m.span(operands[1], width), s.scale)
		case mulAddStep:
			vec.MulAdd(dst, m.span(operands[0], width), m.span(operands[1], width), m.span(operands[2], width))
		case parabolaStep:
			vec.Parabola(dst, m.span(operands[0], width), s.centre, s.shift, s.scale)
		case yieldStep:
			if m.Sink != nil {
				m.Sink.Take(int(s.index), m.column(operands[0]))
			}
		default:
			if s.op.Traits.Vectorized {
				s.op.Kernel(dst, m.spans(operands[:s.operandCount], width))
			} else {
				m.runUnpadded(s, operands[:s.operandCount], width)
			}
		}
		operands = operands[s.operandCount:]
	}
}

// Output returns an output's column for the last block. Callers must not write to it.
func (m *Machine) Output(index int) []float64 { return m.column(m.program.outputs[index]) }

// Looped reports whether its program has a loop.
func (m *Machine) Looped() bool { return m.program.Looped() }

// runUnpadded takes a step that pays for each lane, and so gets no spare ones.
func (m *Machine) runUnpadded(s *step, operands []int32, width int) {
	columns := m.spans(operands, m.length)
	if s.kind == loopStep {
		m.runLoop(s.loop, columns)
	} else {
		s.op.Kernel(m.column(s.dst), columns)
	}

	if width == m.length {
		return
	}
	m.pad(s.dst, width)
	for _, register := range operands { // some of them may be results
		m.pad(register, width)
	}
}

// width is the block's length, rounded up to whole vectors of the processor. Vectorized kernels compute the spare lanes
// too, and nothing reads those.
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

// column returns a register's numbers for the current block.
func (m *Machine) column(register int32) []float64 { return m.span(register, m.length) }

// span returns the first so many numbers of a register.
func (m *Machine) span(register int32, length int) []float64 {
	start := int(register) * m.stride
	return m.memory[start : start+length]
}

// spans returns the span of each register. The list lasts until the next call.
func (m *Machine) spans(registers []int32, length int) [][]float64 {
	columns := m.args[:len(registers)]
	for j, register := range registers {
		columns[j] = m.span(register, length)
	}
	return columns
}

// cell returns the place of one lane's number in a register.
func (m *Machine) cell(register int32, lane int) *float64 {
	return &m.memory[int(register)*m.stride+lane]
}
