package warning

import (
	"fmt"
	"math"

	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/summary"
	"github.com/mcrun/mcrun/internal/text/caution"
	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/pkg/results"
)

const (
	// coverageSlack is the share by which the trials' intervals may cover less than the level. Normal theory is
	// never exact.
	coverageSlack = 0.02
	// coverageAlarm is the chance of a false alarm in a run. It may be higher than others', for it casts no doubt.
	coverageAlarm = 50 * falseAlarm
	// clearSkewness of the trials is taken for the cause.
	clearSkewness = 0.4
	// cochranFactor is from Cochran's rule: a normal interval needs 25·γ² draws of the skewness γ.
	cochranFactor = 25
)

// checkCoverage is a binomial test of the number of trials whose own interval holds the exact value.
//
// When: that is clearly under 98% of the level.
// Why: someone who ran only one such trial would be misled. The row's own interval, across the trials, stands.
// What to do: mend the cause, which the message names if it can, or raise n.
func checkCoverage(c *Checker, row *summary.Row) {
	if !row.Coverage.Known() || row.Warns(results.FewHits) {
		return
	}

	coverage := row.Coverage.Float64()
	trials := row.TrialEstimates.Count
	chance := stats.BinomialAtMost(math.Round(coverage*trials), trials, row.Level*(1-coverageSlack))
	if chance >= coverageAlarm/float64(c.rowCount) {
		return
	}
	outlook, advice := explainCoverage(row)
	fact := fmt.Sprintf("The trials' own %s intervals hold the exact value in %s of the trials. %s",
		levelOf(row), digits.Percent(coverage, 2), outlook)
	row.Warn(results.UnderCoverage, fact, advice)
}

// explainCoverage goes by the likeliest cause. It says what that means for the row's errors, and what to do.
func explainCoverage(row *summary.Row) (outlook string, advice caution.Advice) {
	const tooSmallAnN = "The standard error of a single trial cannot be trusted at this n; that across the trials can."
	skewness := row.TrialEstimates.Skewness

	switch {
	case row.Warns(results.HeavyTail):
		return "The heavy tail is the likely cause.", "Mend that first."
	case row.LongTailed:
		outlook = "With a Pareto k of " + digits.Significant(row.Details.ParetoK.Float64(), 2) +
			" the variance is probably infinite, so no n would mend that, and the error across the trials is too " +
			"small as well."
		return outlook, "Use a proposal that draws more often where the values are largest."
	case row.Warns(results.ControlMean) || row.Warns(results.Biased) || row.Warns(results.Support):
		return "The bias may be the whole cause.", "Mend that first."
	case !row.Sound():
		return "The error across the trials may be too small as well.", "Mend the cause of the other warning first."
	case row.Traits.Correlated && !intervalHoldsExact(row):
		outlook = "The row's own interval misses it too, so the chains may not have forgotten their start."
		return outlook, "Raise n or burn_in."
	case row.Traits.Correlated:
		outlook = "A chain of this length cannot measure its own error."
		return outlook, "Go by the error across the trials, or raise n."
	case row.Outcomes[0].Thinnest == 2:
		outlook = "A few strata hold most of the variance, and their two points cannot measure it. " +
			"The standard error across the trials stands."
		return outlook, "Give fewer strata."
	case math.Abs(skewness) > clearSkewness:
		// A mean of n draws has the skewness γ/√n, so γ² is n times the square of the trials' own.
		needed := cochranFactor * skewness * skewness * row.Evaluations.Float64()
		return tooSmallAnN, caution.Advicef("Raise n to about %s.", digits.Significant(needed, 1))
	}
	return tooSmallAnN, "Raise n."
}

func intervalHoldsExact(row *summary.Row) bool {
	exact := row.Exact.Float64()
	return row.Interval != nil && row.Interval.Low.Float64() <= exact && exact <= row.Interval.High.Float64()
}
