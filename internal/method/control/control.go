// Package control is the method of control variates (Lavenberg and Welch 1981).
//
// If c has the known mean μ, then g − b·(c − μ) has the mean of g for any b. The best b leaves the share 1 − ρ² of the
// variance, for the correlation ρ of g and c. For g = exp(u) and the control c = u, that share is under 2%.
// Package estimand fits b.
package control

import (
	"github.com/mcrun/mcrun/internal/estimand"
	"github.com/mcrun/mcrun/internal/lang/document"
	"github.com/mcrun/mcrun/internal/lang/keys"
	"github.com/mcrun/mcrun/internal/lang/setting"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/lang/typeset"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/method/pipeline"
)

// Kind is the entry for the table of kinds.
var Kind = method.Kind{
	Name:    "control",
	Slot:    method.CorrectionSlot,
	Options: []string{"controls"},
	Summary: "Also averages controls c whose means μ are known, and subtracts b·(average of c − μ) from the estimate. " +
		"Unless it is given, regression chooses b, which removes the part of the error that the controls explain.",
	Parse: parse,
}

const (
	// maxControls bounds the covariance matrix that every stratum of a trial keeps.
	maxControls = 100
	example     = `controls = [{ formula = "u", mean = 0.5 }]`
)

type options struct {
	controls []control
}

// control is one table under controls.
type control struct {
	formula *setting.Expression
	mean    *setting.Expression
	// coefficient is nil if each trial fits it.
	coefficient *setting.Expression
}

func parse(p method.Parser) method.Builder {
	var o options
	entries := p.Get("controls").AsList()
	if len(entries) == 0 {
		p.Log.Add(source.Errorf(p.At, "control needs a formula with a known mean").
			Fix("add %s to this [[method]]", example))
	}
	if len(entries) > maxControls {
		p.Log.Add(source.Errorf(entries[maxControls].At, "there are more controls than the limit of %d", maxControls).
			Fix("keep the strongest"))
		return o
	}

	for _, entry := range entries {
		if !p.Expect(entry, document.Table, "a control", example) {
			continue
		}
		fields := p.Fields(entry)
		fields.Allow(keys.Control, "a control", nil)
		if fields.Get("formula") == nil || fields.Get("mean") == nil {
			p.Log.Add(source.Errorf(entry.At, "a control needs both its formula and its mean").
				Fix("for example: %s", example))
			continue
		}
		o.controls = append(o.controls, control{
			formula:     setting.ParseExpression(fields.Get("formula"), "the control"),
			mean:        setting.ParseExpression(fields.Get("mean"), "a control's mean"),
			coefficient: setting.ParseExpression(fields.Get("coefficient"), "a control's coefficient"),
		})
	}
	return o
}

// Build implements method.Builder.
func (o options) Build(setup *method.Setup, base method.Method) method.Method {
	for _, given := range o.controls {
		c := estimand.Control{Formula: given.formula.Use(setup.Log)}
		c.Mean, _ = setup.Eval.Number(given.mean)
		c.Coefficient, c.Fixed = setup.Eval.Number(given.coefficient)
		setup.Controls = append(setup.Controls, c)
	}

	recipe := pipeline.Extend(setup, base)
	recipe.Explain(func(a *typeset.Account, v *typeset.Average) {
		v.Controls = a.ListTables("controls", "formula", "Control",
			"", "formula", ", whose mean is ", "mean", ", with the coefficient ", "coefficient")
	})
	return recipe
}
