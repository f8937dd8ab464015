package rejection

import (
	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/method"
)

// Kind is the entry for the table of kinds.
var Kind = method.Kind{
	Name: "rejection", Slot: method.AloneSlot, Options: []string{"proposal", "bound"},
	Summary: "Draws from a proposal q, where the target p is nowhere above K·q, and accepts each draw with probability p/(K·q). " +
		"The accepted draws follow the target exactly, and the estimate is their mean. Rejected draws count towards n.",
	Build: func(setup *method.Setup, _ method.Method) method.Method {
		setup.SelfNormalize()
		given := setup.Options.Get("bound")
		if given == nil {
			return newMethod(setup, nil)
		}
		return newMethod(setup, new(readLogBound(setup, given.At, setup.Read.Quantity(given, "bound"))))
	},
}

// readLogBound takes the logarithm within the formula, for a bound on a likelihood may be exp(-900).
func readLogBound(setup *method.Setup, at source.Pos, bound *program.Node) float64 {
	if bound == nil {
		return 0
	}
	log, constant := bound.Log().Value()
	if !constant || !special.IsFinite(log) {
		setup.Log.Add(source.Errorf(at, "bound must be a positive, finite constant").Fix("give the greatest value of target ÷ proposal, or remove bound to have it found"))
	}
	return log
}
