package warning

import (
	"fmt"
	"math"

	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/summary"
	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/results"
)

// This file holds an estimate against the exact value that the file gives. Without one, see disagreement.go.

// checkAgainstExact is a t test of the estimate.
//
// When: it is further from the exact value than chance takes any row in all but one run of 10,000.
// Why: either the exact value or the method is then wrong.
// What to do: check both, and if they are right raise n.
func checkAgainstExact(c *Checker, row *summary.Row) {
	if !row.HasUsableError() || !row.Exact.Known() {
		return
	}

	exact := stats.Estimate{Value: row.Exact.Float64(), DF: row.DF}
	gap := gapTo(row, exact)
	if gap.beyondChance(c.falseAlarmOfTest(1)) {
		fact := fmt.Sprintf("The estimate is %s away from the exact value, more than chance explains.", gap)
		row.Warn(results.Biased, fact,
			"Check exact and the method's own formulas, and that any proposal covers all of the region that "+
				"matters; if they are right, raise n.")
	}
}

// checkMissingFailures takes the place of that test for an event that has occurred in every draw, and so has no
// standard error.
//
// When: with the exact probability p, a run of m draws without a failure has a chance pᵐ under that of a false alarm.
// Why: either the exact value or the method is then wrong.
// What to do: check both.
func checkMissingFailures(c *Checker, row *summary.Row) {
	if !row.Binomial() || !row.Warns(results.ZeroVariance) || row.Misses() != 0 {
		return
	}

	probability := row.Exact.Float64() / row.Height
	if math.Pow(probability, row.Hits) < c.falseAlarmOfTest(1) {
		fact := fmt.Sprintf(
			"By the exact value the event should have failed in about %s of the evaluations, but it never did.",
			whole((1-probability)*row.Hits))
		row.Warn(results.Biased, fact, "Check exact, and the method's own formulas or generator.")
	}
}

// checkErrorBound tests the Koksma–Hlawka inequality: |error| ≤ the points' discrepancy × the integrand's variation.
//
// When: the first trial errs by more than that bound.
// Why: the inequality is a theorem, so one of the numbers that the user has given is wrong.
// What to do: check the variation, and the exact value.
func checkErrorBound(_ *Checker, row *summary.Row) {
	// Without a bound or an exact value these are NaN, and the comparison is false.
	bound := row.Details.Named[trial.Bound].Float64()
	exact := row.Exact.Float64()
	miss := math.Abs(row.Trials[0].Estimate.Float64() - exact)

	if miss > bound+row.Rounding()+summary.TypedPrecision*math.Abs(exact) {
		fact := fmt.Sprintf(
			"The first trial errs by %s, above the Koksma–Hlawka bound of %s. That bound always holds, so the "+
				"variation is wrong, unless the exact value is.",
			digits.Significant(miss, 3), digits.Significant(bound, 3))
		row.Warn(results.Biased, fact,
			"Check variation, which is that of the integrand, times any weight, as a function of the uniforms.")
	}
}

// estimateGap is how far a row's estimate is from another, independent value.
type estimateGap struct {
	size     float64
	stdError float64
	df       float64
	// rounding is how far rounding errors alone may move the row's estimate.
	rounding float64
	// typing is how far the other value may be off if it was typed.
	typing float64
}

func gapTo(row *summary.Row, other stats.Estimate) estimateGap {
	return estimateGap{
		size:     math.Abs(row.Pooled.Value - other.Value),
		stdError: math.Hypot(row.StdError.Float64(), other.StdError),
		df:       min(row.DF, other.DF),
		rounding: row.Rounding(),
		typing:   summary.TypedPrecision * math.Abs(other.Value),
	}
}

// beyondChance reports whether a two-sided t test at that level finds the gap to be real.
func (g estimateGap) beyondChance(level float64) bool {
	return g.size > stats.StudentCritical(1-level, g.df)*g.stdError+g.rounding+g.typing
}

// String writes the gap for a message, as in "0.07 (4.4 standard errors)".
func (g estimateGap) String() string {
	size := digits.Significant(g.size, 2)
	if g.stdError > g.rounding {
		return size + " (" + digits.Significant(g.size/g.stdError, 2) + " standard errors)"
	}
	return size
}
