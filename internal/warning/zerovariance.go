package warning

import (
	"math"

	"github.com/mcrun/mcrun/internal/summary"
	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/pkg/results"
)

// screenZeroVariance looks for trials that all agree.
//
// When: they, and the values within each, differ by no more than rounding. A quantile at an atom is let pass.
// Why: the method may be exact, but a rare value that no draw has met looks just the same.
// What to do: compare with another method.
func screenZeroVariance(row *summary.Row) screenResult {
	if !row.TrialsAgree() || row.Stepped() {
		return passed
	}

	eventAlwaysOccurred := row.Height != 0 && row.Misses() == 0
	if eventAlwaysOccurred {
		mostFailure := unseenProbability(row)
		row.Interval = summary.IntervalBetween(row.Height*(1-mostFailure), row.Height)
		row.Warn(results.ZeroVariance,
			"The event occurred in all %s evaluations, so it is certain or fails with a probability under %s "+
				"(%s confidence). To learn which, estimate the opposite event by importance sampling.",
			whole(row.TotalEvaluations()), digits.Significant(mostFailure, 2), levelOf(row))
		return unmeasurable
	}

	// A jump lies in one stratum, whose few points may all fall on one side of it.
	pointsInStratum := float64(row.Outcomes[0].Thinnest)
	if row.TrialEstimates.Count*pointsInStratum < summary.EnoughHits {
		row.Warn(results.ZeroVariance,
			"The estimate shows no variation, but too few independent points fall in each part of the range for "+
				"that to mean that it is exact, so it has no standard error. Raise replicates to %.0f.",
			math.Ceil(summary.EnoughHits/max(1, pointsInStratum)))
		return unmeasurable
	}

	row.Warn(results.ZeroVariance,
		"The estimate does not vary beyond rounding error. Either the method is exact for this integrand, "+
			"or what varies is so rare that no draw met it: compare the estimate with another method's.")
	return measurable
}
