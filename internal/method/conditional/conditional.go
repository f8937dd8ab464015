// Package conditional is conditional Monte Carlo, or Rao–Blackwellization (Blackwell 1947).
//
// E[g | Y] has the same mean as g, and never more variance. The user derives it, so this kind only averages another integrand.
package conditional

import (
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/lang/typeset"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/method/pipeline"
)

// Kind is the entry for the table of kinds.
var Kind = method.Kind{
	Name: "conditional", Slot: method.IntegrandSlot,
	Summary: "Averages the integrand's conditional expectation given some of the variables. " +
		"The others are integrated out exactly, and their share of the variance goes with them.",
	Build: pipeline.Part(func(recipe *pipeline.Recipe) {
		recipe.Explain(func(_ *typeset.Account, v *typeset.Average) {
			v.Integrand, v.Remark = `\tilde{g}`, `\tilde{g} = \mathrm{E}[g \mid \text{the variables kept}]`
		})
		if recipe.Options.Get("integrand") == nil {
			recipe.Log.Add(source.Errorf(recipe.At, "conditional needs the conditional expectation as its own integrand").
				Fix(`add it to this [[method]], as in integrand = "sqrt(1 - y^2)"`))
		}
	}),
}
