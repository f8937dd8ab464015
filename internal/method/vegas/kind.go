package vegas

import (
	"github.com/mcrun/mcrun/internal/lang/setting"
	"github.com/mcrun/mcrun/internal/lang/typeset"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/method/pipeline"
)

// Kind is the entry for the table of kinds.
var Kind = method.Kind{
	Name:    "vegas",
	Slot:    method.MeasureSlot,
	Options: []string{"pilot"},
	Summary: "Learns a proposal from a pilot: along each dimension it narrows a histogram's bins " +
		"where the integrand is large, and draws equally often from each. " +
		"It gains most where the integrand is nearly a product of functions of one variable.",
	Parse: parse,
}

type options struct {
	pilot *setting.Expression
}

func parse(p method.Parser) method.Builder {
	return options{pilot: p.Expression("pilot")}
}

// Build implements method.Builder.
func (o options) Build(setup *method.Setup, base method.Method) method.Method {
	recipe := pipeline.Extend(setup, base)
	recipe.Explain(func(_ *typeset.Account, v *typeset.Average) { v.Weighted = true })
	recipe.UseWeightedUniforms()
	recipe.Learner = &vegasGrid{pilot: setup.Eval.Share(o.pilot, pipeline.DefaultPilot)}
	return recipe
}
