package warning

import (
	"fmt"
	"math"

	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/summary"
	"github.com/mcrun/mcrun/internal/text/caution"
	"github.com/mcrun/mcrun/internal/text/plural"
	"github.com/mcrun/mcrun/pkg/results"
)

// This file is for trials that go on until their own standard error meets a tolerance, with n only as their cap.

// checkTolerance looks for trials that have not met it.
//
// When: any trial has reached n first, or has no estimate.
// Why: its estimate is less accurate than the file has asked for.
// What to do: raise n, or loosen the tolerance.
func checkTolerance(c *Checker, row *summary.Row) {
	if c.tolerance == nil {
		return
	}

	fellShort := row.Replicates - len(row.Outcomes)
	for _, o := range row.Outcomes {
		if o.FellShort {
			fellShort++
		}
	}
	if fellShort == 0 {
		checkEarlyStops(row, c.tolerance)
		return
	}

	raise := "Raise n"
	needed := enoughForTolerance(row, c.tolerance)
	if needed > float64(row.N) && special.IsFinite(needed) {
		raise += " to about " + roundedUp(needed)
	}
	row.FellShort = true
	late := someTrials(fellShort, row)
	if row.Replicates == 1 {
		late = "The only trial" // with a capital, for it starts the sentence
	}
	fact := fmt.Sprintf("%s reached n = %s before %s met the tolerance.",
		late, whole(float64(row.N)), plural.Choose(fellShort, "it", "they"))
	row.Warn(results.NotConverged, fact, caution.Advicef("%s, loosen the tolerance, or use a better method.", raise))
}

// enoughForTolerance is an n at which every trial would meet it. Since n is only a cap, to name too much costs nothing.
// It is not finite if the trials' own errors are in doubt, or a relative tolerance is of an estimate that may be 0.
func enoughForTolerance(row *summary.Row, tolerance *results.Accuracy) float64 {
	const (
		// margin leaves room for the trials' own errors to vary, and for those of short trials to be too small.
		margin = 4
		// caution is the number of standard errors by which the answer may be nearer to 0 than the estimate.
		caution = 3
	)
	if !row.HasUsableError() {
		return math.NaN()
	}

	leastAnswer := math.Abs(row.Pooled.Value) - float64(caution*row.StdError.Float64())
	allowed := max(tolerance.Abs, tolerance.Rel*leastAnswer)
	halfWidth := stats.StudentCritical(row.Level, math.Inf(1)) * row.OwnErrorAtBudget()
	return margin * summary.Square(halfWidth/allowed) * float64(row.N)
}

// stoppedCoverage is the share of the level that trials must keep. Stopping alone costs them a few in a hundred.
const stoppedCoverage = 0.9

// checkEarlyStops is a binomial test of the number of trials that have ended within the tolerance of the mean of all.
//
// When: that is clearly under 90% of the level.
// Why: a trial that has not yet met the rare, large values has too small an error, and so stops too soon.
// What to do: use a fixed n, or a method that meets those values more often.
func checkEarlyStops(row *summary.Row, tolerance *results.Accuracy) {
	allowed := max(tolerance.Abs, tolerance.Rel*math.Abs(row.Pooled.Value))
	within := 0.0
	for _, o := range row.Outcomes {
		if math.Abs(o.Estimate-row.Pooled.Value) <= allowed+o.Rounding {
			within++
		}
	}

	trials := row.TrialEstimates.Count
	if stats.BinomialAtMost(within, trials, stoppedCoverage*row.Level) < falseAlarm {
		outside := rounded(trials - within)
		fact := fmt.Sprintf(
			"Of the %d trials, %d ended further than the tolerance from the mean of all. %s had met the rare, "+
				"large values, and so on too small a standard error.",
			row.Replicates, outside, plural.Choose(outside, "It stopped before it", "They stopped before they"))
		row.Warn(results.NotConverged, fact, "Use a fixed n, or a method that meets those values more often.")
	}
}
