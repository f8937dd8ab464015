package independent

import (
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/method/pipeline"
)

// Antithetic is the kind that draws mirrored pairs.
var Antithetic = method.Kind{
	Name:  "antithetic",
	Slot:  method.PointsSlot,
	Joins: "stratified",
	Summary: "Draws points in mirrored pairs, from the uniforms u and 1 − u. " +
		"Where the integrand rises or falls steadily, the errors of a pair partly cancel. Both halves count towards n.",
	Parse: func(method.Parser) method.Builder { return antitheticOptions{} },
}

type antitheticOptions struct{}

// Build implements method.Builder.
func (antitheticOptions) Build(setup *method.Setup, base method.Method) method.Method {
	recipe := pipeline.Extend(setup, base)
	recipe.Paired = true
	return recipe
}
