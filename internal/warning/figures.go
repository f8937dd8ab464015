package warning

import (
	"fmt"

	"github.com/mcrun/mcrun/internal/text/caution"
	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/internal/text/plural"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/results"
)

// This file has the warnings of histograms and plots. Those have draws of their own, and belong to no row.

// enoughForBars is the effective number of draws at which the tallest of 60 bars is known to about a fifth.
const enoughForBars = 400

const otherDrawsRemedy = "Take the draws of a method that suits the target, with the key method."

// OfHistogram returns the warnings of a histogram of so many draws, which are weighted or else dependent.
//
// When: they count for under 400 independent ones, and for under a quarter of their number.
// Why: the bars then show those few, and not the law.
// What to do: take the draws of a better method, or more of them.
func OfHistogram(h *results.Histogram, draws float64, dependent bool) []results.Warning {
	ess := h.ESS.Float64()
	if ess >= min(enoughForBars, draws/drawsPerEffective) {
		return []results.Warning{}
	}

	effective := digits.Significant(ess, 2)
	if dependent {
		fact := fmt.Sprintf(
			"The draws depend on one another, and count for only about %s of their %s, "+
				"so the bars may be far from the law.",
			effective, whole(draws))
		return []results.Warning{caution.New(results.LowESS, fact, "Raise draws, or tune the method.")}
	}
	fact := fmt.Sprintf(
		"The weight rests on only about %s of the %s draws, so the bars show those few points and not the law.",
		effective, whole(draws))
	return []results.Warning{caution.New(results.LowESS, fact, otherDrawsRemedy)}
}

// OfResample returns the warning of a plot that shows draws which are picked from a pool of weighted ones, or nil.
//
// When: the pool's effective size is under 400, and under the number that is shown.
// Why: the plot then shows copies of a few draws.
// What to do: take the draws of a better method.
func OfResample(ess, pool, shown float64) *results.Warning {
	if ess >= min(enoughForBars, shown) {
		return nil
	}
	fact := fmt.Sprintf(
		"The weight rests on only about %s of %s draws, so the plot shows copies of those few and not the law.",
		digits.Significant(ess, 2), whole(pool))
	return new(caution.New(results.LowESS, fact, otherDrawsRemedy))
}

// OfAbandonedRuns returns the warning of a histogram that has left out the longest runs of a process.
func OfAbandonedRuns(abandoned, all int) results.Warning {
	fact := fmt.Sprintf(
		"%s of the %s had not ended after %s steps, and %s left out, so the bars and the figures beside them "+
			"lack that tail.",
		whole(float64(abandoned)), plural.Count(all, "run"), whole(trial.FigurePatience),
		plural.Choose(abandoned, "is", "are"))
	return caution.New(results.Support, fact, "To count them, give the process steps.")
}
