package summary

import (
	"math"

	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/results"
)

// This file gives a row's estimate its standard error and its interval, in four steps:
//
//  1. The spread across the trials gives the error. If they are few, their own errors help.
//  2. The interval is Student's, unless the estimate has a better one: a proportion (proportion.go), a quantile
//     (estimand/woodruff.go), or a formula that curves (curvature.go).
//  3. It reaches further on the side of a long tail (tail.go).
//  4. The standard error is raised, if need be, so that it tells the same story as the interval.

// EnoughDF are the degrees of freedom at which the spread across the trials needs no help.
// It is then known to within an eighth.
const EnoughDF = 30

const (
	// longestArm is how many times as long as t standard errors an arm may be, before the two tell different stories.
	longestArm = 1.25
	// ownTooSmallLevel is that of the F test by which the trials refute own errors that are too small.
	ownTooSmallLevel = 0.01
	// ownTooLargeLevel is that for own errors that are too large. It is stricter, since those err on the safe side.
	ownTooLargeLevel = 0.001
)

// arms are the distances from an estimate to the ends of its interval.
type arms struct {
	below float64
	above float64
}

func equalArms(length float64) arms { return arms{below: length, above: length} }

func (a arms) longer() float64 { return max(a.below, a.above) }

// union returns the arms of the least interval that holds both.
func (a arms) union(other arms) arms {
	return arms{below: max(a.below, other.below), above: max(a.above, other.above)}
}

// measureError sets the standard error and the interval.
func (r *Row) measureError() {
	estimate := r.bestError()
	r.StdError = results.NumberOf(estimate.StdError)
	if !r.StdError.Known() {
		return
	}
	r.DF = estimate.DF
	r.MCSE.TrialMean = results.NumberOf(r.errorOfTrialMean(estimate))

	if r.Binomial() {
		r.measureProportion()
		return
	}

	t := r.studentCritical(estimate.DF)
	stdError := estimate.StdError
	reach := equalArms(t * stdError)
	woodruff := r.woodruffInterval()
	ownErrorsHaveHelped := estimate != r.Pooled // Woodruff's interval knows nothing of them
	switch {
	case woodruff != nil && (r.Stepped() || !ownErrorsHaveHelped):
		reach = arms{below: estimate.Value - woodruff.Low.Float64(), above: woodruff.High.Float64() - estimate.Value}
	case r.curvature.curved:
		reach = r.curvature.arms
		stdError = r.curvature.stdError
	}

	reach = r.withUnseenTail(reach)
	if reach.longer() > longestArm*t*stdError {
		stdError = reach.longer() / (longestArm * t)
	}
	r.StdError = results.NumberOf(stdError)

	switch {
	case r.curvature.poleInInterval:
		// The draws set no bound on the answer.
	case woodruff != nil && r.Stepped():
		r.Interval = woodruff // its ends are atoms, which a subtraction might round
	default:
		r.Interval = new(r.intervalAround(estimate.Value, reach))
	}
}

// bestError returns the estimate with all that the trials know of its error.
func (r *Row) bestError() stats.Estimate {
	trials := r.TrialEstimates.Count
	own := stats.Estimate{Value: r.Pooled.Value, StdError: r.OwnError() / math.Sqrt(trials), DF: r.ownDF()}

	switch {
	case r.curvature.jumps:
		return stats.Estimate{Value: r.Pooled.Value, StdError: r.curvature.stdError, DF: r.curvature.df}
	case trials == 1 || r.trialsAgreeByChance():
		return own
	case r.Stepped() || r.ownErrorsUnderstate() || r.ownErrorsOverstate(own):
		return r.Pooled
	}

	own.DF = r.effectiveOwnDF()
	return withOwnError(r.Pooled, own)
}

// ownErrorsOverstate reports whether those of a quantile are too large for the spread across the trials.
// A single trial must allow for a gap in the law which all of them together are sure not to reach.
func (r *Row) ownErrorsOverstate(own stats.Estimate) bool {
	if !r.isRanked() {
		return false
	}
	ratio := Square(r.Pooled.StdError / own.StdError)
	chance, _ := stats.RatioTails(ratio, chiSquareError(r.Pooled.DF), chiSquareError(EnoughDF))
	return chance < ownTooLargeLevel
}

// chiSquareError is the relative standard error of a variance with so many degrees of freedom.
func chiSquareError(df float64) float64 { return math.Sqrt(2 / df) }

// trialsAgreeByChance reports whether they are all the same, though their own errors show that they need not be.
func (r *Row) trialsAgreeByChance() bool {
	return r.TrialEstimates.SD <= r.Rounding() && r.OwnError() > r.Rounding() && !r.Stepped()
}

// errorOfTrialMean is the spread across the trials over √R, with any help that the estimate's error has had.
func (r *Row) errorOfTrialMean(estimate stats.Estimate) float64 {
	ownErrorsHaveHelped := estimate != r.Pooled && !r.curvature.jumps
	needsHelp := r.Replicates <= EnoughDF || !r.SD.Known()
	if ownErrorsHaveHelped && needsHelp {
		return estimate.StdError
	}
	return r.TrialEstimates.StdError()
}

// withOwnError pools two independent estimates of one standard error, as a two-sample t test pools variances: each
// is squared, and weighted by its degrees of freedom.
//
// The spread across the trials assumes nothing, so the own errors only make up what it lacks of EnoughDF.
// Four trials have 3 degrees of freedom, and their own errors add up to 27.
func withOwnError(across, own stats.Estimate) stats.Estimate {
	addedDF := min(math.Floor(own.DF), EnoughDF-across.DF)
	if !(addedDF > 0 && own.StdError > 0) {
		return across
	}

	// Trials that differ by more than their own errors allow have refuted those.
	ratio := Square(across.StdError / own.StdError)
	_, chance := stats.RatioTails(ratio, chiSquareError(across.DF), chiSquareError(own.DF))
	if chance < ownTooSmallLevel {
		return across
	}

	df := across.DF + addedDF
	pooledRatio := (across.DF*ratio + addedDF) / df
	return stats.Estimate{Value: across.Value, StdError: own.StdError * math.Sqrt(pooledRatio), DF: df}
}

// woodruffInterval returns the interval of a quantile that inverts the law of all the draws, or nil if the row has
// none. It goes by the spread across the trials, and so needs two, and it knows nothing of controls.
func (r *Row) woodruffInterval() *results.Interval {
	f := r.Function
	if f == nil || !(f.Low < f.High) || len(r.pool.values) < 2 || r.usesControls() {
		return nil
	}
	return IntervalBetween(f.Low, f.High)
}

// studentCritical is Student's t at the row's level.
func (r *Row) studentCritical(df float64) float64 { return stats.StudentCritical(r.Level, df) }

// studentInterval returns estimate ± t·stdError.
func (r *Row) studentInterval(estimate, stdError, df float64) results.Interval {
	arm := r.studentCritical(df) * stdError
	return newInterval(estimate-arm, estimate+arm)
}

// boundedInterval is studentInterval, within the range that the answer must lie in.
func (r *Row) boundedInterval(estimate, stdError, df float64) results.Interval {
	return r.intervalAround(estimate, equalArms(r.studentCritical(df)*stdError))
}

// intervalAround keeps to the range that the answer must lie in. Weights can take an estimate itself out of that.
func (r *Row) intervalAround(estimate float64, reach arms) results.Interval {
	low, high := r.rangeOfAnswer()
	clamp := func(x float64) float64 { return max(low, min(x, high)) }

	centre := clamp(estimate)
	return newInterval(clamp(centre-reach.below), clamp(centre+reach.above))
}

// rangeOfAnswer is that of a probability, of a lone summary such as a correlation, or of a square and its like.
// Otherwise it is the whole line.
func (r *Row) rangeOfAnswer() (low, high float64) {
	var formula *trial.Formula
	if r.Function != nil {
		formula = r.Function.Formula
	}

	switch {
	case r.Function == nil && r.bound != 0:
		return min(0, r.bound), max(0, r.bound)
	case formula != nil && formula.Lone:
		return formula.Terms[0].Low, formula.Terms[0].High
	case formula != nil && formula.NeverNegative:
		return 0, math.Inf(1)
	}
	return math.Inf(-1), math.Inf(1)
}
