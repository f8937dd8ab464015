package independent

import (
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/method/pipeline"
)

// Antithetic is the kind that draws mirrored pairs.
var Antithetic = method.Kind{
	Name: "antithetic", Slot: method.PointsSlot,
	Summary: "Draws points in mirrored pairs, from the uniforms u and 1 − u. " +
		"Where the integrand rises or falls steadily, the errors of a pair partly cancel. Both halves count towards n.",
	Joins: "stratified",
	Build: pipeline.Part(func(recipe *pipeline.Recipe) { recipe.Paired = true }),
}
