package rejection

import (
	"github.com/mcrun/mcrun/internal/lang/setting"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/method"
)

// Kind is the entry for the table of kinds.
var Kind = method.Kind{
	Name:    "rejection",
	Slot:    method.AloneSlot,
	Options: []string{"proposal", "bound"},
	Summary: "Draws from a proposal q, where the target p is nowhere above K·q, " +
		"and accepts each draw with probability p/(K·q). " +
		"The accepted draws follow the target exactly, and the estimate is their mean. Rejected draws count towards n.",
	Parse: parse,
}

type options struct {
	proposal *setting.Definitions
	bound    *setting.Expression
}

func parse(p method.Parser) method.Builder {
	return options{proposal: p.Proposal(), bound: p.Expression("bound")}
}

// Build implements method.Builder.
func (o options) Build(setup *method.Setup, _ method.Method) method.Method {
	setup.SelfNormalize(o.proposal)
	if o.bound == nil {
		return newMethod(setup, nil)
	}
	logBound := o.evaluateLogBound(setup)
	return newMethod(setup, &logBound)
}

// evaluateLogBound takes the logarithm within the formula, for a bound on a likelihood may be exp(-900), which would
// round to 0.
func (o options) evaluateLogBound(setup *method.Setup) float64 {
	bound := setup.Eval.Quantity(o.bound)
	if bound == nil {
		return 0
	}
	logBound, constant := bound.Log().Value()
	if !constant || !special.IsFinite(logBound) {
		setup.Log.Add(source.Errorf(o.bound.At, "bound must be a positive, finite constant").
			Fix("give the greatest value of target ÷ proposal, or remove bound to have it found"))
	}
	return logBound
}
