package sir

import (
	"github.com/mcrun/mcrun/internal/lang/setting"
	"github.com/mcrun/mcrun/internal/method"
)

// Kind is the entry for the table of kinds.
var Kind = method.Kind{
	Name: "sir", Slot: method.AloneSlot, Options: []string{"proposal", "resample"},
	Summary: "Draws n points from a proposal, then resamples some of them, with replacement and in proportion to their weights, and averages over those. " +
		"The resample nearly follows the target, at the price of more variance than the weighted mean has.",
	Build: func(setup *method.Setup, _ method.Method) method.Method {
		setup.SelfNormalize()
		given := setup.Options.Get("resample")
		if given == nil {
			return newMethod(setup, 0, setup.At)
		}
		return newMethod(setup, setup.Read.Count(given, "resample", 0, setting.MaxBudget), given.At)
	},
}
