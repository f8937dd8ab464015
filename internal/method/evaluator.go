package method

import (
	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/engine/schedule"
	"github.com/mcrun/mcrun/internal/maths/vec"
)

// Evaluator runs a program on columns of any length, which its caller has filled. It serves one goroutine at a time.
type Evaluator struct {
	Machine *schedule.Machine
	// Columns has the values of each input, by slot. A column of length 1 stands for all lanes.
	Columns [][]float64
	// Offset is the place in the columns at which the next block starts.
	Offset int
	lanes  int
}

// NewEvaluator returns one that takes so many lanes at a time.
func NewEvaluator(p *schedule.Program, lanes int) *Evaluator {
	return &Evaluator{Machine: p.NewMachine(lanes), Columns: make([][]float64, len(p.Inputs())), lanes: lanes}
}

// NewSearcher returns one for a search, which abandons a long run of a process.
func NewSearcher(p *schedule.Program, lanes int) *Evaluator {
	e := NewEvaluator(p, lanes)
	e.Machine.Supervise(schedule.ForSearches)
	return e
}

// Fill implements schedule.Source.
func (e *Evaluator) Fill(slot int, dst []float64) {
	column := e.Columns[slot]
	if len(column) == 1 {
		vec.Fill(dst, column[0])
		return
	}
	copy(dst, column[e.Offset:])
}

// Bind points the evaluator at a chain's state, and at some uniforms, which the transform's other inputs take in turn.
func (e *Evaluator) Bind(t Transform, state, uniforms [][]float64) *Evaluator {
	taken := 0
	for slot, input := range t.Inputs {
		if input.Role == points.Value {
			e.Columns[slot] = state[input.Place]
		} else {
			e.Columns[slot] = uniforms[taken]
			taken++
		}
	}
	return e
}

// Into runs the program on the whole of the columns, and writes its first outputs to results.
func (e *Evaluator) Into(results ...[]float64) {
	length := len(results[0])
	for e.Offset = 0; e.Offset < length; e.Offset += e.lanes {
		e.Machine.Run(min(e.lanes, length-e.Offset), e)
		for j, result := range results {
			copy(result[e.Offset:], e.Machine.Output(j))
		}
	}
	e.Offset = 0
}

// Lane returns one of the last block.
func (e *Evaluator) Lane(index int) Lane { return Lane{Machine: e.Machine, Lane: index} }

// Grid returns so many slices of one length, in one piece of memory that is aligned for the kernels.
func Grid(count, length int) [][]float64 {
	stride := vec.Stride(length)
	cells := vec.Aligned(count * stride)
	grid := make([][]float64, count)
	for j := range grid {
		start := j * stride
		grid[j] = cells[start : start+length : start+length]
	}
	return grid
}

// Clip returns the part of each column from one index up to another, in the memory of dst.
func Clip(dst, columns [][]float64, from, to int64) [][]float64 {
	dst = dst[:0]
	for _, column := range columns {
		dst = append(dst, column[from:to])
	}
	return dst
}
