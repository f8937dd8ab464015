package warning

import (
	"fmt"
	"math"

	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/summary"
	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/pkg/results"
)

// This file holds the rows' normalizing constants against one another.
//
// Each is an unbiased mean of weights, which are never negative. By Markov's inequality such a mean is over k times
// its true value with a chance of at most 1/k, so it is seldom far too high. But it is too low whenever its draws
// miss a mode. So of two constants that disagree, the smaller is wrong.

// leastConstantGap is the least share by which one constant must fall short of another.
// It allows for the small bias of a trial with a tolerance.
const leastConstantGap = 0.02

// checkNormalizingConstants compares each pair of constants.
//
// When: another row's constant clearly exceeds this row's, which is not yet known to miss a region.
// Why: this row's draws then miss a part of the target.
// What to do: go by the other method.
func checkNormalizingConstants(c *Checker, rivals []*summary.Row) {
	level := c.falseAlarmOfTest(max(1, len(rivals)-1))
	for _, row := range rivals {
		if !row.HasUsableError() || row.Warns(results.Support) {
			continue
		}
		for _, other := range rivals {
			if LacksMass(row, other, level) {
				warnOfSmallConstant(row, other)
				break
			}
		}
	}
}

func warnOfSmallConstant(row, other *summary.Row) {
	ratio := math.Exp(logConstant(row).Value - logConstant(other).Value)
	fact := fmt.Sprintf(
		"The normalizing constant is only %s times that of %s, which chance does not explain. A "+
			"constant can be too low, but hardly too high, so these draws miss a part of the target, "+
			"such as a mode, that those of %[2]s meet.",
		digits.Significant(ratio, 2), other.Method)
	row.Warn(results.Support, fact, "Go by that method, or give this one a proposal like its.")
}

// LacksMass reports whether a row's normalizing constant is below another's, by a t test at that level.
func LacksMass(row, other *summary.Row, level float64) bool {
	// A target that a method has restated may have another constant.
	if row.Source.Method.HasOwnProblem || other.Source.Method.HasOwnProblem {
		return false
	}

	own := logConstant(row)
	theirs := logConstant(other)
	ratio := math.Exp(own.Value - theirs.Value)
	if !(ratio < 1-leastConstantGap) || math.IsNaN(own.StdError+theirs.StdError) {
		return false
	}

	// Both are taken in units of the other's constant. The error of a logarithm is the relative error.
	larger := stats.Estimate{Value: 1, StdError: theirs.StdError, DF: theirs.DF}
	smaller := stats.Estimate{Value: ratio, StdError: ratio * own.StdError, DF: own.DF}
	gap := larger.Minus(smaller)
	return gap.StdError == 0 || gap.Value > stats.StudentCritical(1-level, gap.DF)*gap.StdError
}

// logConstant returns the log of a row's normalizing constant, with its standard error.
// Both are NaN if it has none to compare.
func logConstant(row *summary.Row) stats.Estimate {
	if row.Error != nil || !row.Normalized() || row.Traits.Rejects || !row.Details.NormalizingConstantError.Known() {
		return stats.Estimate{Value: math.NaN(), StdError: math.NaN()}
	}
	return row.LogConstant
}
