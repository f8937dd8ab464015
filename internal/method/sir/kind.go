package sir

import (
	"github.com/mcrun/mcrun/internal/lang/setting"
	"github.com/mcrun/mcrun/internal/method"
)

// Kind is the entry for the table of kinds.
var Kind = method.Kind{
	Name:    "sir",
	Slot:    method.AloneSlot,
	Options: []string{"proposal", "resample"},
	Summary: "Draws n points from a proposal, then resamples some of them, " +
		"with replacement and in proportion to their weights, and averages over those. " +
		"The resample nearly follows the target, at the price of more variance than the weighted mean has.",
	Parse: parse,
}

type options struct {
	proposal *setting.Definitions
	resample *setting.Expression
}

func parse(p method.Parser) method.Builder {
	return options{proposal: p.Proposal(), resample: p.Expression("resample")}
}

// Build implements method.Builder.
func (o options) Build(setup *method.Setup, _ method.Method) method.Method {
	setup.SelfNormalize(o.proposal)
	if o.resample == nil {
		return newMethod(setup, 0, setup.At)
	}
	size := setup.Eval.Count(o.resample, 0, setting.MaxBudget)
	return newMethod(setup, size, o.resample.At)
}
