package coords

import (
	"github.com/mcrun/mcrun/internal/engine/law"
	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/engine/program"
)

// Uniforms takes the inputs for a point of the unit cube. Its zero value is plain sampling.
type Uniforms struct {
	defaults

	// ExactTail names a variable whose first uniform u comes with 1 − u as a second input.
	// Floating-point numbers are far denser near 0 than near 1, so this resolves the upper tail as finely as the lower.
	ExactTail string
	// Weighted gives each uniform a log-weight as a further input, for points that do not cover the cube evenly.
	Weighted bool
	// Leading makes the uniforms of a run's first steps inputs, which a point set or strata can place.
	Leading bool
}

// Uniform implements Coordinates.
func (c Uniforms) Uniform(inputs Inputs, variable string, index int) (law.Uniform, *program.Node) {
	u := law.NewUniform(inputs.Input(Coordinate{Variable: variable, Index: index, Role: points.Uniform}))
	if variable == c.ExactTail && index == 0 {
		u.Q = inputs.Input(Coordinate{Variable: variable, Index: index, Role: points.Complement})
	}
	if !c.Weighted {
		return u, nil
	}
	return u, inputs.Input(Coordinate{Variable: variable, Index: index, Role: points.LogWeight})
}

// Needs implements Coordinates.
func (c Uniforms) Needs() Needs { return Needs{Leading: c.Leading} }
