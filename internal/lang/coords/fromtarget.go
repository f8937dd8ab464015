package coords

import (
	"github.com/mcrun/mcrun/internal/engine/law"
	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/engine/program"
)

// FromTarget draws every variable from its own law, but weighs it as if its proposal had drawn it.
// It serves searches for the places that a proposal neglects. Those lie far out, so each uniform u comes with 1 − u as
// a second input, and the uniforms of a run's first steps are inputs too.
type FromTarget struct{ defaults }

// Uniform implements Coordinates.
func (FromTarget) Uniform(inputs Inputs, variable string, index int) (law.Uniform, *program.Node) {
	u := law.NewUniform(inputs.Input(Coordinate{Variable: variable, Index: index, Role: points.Uniform}))
	u.Q = inputs.Input(Coordinate{Variable: variable, Index: index, Role: points.Complement})
	return u, nil
}

// Variable implements Coordinates.
func (FromTarget) Variable(v Variable) Value {
	return Value{Components: v.FromOwnLaw()}
}

// Step implements Coordinates.
func (FromTarget) Step(draw StepDraw) {
	logRatio := draw.Settle(draw.FromOwnLaw())
	draw.Add(RunLogWeight, logRatio)
}

// Needs implements Coordinates.
func (FromTarget) Needs() Needs { return Needs{Leading: true} }
