// Package importance is importance sampling (Kahn and Marshall 1953), with a proposal that is fixed or tuned.
//
// Since E_p[g] = E_q[g·p/q], points may be drawn from any proposal q that covers the target p, if each is weighted by
// w = p/q. For P(x > 6) under a standard normal, half the draws of normal(6, 1) are hits, each with a tiny weight.
//
// The variance is 0 for q ∝ p·|g| if g has one sign. A tuner moves the proposal's parameters towards that ideal during
// a pilot.
package importance

import (
	"github.com/mcrun/mcrun/internal/lang/setting"
	"github.com/mcrun/mcrun/internal/lang/typeset"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/method/pipeline"
)

// Importance is the kind that divides the weighted sum by n.
var Importance = method.Kind{
	Name:    "importance",
	Slot:    method.MeasureSlot,
	Options: proposalOptions,
	Summary: "Draws from a proposal q in place of the target p, " +
		"and weights each value by w = p/q so that the average stays right. " +
		"A proposal that spends its draws where the integrand matters wastes few of them.",
	Parse: parseImportance,
}

var proposalOptions = []string{"proposal", "tune", "tuner", "pilot"}

// options are those of either kind.
type options struct {
	proposal       *setting.Definitions
	tune           tuneOptions
	selfNormalized bool
}

func parseImportance(p method.Parser) method.Builder {
	return options{proposal: p.Proposal(), tune: parseTune(p)}
}

// Build implements method.Builder.
func (o options) Build(setup *method.Setup, base method.Method) method.Method {
	if o.selfNormalized {
		setup.SelfNormalize(o.proposal)
	} else {
		setup.UseProposal(o.proposal)
		setup.RequireProposal()
	}

	recipe := pipeline.Extend(setup, base)
	recipe.Explain(func(a *typeset.Account, v *typeset.Average) {
		v.Weighted = true
		a.InheritProposal()
	})
	o.tune.addTo(recipe)
	return recipe
}
