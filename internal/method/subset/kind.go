package subset

import (
	"github.com/mcrun/mcrun/internal/lang/setting"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/method"
)

// Kind is the entry for the table of kinds.
var Kind = method.Kind{
	Name:    "subset",
	Slot:    method.AloneSlot,
	Options: []string{"probability"},
	Summary: "Approaches a rare event through levels. " +
		"The points that pass a level are copied, and moved by Markov chains that stay beyond it. " +
		"The probability is the product of the shares that pass.",
	Parse: parse,
}

// defaultProbability of passing a level is the one that Au and Beck use.
const defaultProbability = 0.1

type options struct {
	probability *setting.Expression
}

func parse(p method.Parser) method.Builder {
	return options{probability: p.Expression("probability")}
}

// Build implements method.Builder.
func (o options) Build(setup *method.Setup, _ method.Method) method.Method {
	probability := setup.Eval.Share(o.probability, defaultProbability)
	if probability < 0.001 || probability > 0.5 {
		setup.Log.Add(source.Errorf(o.probability.At, "the probability of a level must lie between 0.001 and 0.5").
			Fix("the usual one is 0.1"))
	}
	return newMethod(setup, probability)
}
