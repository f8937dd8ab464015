// Package independent holds the kinds whose points need no design: plain Monte Carlo, and antithetic pairs (Hammersley and Morton 1956).
//
// Plain sampling averages n independent values, so its variance is σ²/n. A pair from u and 1 − u whose values have
// the correlation ρ changes that to (1 + ρ)·σ²/n, at the same cost.
package independent

import (
	"github.com/mcrun/mcrun/internal/lang/typeset"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/method/pipeline"
)

// Plain is the kind that draws independent points, and the usual baseline.
var Plain = method.Kind{
	Name: "plain", Slot: method.PointsSlot, Options: []string{"generator"},
	Summary: "Draws n independent points from the target and averages the integrand over them.",
	Build: pipeline.Part(func(recipe *pipeline.Recipe) {
		readGenerator(recipe)
		recipe.Explain(func(a *typeset.Account, _ *typeset.Average) {
			if a.Factors || a.Intervals || len(recipe.Sampling.Proposal) > 0 || recipe.Learns() {
				a.Sentences[0] = "Draws n independent points, from the variables' own laws unless there is a proposal, and weights them for any factor or interval."
			}
		})
	}),
}
