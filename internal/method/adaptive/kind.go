package adaptive

import (
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/method/pipeline"
)

// Kind is the entry for the table of kinds.
var Kind = method.Kind{
	Name: "adaptive", Slot: method.MeasureSlot, Options: []string{"pilot", "search"},
	Summary: "Learns a proposal from a pilot: a mixture with a component for each part of an event, or for each mode, that it has found. " +
		"A few of its draws follow the target's own laws, which bounds the weights.",
	Build: pipeline.Part(func(recipe *pipeline.Recipe) {
		share := recipe.Read.Share(recipe.Options.Get("pilot"), "pilot", pipeline.DefaultPilot)
		addLearner(recipe, share, recipe.Read.Switch(recipe.Options.Get("search"), "search", false))
	}),
}
