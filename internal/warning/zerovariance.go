package warning

import (
	"fmt"
	"math"

	"github.com/mcrun/mcrun/internal/summary"
	"github.com/mcrun/mcrun/internal/text/caution"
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
		fact := fmt.Sprintf(
			"The event occurred in %s, so it is certain or fails with a probability under %s (%s confidence).",
			allOf(row.TotalEvaluations(), "evaluation"), digits.Significant(mostFailure, 2), levelOf(row))
		row.Warn(results.ZeroVariance, fact, "To learn which, estimate the opposite event by importance sampling.")
		return unmeasurable
	}

	// A jump lies in one stratum, whose few points may all fall on one side of it.
	pointsInStratum := float64(row.Outcomes[0].Thinnest)
	if row.TrialEstimates.Count*pointsInStratum < summary.EnoughHits {
		fact := "The estimate shows no variation, but too few independent points fall in each part of the range for " +
			"that to mean that it is exact, so it has no standard error."
		advice := caution.Advicef("Raise replicates to %.0f.", math.Ceil(summary.EnoughHits/max(1, pointsInStratum)))
		row.Warn(results.ZeroVariance, fact, advice)
		return unmeasurable
	}

	fact := "The estimate does not vary beyond rounding error. Either the method is exact for this integrand, or " +
		"what varies is so rare that no draw met it."
	row.Warn(results.ZeroVariance, fact, "Compare the estimate with another method's.")
	return measurable
}
