package summary

import (
	"math"

	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/pkg/results"
)

// This file gives a row's estimate its standard error and its interval, in four steps:
//
//  1. The spread of the trials gives the error. If they are few, their own errors help.
//  2. The interval is Student's, unless the estimate has a better one: a proportion, a quantile, or a formula that bends.
//  3. It reaches further on the side of a long tail; see tail.go.
//  4. The standard error is raised, if need be, so that it tells the same story as the interval.

// EnoughDF are the degrees of freedom at which the spread of the trials needs no help: it is then known to within an eighth.
const EnoughDF = 30

// agreement is how much longer an arm of the interval may be than t standard errors.
const agreement = 1.25

// arms are the distances from an estimate to the ends of its interval.
type arms struct{ below, above float64 }

func (a arms) longer() float64 { return max(a.below, a.above) }

// holding returns the arms of the least interval that holds both.
func (a arms) holding(other arms) arms {
	return arms{below: max(a.below, other.below), above: max(a.above, other.above)}
}

// measureError sets the standard error and the interval.
func (s *Row) measureError() {
	estimate := s.errorOfEstimate()
	s.StdError = results.NumberOf(estimate.StdError)
	if !s.StdError.Known() {
		return
	}
	s.Df = estimate.DF
	s.MCSE.TrialMean = results.NumberOf(s.errorOfTrialMean(estimate))
	if s.Binomial() {
		s.measureProportion()
		return
	}

	t := s.studentCritical(estimate.DF)
	reach := arms{t * estimate.StdError, t * estimate.StdError}
	woodruff := s.woodruffInterval()
	switch {
	case woodruff != nil && (s.Stepped() || estimate == s.Pooled):
		reach = arms{estimate.Value - woodruff.Low.Float64(), woodruff.High.Float64() - estimate.Value}
	case s.bend.curved:
		reach = s.bend.arms
		estimate.StdError = s.bend.stdError
	}
	reach = s.withUnseenTail(reach)
	if reach.longer() > agreement*t*estimate.StdError {
		estimate.StdError = reach.longer() / (agreement * t)
	}
	s.StdError = results.NumberOf(estimate.StdError)
	switch {
	case s.bend.unbounded:
	case woodruff != nil && s.Stepped(): // its ends are atoms, which a subtraction might round
		s.Interval = woodruff
	default:
		s.Interval = new(s.intervalAround(estimate.Value, reach))
	}
}

// errorOfEstimate returns the estimate with all that the trials know of its error.
func (s *Row) errorOfEstimate() stats.Contrast {
	trials := s.TrialEstimates
	own := stats.Contrast{Value: s.Pooled.Value, StdError: s.OwnError() / math.Sqrt(trials.Count), DF: s.ownDF()}
	switch {
	case s.bend.jumps:
		return stats.Contrast{Value: s.Pooled.Value, StdError: s.bend.stdError, DF: s.bend.df}
	case trials.Count == 1 || s.agreeByChance():
		return own
	case s.Stepped() || s.understates() || s.ranksOverstate(own):
		return s.Pooled
	}
	own.DF = s.ownTrust()
	return withOwnError(s.Pooled, own)
}

// ranksOverstate reports whether the trials' own errors of a quantile are too large for their spread, at the level of 0.1%.
// A single trial must allow for a gap in the law which all of them together are sure not to reach.
func (s *Row) ranksOverstate(own stats.Contrast) bool {
	if s.Function == nil || !s.Function.Ranked {
		return false
	}
	chance, _ := stats.RatioTails(Square(s.Pooled.StdError/own.StdError), math.Sqrt(2/s.Pooled.DF), math.Sqrt(2.0/EnoughDF))
	return chance < 0.001
}

// agreeByChance reports whether the trials are all the same, though their own errors show that they need not be.
func (s *Row) agreeByChance() bool {
	return s.TrialEstimates.SD <= s.Rounding() && s.OwnError() > s.Rounding() && !s.Stepped()
}

// errorOfTrialMean is the spread of the trials over √R, with the help that the estimate's error has had.
func (s *Row) errorOfTrialMean(estimate stats.Contrast) float64 {
	if estimate != s.Pooled && !s.bend.jumps && (s.Replicates <= EnoughDF || !s.SD.Known()) {
		return estimate.StdError
	}
	return s.TrialEstimates.StdError()
}

// withOwnError pools two independent estimates of one standard error, each squared and weighted by its degrees of freedom.
// The spread across the trials assumes nothing, so the trials' own errors only make up what it lacks of EnoughDF.
func withOwnError(across, own stats.Contrast) stats.Contrast {
	helpDF := min(math.Floor(own.DF), EnoughDF-across.DF)
	if !(helpDF > 0 && own.StdError > 0) {
		return across
	}
	// Trials that differ by more than their own errors allow, at the level of 1%, have refuted those.
	excess := Square(across.StdError / own.StdError)
	_, chance := stats.RatioTails(excess, math.Sqrt(2/across.DF), math.Sqrt(2/own.DF))
	if chance < 0.01 {
		return across
	}
	df := across.DF + helpDF
	meanSquare := (across.DF*excess + helpDF) / df
	return stats.Contrast{Value: across.Value, StdError: own.StdError * math.Sqrt(meanSquare), DF: df}
}

// studentCritical is Student's t at the row's level.
func (s *Row) studentCritical(df float64) float64 { return stats.StudentCritical(s.Level, df) }

// studentInterval returns estimate ± t·stdError.
func (s *Row) studentInterval(estimate, stdError, df float64) results.Interval {
	reach := s.studentCritical(df) * stdError
	return results.Interval{Low: results.NumberOf(estimate - reach), High: results.NumberOf(estimate + reach)}
}

// boundedInterval is studentInterval, within the range that the answer must lie in.
func (s *Row) boundedInterval(estimate, stdError, df float64) results.Interval {
	reach := s.studentCritical(df) * stdError
	return s.intervalAround(estimate, arms{reach, reach})
}

// intervalAround keeps to the range that the answer must lie in. Weights can take an estimate itself out of that.
func (s *Row) intervalAround(estimate float64, reach arms) results.Interval {
	low, high := s.answerRange()
	within := func(x float64) float64 { return max(low, min(x, high)) }
	centre := within(estimate)
	return results.Interval{Low: results.NumberOf(within(centre - reach.below)), High: results.NumberOf(within(centre + reach.above))}
}

// answerRange is that of a probability, of a lone summary such as a correlation, or of a square and its like, and otherwise the whole line.
func (s *Row) answerRange() (low, high float64) {
	switch {
	case s.Function != nil && s.Function.Formula != nil && s.Function.Formula.Lone:
		term := s.Function.Formula.Terms[0]
		return term.Low, term.High
	case s.Function != nil && s.Function.Formula != nil && s.Function.Formula.NeverNegative:
		return 0, math.Inf(1)
	case s.Function == nil && s.bound != 0:
		return min(0, s.bound), max(0, s.bound)
	}
	return math.Inf(-1), math.Inf(1)
}
