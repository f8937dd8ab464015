package methods

import "github.com/mcrun/mcrun/internal/lang/source"

var conditional = kind{
	Kind: Kind{
		Name: "conditional", Slot: integrandSlot,
		Summary: "Averages the integrand's conditional expectation given some of the variables. " +
			"The others are integrated out exactly, and their share of the variance goes with them.",
	},
	configure: func(d *design) {
		if d.options.Get("integrand") == nil {
			d.Log.Add(source.Errorf(d.at, "conditional needs the conditional expectation as its own integrand").
				Fix(`add it to this [[method]], as in integrand = "sqrt(1 - y^2)"`))
		}
	},
}
