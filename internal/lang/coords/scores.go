package coords

import (
	"github.com/mcrun/mcrun/internal/engine/law"
	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/engine/program"
)

// Scores takes each input for a normal score z, which stands for the uniform Φ(z).
// Whatever its laws, the target is then a standard normal vector, which adaptive methods can shift and stretch.
type Scores struct {
	defaults

	// Mapped says that a points.Map moves the scores. Its log-weight is one further input, for the whole point.
	Mapped bool
	// Leading makes the scores of a run's first steps inputs.
	Leading bool
}

// Uniform implements Coordinates.
func (Scores) Uniform(inputs Inputs, variable string, index int) (law.Uniform, *program.Node) {
	return law.Scored(inputs.Input(Coordinate{Variable: variable, Index: index, Role: points.Score})), nil
}

// LogWeight implements Coordinates.
func (c Scores) LogWeight(inputs Inputs) *program.Node {
	if !c.Mapped {
		return nil
	}
	return inputs.SharedInput(Coordinate{Role: points.LogWeight})
}

// Needs implements Coordinates.
func (c Scores) Needs() Needs { return Needs{Leading: c.Leading} }

// IsMapped reports whether c is Scores that a points.Map moves. It does not look inside a wrapper.
func IsMapped(c Coordinates) bool {
	scores, ok := c.(Scores)
	return ok && scores.Mapped
}
