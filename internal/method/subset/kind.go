package subset

import (
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/method"
)

// Kind is the entry for the table of kinds.
var Kind = method.Kind{
	Name: "subset", Slot: method.AloneSlot, Options: []string{"probability"},
	Summary: "Approaches a rare event through levels. The points that pass a level are copied, and moved by Markov chains that stay beyond it. " +
		"The probability is the product of the shares that pass.",
	Build: func(setup *method.Setup, _ method.Method) method.Method {
		option := setup.Options.Get("probability")
		probability := setup.Read.Share(option, "probability", 0.1)
		if probability < 0.001 || probability > 0.5 {
			setup.Log.Add(source.Errorf(option.At, "the probability of a level must lie between 0.001 and 0.5").Fix("the usual one is 0.1"))
		}
		return newMethod(setup, probability)
	},
}
