package schedule

import (
	"sync"

	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/maths/vec"
)

// NewGraph returns an empty graph, which uses this package for what it must run while it is being built.
func NewGraph() *program.Graph { return program.New(backend{}) }

// backend implements program.Backend.
type backend struct{}

func (backend) ForBlocks(outputs, inputs []node) program.BlockFunc {
	f := &blockFunc{program: compileWithInputs(outputs, inputs)}
	return f.call
}

func (backend) ForOneSample(outputs, inputs []node) program.SampleFunc {
	machine := compileWithInputs(outputs, inputs).NewMachine(1)
	source := &oneSample{inputs: machine.program.inputs}
	results := make([]float64, len(outputs))
	return func(args []float64) ([]float64, error) {
		source.args = args
		machine.Run(1, source)
		for i := range results {
			results[i] = machine.Output(i)[0]
		}
		return results, machine.Fault
	}
}

func (backend) ForRows(sum *program.RowSum) (kernel program.GroupKernel, steps int) {
	compiled := compileRowSum(sum)
	return compiled.run, compiled.steps()
}

// oneSample is the Source for a single lane.
type oneSample struct {
	// inputs has the index in args for each slot.
	inputs []int
	args   []float64
}

func (s *oneSample) Fill(slot int, dst []float64) { dst[0] = s.args[s.inputs[slot]] }

// blockFunc is a program that any goroutine may call on columns of any length.
type blockFunc struct {
	program *Program
	// calls holds a *blockCall for each goroutine, so that machines are not made again and again.
	calls sync.Pool
}

// blockCall is a machine with the arguments of one call. It is that machine's Source.
type blockCall struct {
	machine *Machine
	args    [][]float64
	// first is the lane of args at which the current block starts.
	first int
}

func (f *blockFunc) call(results, args [][]float64) {
	c, reused := f.calls.Get().(*blockCall)
	if !reused {
		c = &blockCall{machine: f.program.NewMachine(f.program.Lanes())}
	}
	defer f.calls.Put(c)
	c.args = append(c.args[:0], args...)

	m := c.machine
	length := len(results[0])
	for c.first = 0; c.first < length; c.first += m.lanes {
		m.Run(min(m.lanes, length-c.first), c)
		for i, result := range results {
			copy(result[c.first:], m.Output(i))
		}
	}
}

func (c *blockCall) Fill(slot int, dst []float64) {
	arg := c.args[c.machine.program.inputs[slot]]
	if len(arg) == 1 {
		vec.Fill(dst, arg[0])
	} else {
		copy(dst, arg[c.first:])
	}
}
