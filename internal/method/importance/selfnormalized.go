package importance

import (
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/method/pipeline"
)

// SelfNormalized is the kind that divides it by the sum of the weights.
var SelfNormalized = method.Kind{
	Name: "self-normalized", Slot: method.MeasureSlot, Options: proposalOptions,
	Summary: "Draws from a proposal and divides the weighted sum of the values by the sum of the weights, " +
		"so the target need only be known up to a constant. It has a small bias, which fades as 1/n.",
	Build: pipeline.Part(func(recipe *pipeline.Recipe) {
		recipe.SelfNormalize()
		readTuning(recipe)
	}),
}
