package config

import (
	"slices"

	"github.com/mcrun/mcrun/internal/lang/typeset"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/results"
)

// describer writes the account of a compiled method, which tells the report's reader how it works.
type describer struct {
	method *model.Method
	kinds  []*method.Kind
	built  method.Method
}

// Describe implements model.Describer. It gives the summaries of the kinds, in the order of their table, and then the
// method's own words.
func (d *describer) Describe(notation *typeset.Notation) *results.Account {
	a := notation.NewAccount(d.method.Method)
	a.Plain = d.method.Traits.Plain
	a.Paired = d.method.Traits.Paired
	for _, kind := range kinds {
		if slices.Contains(d.kinds, kind) {
			a.Say(kind.Summary)
		}
	}

	job := d.method.Jobs[0]
	for _, diagnostic := range job.Diagnostics {
		if diagnostic.Label != "" {
			a.Label(diagnostic.Name, diagnostic.Label)
		}
	}
	d.built.Describe(a)

	if job.Bound != nil {
		a.Say("By the Koksma–Hlawka inequality, the error of a trial is at most the integrand's variation " +
			"times the star discrepancy of its points.")
		a.Label(trial.StarDiscrepancy, "star discrepancy")
		a.Label(trial.Bound, "Koksma–Hlawka bound")
	}
	if job.Details.Named[trial.Bootstrap].Known() {
		a.Say("A trial's own standard error is the bootstrap's: " +
			"the spread of the estimates from resamples of its draws.")
		a.Label(trial.Bootstrap, "bootstrap resamples")
	}
	return a.Finish()
}
