package method

import (
	"cmp"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/engine/schedule"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/coords"
	"github.com/mcrun/mcrun/internal/maths/vec"
)

// Count returns the number of a transform's inputs in that role.
func (s Transform) Count(role points.Role) (count int) {
	for _, input := range s.Inputs {
		if input.Role == role {
			count++
		}
	}
	return count
}

// Bind points the evaluator at a state and at some uniforms, which the transform takes in turn.
func (e *Evaluator) Bind(s Transform, state, uniforms [][]float64) *Evaluator {
	for slot, input := range s.Inputs {
		if input.Role == points.Value {
			e.Columns[slot] = state[input.Place]
		} else {
			e.Columns[slot], uniforms = uniforms[0], uniforms[1:]
		}
	}
	return e
}

// Grid returns so many slices of one length, in one piece of memory.
func Grid(rows, columns int) [][]float64 {
	stride := vec.Stride(columns)
	cells, all := vec.Aligned(rows*stride), make([][]float64, rows)
	for j := range all {
		all[j] = cells[j*stride:][:columns:columns]
	}
	return all
}

// Clip returns the states from one index up to another, in the memory of dst.
func Clip(dst, states [][]float64, from, to int64) [][]float64 {
	dst = dst[:0]
	for _, column := range states {
		dst = append(dst, column[from:to])
	}
	return dst
}

// Outputs numbers the nodes that a program is to give.
type Outputs []*program.Node

// Add returns the number of the new output.
func (o *Outputs) Add(node *program.Node) int {
	*o = append(*o, node)
	return len(*o) - 1
}

// Transform is a program with the inputs that it reads.
type Transform struct {
	Program *schedule.Program
	Inputs  []points.Input
}

// Geometry numbers a method's uniforms. All its transforms share it, and so see the same points.
type Geometry struct {
	Axes []compiler.Coordinate // the stratified uniforms
	Cube []compiler.Coordinate // those that the estimate reads, by dimension
}

// Dimensions orders the uniforms that a program reads as the file orders their
// variables, for the first dimensions of a point set are its best.
func (problem *Problem) Dimensions(scope *compiler.Scope, p *schedule.Program) (cube []compiler.Coordinate) {
	order := map[string]int{}
	for i, name := range problem.Model.VariableNames() {
		order[name] = i
	}
	if coords.IsMapped(problem.Sampling.Coordinates()) { // the map's own dimension comes first
		cube, order[""] = []compiler.Coordinate{{}}, -1
	}
	for _, input := range p.Inputs() {
		if c := scope.Coordinate(input); (c.Role == points.Uniform || c.Role == points.Score) && c.Variable != "" {
			cube = append(cube, compiler.Coordinate{Variable: c.Variable, Index: c.Index})
		}
	}
	slices.SortFunc(cube, func(a, b compiler.Coordinate) int {
		return cmp.Or(cmp.Compare(order[a.Variable], order[b.Variable]), cmp.Compare(a.Index, b.Index))
	})
	return cube
}

// NewTransform compiles some outputs of a scope.
func NewTransform(scope *compiler.Scope, g Geometry, results Outputs) Transform {
	s := Transform{Program: schedule.Compile(results...)}
	s.Connect(scope, g)
	return s
}

// Connect names the stream of each input, after its variable and not its slot:
// adding an integrand or a variable then leaves the other draws as they were.
func (s *Transform) Connect(scope *compiler.Scope, g Geometry) {
	labels, dimension := map[string]uint64{}, map[compiler.Coordinate]int{}
	for place, c := range g.Cube {
		dimension[c] = place
	}
	for _, index := range s.Program.Inputs() {
		c := scope.Coordinate(index)
		if _, known := labels[c.Variable]; !known {
			labels[c.Variable] = rng.Label(c.Variable)
		}
		uniform := compiler.Coordinate{Variable: c.Variable, Index: c.Index}
		input := points.Input{Role: c.Role, Stream: labels[c.Variable] + uint64(c.Index), Axis: slices.Index(g.Axes, uniform), Place: points.Free}
		if place, placed := dimension[uniform]; c.Role == points.Setting {
			input.Place = c.Index
		} else if placed {
			input.Place = place
		}
		s.Inputs = append(s.Inputs, input)
	}
}

// Uniforms returns the input that gives the uniform of each dimension.
func (g Geometry) Uniforms() (inputs []points.Input) {
	for place, c := range g.Cube {
		inputs = append(inputs, points.Input{Stream: rng.Label(c.Variable) + uint64(c.Index), Axis: slices.Index(g.Axes, c), Place: place})
	}
	return inputs
}

// feed is a schedule.Source that copies each input from a column. A column of length 1 stands for all lanes.
type feed struct {
	Columns [][]float64 // by slot
	Offset  int
}

// Fill implements schedule.Source.
func (f *feed) Fill(slot int, dst []float64) {
	if column := f.Columns[slot]; len(column) == 1 {
		vec.Fill(dst, column[0])
	} else {
		copy(dst, column[f.Offset:])
	}
}

// Evaluator runs a program on columns of any length. It serves one goroutine at a time.
type Evaluator struct {
	feed
	Machine *schedule.Machine
	lanes   int
}

// NewEvaluator returns one that takes so many lanes at a time.
func NewEvaluator(p *schedule.Program, lanes int) *Evaluator {
	return &Evaluator{feed{Columns: make([][]float64, len(p.Inputs()))}, p.NewMachine(lanes), lanes}
}

// NewSearcher returns one for a search, which abandons a long run of a process.
func NewSearcher(p *schedule.Program, lanes int) *Evaluator {
	e := NewEvaluator(p, lanes)
	e.Machine.Supervise(schedule.Hurried)
	return e
}

// Lane returns one of the last block.
func (e *Evaluator) Lane(index int) Lane { return Lane{Machine: e.Machine, Lane: index} }

// Into writes the program's first outputs to results.
func (e *Evaluator) Into(results ...[]float64) {
	for e.Offset = 0; e.Offset < len(results[0]); e.Offset += e.lanes {
		e.Machine.Run(min(e.lanes, len(results[0])-e.Offset), e)
		for j, result := range results {
			copy(result[e.Offset:], e.Machine.Output(j))
		}
	}
	e.Offset = 0
}
