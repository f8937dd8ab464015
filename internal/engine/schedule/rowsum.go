package schedule

import (
	"math"
	"slices"
	"sync"

	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/vec"
)

// This file runs a sum over rows. See program.RowSum for what one means.
//
// It takes one sample at a time, and runs each template as a program whose lanes are rows. So it is as quick for one
// chain as for a block of samples, and a sample's bits do not depend on the others.

// rowSum is such a sum, compiled. It is safe for concurrent use.
type rowSum struct {
	classes []*rowClass
	inLogs  bool
}

// rowClass is the part of a rowSum for one class of rows.
type rowClass struct {
	*program.RowClass
	// template has the class's Inputs, each in the slot of its index.
	template *Program
	// calls holds a *rowCall for each goroutine, so that machines are not made again and again.
	calls sync.Pool
}

func compileRowSum(sum *program.RowSum) *rowSum {
	s := &rowSum{inLogs: sum.InLogs}
	for _, class := range sum.Classes {
		s.classes = append(s.classes,
			&rowClass{RowClass: class, template: compileWithInputs(class.Outputs, class.Inputs)})
	}
	return s
}

// steps is the number of operations for one sample: in each row, those of its template and an addition for each output.
func (s *rowSum) steps() int {
	steps := 0
	for _, class := range s.classes {
		steps += class.RowCount * (class.template.Steps() + len(class.Targets))
	}
	return steps
}

var sampleBuffers = sync.Pool{New: func() any { return new([]float64) }}

// run is the kernel of the sum.
func (s *rowSum) run(args, results [][]float64) {
	buffer := sampleBuffers.Get().(*[]float64)
	defer sampleBuffers.Put(buffer)
	*buffer = resized(*buffer, len(args)+len(results))
	sample := (*buffer)[:len(args)]
	totals := (*buffer)[len(args):]

	emptySum := 0.0
	if s.inLogs {
		emptySum = math.Inf(-1)
	}
	for lane := range args[0] {
		for i, arg := range args {
			sample[i] = arg[lane]
		}
		vec.Fill(totals, emptySum)
		for _, class := range s.classes {
			class.addRows(sample, totals, s.inLogs)
		}
		for i, result := range results {
			result[lane] = totals[i]
		}
	}
}

// addRows adds the class's rows to one sample's totals. sample has that sample's value of each argument of the sum.
func (class *rowClass) addRows(sample, totals []float64, inLogs bool) {
	c, reused := class.calls.Get().(*rowCall)
	if !reused {
		lanes := min(class.RowCount, class.template.Lanes())
		c = &rowCall{machine: class.template.NewMachine(lanes), sources: class.Sources}
	}
	defer class.calls.Put(c)
	c.sample = sample

	m := c.machine
	for c.firstRow = 0; c.firstRow < class.RowCount; c.firstRow += m.lanes {
		m.Run(min(m.lanes, class.RowCount-c.firstRow), c)
		for i, target := range class.Targets {
			output := m.Output(i)
			switch {
			case inLogs:
				totals[target.Place] = special.LogAddExp(totals[target.Place], c.logSumExp(output))
			case target.Places == nil:
				totals[target.Place] += vec.Sum(output)
			default:
				for row, place := range target.Places[c.firstRow:][:len(output)] {
					totals[place] += output[row]
				}
			}
		}
	}
}

// rowCall is a machine with the sample that it works on. It is that machine's Source.
type rowCall struct {
	machine *Machine
	sources []program.Address
	sample  []float64
	// firstRow is the row in lane 0 of the current block.
	firstRow int
	// shifted is the memory of logSumExp.
	shifted []float64
}

func (c *rowCall) Fill(slot int, dst []float64) {
	source := &c.sources[slot]
	switch {
	case source.Column != nil:
		copy(dst, source.Column[c.firstRow:])
	case source.Places != nil:
		sample := c.sample
		for i, place := range source.Places[c.firstRow:][:len(dst)] {
			dst[i] = sample[place]
		}
	default:
		vec.Fill(dst, c.sample[source.Place])
	}
}

// logSumExp returns log Σ eˣ = m + log Σ eˣ⁻ᵐ, where m is the greatest x.
func (c *rowCall) logSumExp(x []float64) float64 {
	greatest := vec.Greatest(x)
	if !special.IsFinite(greatest) {
		return greatest
	}
	c.shifted = resized(c.shifted, len(x))
	vec.Affine(c.shifted, x, -greatest, 1)
	vec.Exp(c.shifted, c.shifted)
	return greatest + special.Log(vec.Sum(c.shifted))
}

// resized returns a slice of that length with any content, in the memory of the old one if that is large enough.
func resized(old []float64, length int) []float64 { return slices.Grow(old[:0], length)[:length] }
