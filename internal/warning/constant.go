package warning

import (
	"math"

	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/summary"
	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/pkg/results"
)

// This file holds the rows' normalizing constants against one another. Each is an unbiased mean of weights, which are never negative.
// By Markov's inequality such a mean is seldom far too high, but it is too low whenever its draws miss a mode. So of two that disagree, the smaller is wrong.

// leastConstantGap is the least share by which one constant must fall short of another. It allows for the small bias of a trial with a tolerance.
const leastConstantGap = 0.02

// constantOf returns the log of a row's normalizing constant, with its standard error. That is NaN if it has none to compare.
func constantOf(s *summary.Row) stats.Contrast {
	if s.Error != nil || !s.Normalized() || s.Traits.Rejects || !s.Details.NormalizingConstantError.Known() {
		return stats.Contrast{Value: math.NaN(), StdError: math.NaN()}
	}
	return s.LogConstant
}

// LacksMass reports whether a row's normalizing constant is below another's by more than chance explains, but for once in 1/alarm.
func LacksMass(s, other *summary.Row, alarm float64) bool {
	if s.Source.Method.Restated || other.Source.Method.Restated { // its target may have another constant
		return false
	}
	own, theirs := constantOf(s), constantOf(other)
	ratio := math.Exp(own.Value - theirs.Value)
	if !(ratio < 1-leastConstantGap) || math.IsNaN(own.StdError+theirs.StdError) {
		return false
	}
	// Both are in units of the other's constant.
	gap := stats.Contrast{Value: 1, StdError: theirs.StdError, DF: theirs.DF}.Minus(stats.Contrast{Value: ratio, StdError: ratio * own.StdError, DF: own.DF})
	return gap.StdError == 0 || gap.Value > stats.StudentCritical(1-alarm, gap.DF)*gap.StdError
}

// judgeConstants warns each row whose constant another's clearly exceeds, unless it is known to miss a region already.
func judgeConstants(j *Judge, rivals []*summary.Row) {
	alarm := falseAlarm / float64(j.comparisons*max(1, len(rivals)-1))
	for _, s := range rivals {
		for _, other := range rivals {
			if !s.Measured() || s.Warns(results.Support) || !LacksMass(s, other, alarm) {
				continue
			}
			ratio := math.Exp(constantOf(s).Value - constantOf(other).Value)
			s.Warn(results.Support, "The normalizing constant is only %s times that of %s, which chance does not explain. A constant can be too low, but hardly too high, "+
				"so these draws miss a part of the target, such as a mode, that those of %[2]s meet. Go by that method, or give this one a proposal like its.",
				digits.Significant(ratio, 2), other.Method)
		}
	}
}
