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
)

// Outputs numbers the nodes that a program is to give.
type Outputs []*program.Node

// Add returns the number of the new output.
func (o *Outputs) Add(node *program.Node) int {
	*o = append(*o, node)
	return len(*o) - 1
}

// Transform is a program with the source of each of its inputs.
type Transform struct {
	Program *schedule.Program
	// Inputs has one for each of the program's slots.
	Inputs []points.Input
}

// Geometry numbers a method's uniforms. All its transforms share it, and so see the same points.
type Geometry struct {
	// Axes are the uniforms that are stratified.
	Axes []compiler.Coordinate
	// Cube has those that the estimate reads, by dimension.
	Cube []compiler.Coordinate
}

// NewTransform compiles some outputs of a scope.
func NewTransform(scope *compiler.Scope, g Geometry, outputs Outputs) Transform {
	t := Transform{Program: schedule.Compile(outputs...)}
	t.Connect(scope, g)
	return t
}

// Connect finds the source of each input. A stream is named after its variable and not its slot: adding an integrand or
// a variable then leaves the other draws as they were.
func (t *Transform) Connect(scope *compiler.Scope, g Geometry) {
	dimensionOf := map[compiler.Coordinate]int{}
	for dimension, uniform := range g.Cube {
		dimensionOf[uniform] = dimension
	}
	labels := map[string]uint64{} // so that a long vector's name is hashed once

	for _, index := range t.Program.Inputs() {
		c := scope.Coordinate(index)
		if _, known := labels[c.Variable]; !known {
			labels[c.Variable] = rng.Label(c.Variable)
		}
		uniform := compiler.Coordinate{Variable: c.Variable, Index: c.Index}
		input := points.Input{
			Role:   c.Role,
			Stream: labels[c.Variable] + uint64(c.Index),
			Axis:   slices.Index(g.Axes, uniform),
			Place:  points.Free,
		}
		if c.Role == points.Setting {
			input.Place = c.Index
		} else if dimension, inCube := dimensionOf[uniform]; inCube {
			input.Place = dimension
		}
		t.Inputs = append(t.Inputs, input)
	}
}

// Count returns the number of its inputs in that role.
func (t Transform) Count(role points.Role) int {
	count := 0
	for _, input := range t.Inputs {
		if input.Role == role {
			count++
		}
	}
	return count
}

// Dimensions orders the uniforms that a program reads as the file orders their variables, for the first dimensions of a
// point set are its best.
func (problem *Problem) Dimensions(scope *compiler.Scope, p *schedule.Program) []compiler.Coordinate {
	var cube []compiler.Coordinate
	for _, input := range p.Inputs() {
		c := scope.Coordinate(input)
		if (c.Role == points.Uniform || c.Role == points.Score) && c.Variable != "" {
			cube = append(cube, compiler.Coordinate{Variable: c.Variable, Index: c.Index})
		}
	}

	order := map[string]int{}
	for i, name := range problem.Model.VariableNames() {
		order[name] = i
	}
	slices.SortFunc(cube, func(a, b compiler.Coordinate) int {
		return cmp.Or(cmp.Compare(order[a.Variable], order[b.Variable]), cmp.Compare(a.Index, b.Index))
	})

	if coords.IsMapped(problem.Sampling.Coordinates()) { // the map's own dimension comes first
		cube = slices.Insert(cube, 0, compiler.Coordinate{})
	}
	return cube
}

// Uniforms returns the input that gives the uniform of each dimension.
func (g Geometry) Uniforms() []points.Input {
	var inputs []points.Input
	for dimension, c := range g.Cube {
		inputs = append(inputs, points.Input{
			Stream: rng.Label(c.Variable) + uint64(c.Index),
			Axis:   slices.Index(g.Axes, c),
			Place:  dimension,
		})
	}
	return inputs
}
