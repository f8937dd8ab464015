// Package conditional is conditional Monte Carlo, or Rao–Blackwellization (Blackwell 1947).
//
// E[g | Y] has the same mean as g, and never more variance. For the area of a quarter circle, g is x² + y² < 1 and
// E[g | y] is √(1 − y²). The user derives that, so this kind only averages another integrand.
package conditional

import (
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/lang/typeset"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/method/pipeline"
)

// Kind is the entry for the table of kinds.
var Kind = method.Kind{
	Name: "conditional",
	Slot: method.IntegrandSlot,
	Summary: "Averages the integrand's conditional expectation given some of the variables. " +
		"The others are integrated out exactly, and their share of the variance goes with them.",
	Parse: parse,
}

// options is empty, for any method may have an integrand of its own.
type options struct{}

func parse(p method.Parser) method.Builder {
	if !p.Has("integrand") {
		p.Log.Add(source.Errorf(p.At, "conditional needs the conditional expectation as its own integrand").
			Fix(`add it to this [[method]], as in integrand = "sqrt(1 - y^2)"`))
	}
	return options{}
}

// Build implements method.Builder.
func (options) Build(setup *method.Setup, base method.Method) method.Method {
	recipe := pipeline.Extend(setup, base)
	recipe.Explain(func(_ *typeset.Account, v *typeset.Average) {
		v.Integrand = `\tilde{g}`
		v.Remark = `\tilde{g} = \mathrm{E}[g \mid \text{the variables kept}]`
	})
	return recipe
}
