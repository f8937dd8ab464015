package methods

import (
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/lang/typeset"
)

var conditional = kind{
	Name: "conditional", Slot: integrandSlot,
	Summary: "Averages the integrand's conditional expectation given some of the variables. " +
		"The others are integrated out exactly, and their share of the variance goes with them.",
	Build: part(func(d *recipe) {
		d.explain(func(_ *typeset.Account, v *typeset.Average) {
			v.Integrand, v.Remark = `\tilde{g}`, `\tilde{g} = \mathrm{E}[g \mid \text{the variables kept}]`
		})
		if d.options.Get("integrand") == nil {
			d.Log.Add(source.Errorf(d.at, "conditional needs the conditional expectation as its own integrand").
				Fix(`add it to this [[method]], as in integrand = "sqrt(1 - y^2)"`))
		}
	}),
}
