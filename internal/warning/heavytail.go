package warning

import (
	"fmt"
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/summary"
	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/results"
)

// This file warns of a mean that a few huge values decide.
//
// A summand is weight × integrand at one draw. If P(summand > x) falls as x^(−1/k), then k is the shape of its Pareto
// tail. From k = ½ the variance is infinite, and from k = 1 the mean. A sample's own variance is always finite, and
// so cannot show that. But a fit of k to its greatest values can: see tailfit.go. The diagnostic is that of Vehtari,
// Simpson, Gelman, Yao and Gabry (2024), "Pareto smoothed importance sampling".

const (
	// infiniteVarianceK is the shape from which the variance is infinite.
	infiniteVarianceK = 0.5
	// heavyK is the shape from which an average stops being of practical use.
	heavyK = 0.7
	// nearlyNoMeanK is the shape from which the error falls so slowly with n that no rate is worth naming.
	nearlyNoMeanK = 0.98
	// infiniteMeanK is the shape from which the mean does not exist.
	infiniteMeanK = 1

	// beyondChance is the normal score that chance passes once in a hundred.
	beyondChance = 2.33
	// noMeanErrors is the number of standard errors within which a fitted shape may still be infiniteMeanK.
	noMeanErrors = 3

	// trialsPerUnboundedPilot says that one pilot in ten may find no end to the mass, and be let pass.
	trialsPerUnboundedPilot = 10
	// cancelledByPairs is the number of standard errors that the most extreme summand would be worth alone, from
	// which its mirror image must have cancelled it.
	cancelledByPairs = 10
	// cancelledByControls is the factor by which controls must lower the error to show that they share its tail.
	cancelledByControls = 100
)

// checkTail fits the tails of the summands, and records the heaviest as the row's Pareto k.
//
// When: k is above 0.7 and clearly above ½, nothing cancels the tail, and a search does not find it to fade.
// Why: the run has then met too few of the huge values, so both the estimate and its standard error are too small.
// What to do: use a proposal with heavier tails.
//
// With a k from ½ to 0.7 there is no warning, but the row is marked as LongTailed.
func checkTail(_ *Checker, row *summary.Row) {
	if pilotsFoundNoEnd(row) {
		fact := "The pilot has followed the integrand's mass to values that have a probability under 1e-280, and it " +
			"had not faded there. So the mean probably does not exist, as a Cauchy variable's does not, and the " +
			"estimate is only that of the part within reach."
		row.Warn(results.HeavyTail, fact, "Check that the integrand has a mean.")
		return
	}
	if !isWorthFitting(row) {
		return
	}

	tail := heaviestTail(row)
	row.Details.ParetoK = results.NumberOf(tail.K)
	if row.Details.ParetoK.Known() {
		row.MCSE.Details.ParetoK = results.NumberOf(tail.StdError(tail.K))
	}
	if !tail.long {
		return
	}

	if pairsCancelTail(row) || controlsCancelTail(row) {
		checkCancelledTail(row, tail)
		return
	}
	if fadesFarOut(row, tail.side) {
		// It is no Pareto tail, and so has no k.
		row.Details.ParetoK = results.Number{}
		row.MCSE.Details.ParetoK = results.Number{}
		return
	}

	row.LongTailed = true
	clearlyInfiniteVariance := infiniteVarianceK + beyondChance*tail.StdError(infiniteVarianceK)
	if tail.K > max(heavyK, clearlyInfiniteVariance) {
		warnOfHeavyTail(row, tail)
	}
}

// pilotsFoundNoEnd reports whether many pilots have followed the mass to the farthest values that can be drawn.
func pilotsFoundNoEnd(row *summary.Row) bool {
	return trialsPerUnboundedPilot*pilotsThatEnded(row, trial.Unbounded) > row.Replicates
}

// isWorthFitting reports whether a tail could mislead the row's reader. It cannot if there is no standard error to
// doubt, or no variance, unless that is because pairs cancel.
func isWorthFitting(row *summary.Row) bool {
	if row.Warns(results.ZeroVariance) {
		return row.Traits.Paired
	}
	return row.StdError.Known()
}

// pairsCancelTail reports whether the far end of the tail has moved the estimate far less than it would have alone.
func pairsCancelTail(row *summary.Row) bool {
	return row.Traits.Paired && !(row.ExtremeSummandEffect() < cancelledByPairs*row.StdError.Float64())
}

// controlsCancelTail reports whether controls remove so much of the variance that they must share the integrand's
// tail, as when one of them is its pole.
func controlsCancelTail(row *summary.Row) bool {
	if len(row.Source.Controls) == 0 {
		return false
	}

	without := row.UncontrolledError()
	if without > cancelledByControls*row.SD.Float64() {
		return true
	}
	return row.TrialEstimates.Count == 1 && without > cancelledByControls*row.OwnError()
}

// checkCancelledTail is for a tail that does not move the estimate, which as a rule is then sound.
//
// When: antithetic pairs cancel a tail whose k may be 1.
// Why: a Cauchy law has a centre but no mean, and pairs would report that centre as exact.
// What to do: check that the integrand has a mean.
func checkCancelledTail(row *summary.Row, tail fittedTail) {
	mayHaveNoMean := tail.K > infiniteMeanK-noMeanErrors*tail.StdError(infiniteMeanK)
	if !row.Traits.Paired || !mayHaveNoMean {
		return
	}

	row.Warnings = slices.DeleteFunc(row.Warnings, func(w results.Warning) bool {
		return w.Code == results.ZeroVariance
	})
	fact := fmt.Sprintf(
		"The values have so heavy a tail (Pareto k = %s) that their mean may not exist, as a Cauchy "+
			"variable's does not. The halves of each pair cancel, which hides that: the estimate is "+
			"then only a centre of symmetry.",
		digits.Significant(tail.K, 2))
	row.Warn(results.HeavyTail, fact, "Check that the integrand has a mean.")
}

func warnOfHeavyTail(row *summary.Row, tail fittedTail) {
	fact := fmt.Sprintf(
		"The %s have a heavy tail (Pareto k = %s, above %g), so their variance is infinite or far from seen. "+
			"The estimate is probably %s, and its standard error far too small. %s",
		nameOfTail(row, tail.side), digits.Significant(tail.K, 2), heavyK,
		likelyError(row, tail.side), outlookOfTail(row, tail.K))
	row.Warn(results.HeavyTail, fact,
		"Use a proposal with heavier tails, or one that draws more often where the values are most extreme.")
}

// nameOfTail says which values have the tail.
func nameOfTail(row *summary.Row, side int) string {
	summands := "weight × integrand"
	if row.Function != nil {
		summands = "what the estimate averages, such as the squares behind a variance,"
	}

	switch side {
	case trial.UpperTail:
		return "largest values of " + summands
	case trial.LowerTail:
		return "lowest values of " + summands
	}
	return "weights"
}

// likelyError says which way a sample errs that lacks the far end of that tail.
func likelyError(row *summary.Row, side int) string {
	switch {
	case side == trial.WeightTail || row.Normalized():
		return "off"
	case side == trial.LowerTail:
		return "too high"
	}
	return "too low"
}

// outlookOfTail says what more samples would do under a tail of the shape k.
func outlookOfTail(row *summary.Row, k float64) string {
	switch {
	case k < nearlyNoMeanK:
		// The error of a mean falls as n^(k − 1).
		factor := math.Exp2(1 / (1 - k))
		return "By that k, halving the error would take about " + digits.Significant(factor, 1) +
			" times as many samples, not 4."
	case row.Function != nil:
		return "The quantity itself may be infinite, and no n would then help."
	}
	return "The mean itself may be infinite, and no n would then help."
}
