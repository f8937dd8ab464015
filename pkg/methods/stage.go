package methods

import (
	"cmp"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/maths/vec"
)

// stage is a program with the inputs that it reads.
type stage struct {
	program *program.Program
	inputs  []points.Input
}

// geometry numbers a method's uniforms. All its stages share it, and so see the same points.
type geometry struct {
	axes []compiler.Coordinate // the stratified uniforms
	cube []compiler.Coordinate // those that the estimate reads, by dimension
}

// dimensions orders the uniforms that a program reads as the file orders their
// variables, for the first dimensions of a point set are its best.
func (d *problem) dimensions(scope *compiler.Scope, p *program.Program) (cube []compiler.Coordinate) {
	order := map[string]int{}
	for i, name := range d.Model.VariableNames() {
		order[name] = i
	}
	for _, input := range p.Inputs() {
		if c := scope.Coordinate(input); c.Role == points.Uniform && c.Variable != "" {
			cube = append(cube, c)
		}
	}
	slices.SortFunc(cube, func(a, b compiler.Coordinate) int {
		return cmp.Or(cmp.Compare(order[a.Variable], order[b.Variable]), cmp.Compare(a.Index, b.Index))
	})
	return cube
}

func newStage(scope *compiler.Scope, g geometry, results outputs) stage {
	s := stage{program: program.Compile(results...)}
	s.connect(scope, g)
	return s
}

// connect names the stream of each input, after its variable and not its slot:
// adding an integrand or a variable then leaves the other draws as they were.
func (s *stage) connect(scope *compiler.Scope, g geometry) {
	labels, dimension := map[string]uint64{}, map[compiler.Coordinate]int{}
	for place, c := range g.cube {
		dimension[c] = place
	}
	for _, index := range s.program.Inputs() {
		c := scope.Coordinate(index)
		if _, known := labels[c.Variable]; !known {
			labels[c.Variable] = rng.Label(c.Variable)
		}
		uniform := compiler.Coordinate{Variable: c.Variable, Index: c.Index}
		input := points.Input{Role: c.Role, Stream: labels[c.Variable] + uint64(c.Index), Axis: slices.Index(g.axes, uniform), Place: points.Free}
		if place, placed := dimension[uniform]; c.Role == points.Setting {
			input.Place = c.Index
		} else if placed {
			input.Place = place
		}
		s.inputs = append(s.inputs, input)
	}
}

// feed is a program.Source that copies each input from a column. A column of length 1 stands for all lanes.
type feed struct {
	columns [][]float64 // by slot
	offset  int
}

// Fill implements program.Source.
func (f *feed) Fill(slot int, dst []float64) {
	if column := f.columns[slot]; len(column) == 1 {
		vec.Fill(dst, column[0])
	} else {
		copy(dst, column[f.offset:])
	}
}

// evaluator runs a program on columns of any length. It serves one goroutine at a time.
type evaluator struct {
	feed
	machine *program.Machine
	lanes   int
}

func newEvaluator(p *program.Program, lanes int) *evaluator {
	return &evaluator{feed{columns: make([][]float64, len(p.Inputs()))}, p.NewMachine(lanes), lanes}
}

// into writes the program's first outputs to results.
func (e *evaluator) into(results ...[]float64) {
	for e.offset = 0; e.offset < len(results[0]); e.offset += e.lanes {
		e.machine.Run(min(e.lanes, len(results[0])-e.offset), e)
		for j, result := range results {
			copy(result[e.offset:], e.machine.Output(j))
		}
	}
	e.offset = 0
}
