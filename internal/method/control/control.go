// Package control is the method of control variates (Lavenberg and Welch 1981).
//
// If c has the known mean μ, then g − b·(c − μ) has the mean of g for any b. The best b leaves the share 1 − ρ² of the variance,
// for the correlation ρ of g and c. Package estimand fits it.
package control

import (
	"github.com/mcrun/mcrun/internal/estimand"
	"github.com/mcrun/mcrun/internal/lang/document"
	"github.com/mcrun/mcrun/internal/lang/keys"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/lang/typeset"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/method/pipeline"
)

// Kind is the entry for the table of kinds.
var Kind = method.Kind{
	Name: "control", Slot: method.CorrectionSlot, Options: []string{"controls"},
	Summary: "Also averages controls c whose means μ are known, and subtracts b·(average of c − μ) from the estimate. " +
		"Unless it is given, regression chooses b, which removes the part of the error that the controls explain.",
	Build: pipeline.Part(readControls),
}

const maxControls = 100

func readControls(recipe *pipeline.Recipe) {
	recipe.Explain(func(a *typeset.Account, v *typeset.Average) {
		v.Controls = a.ListTables("controls", "formula", "Control", "", "formula", ", whose mean is ", "mean", ", with the coefficient ", "coefficient")
	})
	const example = `controls = [{ formula = "u", mean = 0.5 }]`
	entries := recipe.Options.Get("controls").AsList()
	switch {
	case len(entries) == 0:
		recipe.Log.Add(source.Errorf(recipe.At, "control needs a formula with a known mean").Fix("add %s to this [[method]]", example))
	case len(entries) > maxControls:
		recipe.Log.Add(source.Errorf(entries[maxControls].At, "there are more controls than the limit of %d", maxControls).Fix("keep the strongest"))
		return
	}
	for _, entry := range entries {
		if !recipe.Read.Expect(entry, document.Table, "a control", example) {
			continue
		}
		fields := recipe.Read.Fields(entry)
		fields.Allow(keys.Control, "a control", nil)
		if fields.Get("formula") == nil || fields.Get("mean") == nil {
			recipe.Log.Add(source.Errorf(entry.At, "a control needs both its formula and its mean").Fix("for example: %s", example))
			continue
		}
		c := estimand.Control{Formula: recipe.Read.Formula(fields.Get("formula"))}
		c.Mean, _ = recipe.Read.Number(fields.Get("mean"), "a control's mean")
		c.Coefficient, c.Fixed = recipe.Read.Number(fields.Get("coefficient"), "a control's coefficient")
		recipe.Controls = append(recipe.Controls, c)
	}
}
