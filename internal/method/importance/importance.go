// Package importance is importance sampling (Kahn and Marshall 1953), with a proposal that is fixed or tuned.
//
// Since E_p[g] = E_q[g·p/q], points may be drawn from any proposal q that covers the target p, if each is weighted by w = p/q.
// The variance is 0 for q ∝ p·|g| if g has one sign. A tuner moves the proposal's parameters towards that ideal during a pilot.
package importance

import (
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/method/pipeline"
)

// Importance is the kind that divides the weighted sum by n.
var Importance = method.Kind{
	Name: "importance", Slot: method.MeasureSlot, Options: proposalOptions,
	Summary: "Draws from a proposal q in place of the target p, and weights each value by w = p/q so that the average stays right. " +
		"A proposal that spends its draws where the integrand matters wastes few of them.",
	Build: pipeline.Part(func(recipe *pipeline.Recipe) {
		if recipe.ReadProposal(); len(recipe.Sampling.Proposal) == 0 {
			recipe.MissingProposal()
		}
		readTuning(recipe)
	}),
}

var proposalOptions = []string{"proposal", "tune", "tuner", "pilot"}
