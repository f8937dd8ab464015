package summary

import (
	"fmt"
	"math"
	"slices"

	"github.com/mcrun/mcrun/pkg/results"
)

// This file has what both the statistics and the warnings ask of a row.

// EnoughHits is the number of non-zero values, in all trials together, below
// which a variance is not trusted: with fewer, the estimate is itself uncertain by over a tenth.
const EnoughHits = 100

// EnoughForHighMoments are the draws that a skewness or a kurtosis needs. Its error goes by the sixth or the eighth moment.
const EnoughForHighMoments = 2000

// FewTrials are too few for their spread to be the better guide to an error.
const FewTrials = 10

// Warn adds a warning.
func (s *Row) Warn(code results.Code, format string, args ...any) {
	s.Warnings = append(s.Warnings, results.Warning{Code: code, Message: fmt.Sprintf(format, args...)})
}

// Agree reports whether the trials, and the values within each, differ by no more than rounding.
func (s *Row) Agree() bool {
	across, own := s.TrialEstimates.SD, s.OwnError()
	return !(across > s.Rounding() || own > s.Rounding()) && !(math.IsNaN(across) && math.IsNaN(own))
}

// Measured reports whether the row has a standard error that rests on enough points, whatever else is wrong with it.
func (s *Row) Measured() bool {
	return s.StdError.Known() && !slices.ContainsFunc([]results.Code{results.NoHits, results.FewHits, results.LowESS, results.NotConverged, results.Biased, results.NearPole}, s.Warns)
}

// KnownAnswer returns the exact value, or else the most precise sound estimate, if that is clearly not 0. Otherwise it is NaN.
func KnownAnswer(rivals []*Row) float64 {
	if rivals[0].Exact.Known() {
		return rivals[0].Exact.Float64()
	}
	answer, least := math.NaN(), math.Inf(1)
	for _, s := range rivals {
		if stdError := s.StdError.Float64(); s.Sound() && stdError < least {
			answer, least = s.Pooled.Value, stdError
		}
	}
	if math.Abs(answer) < 4*least {
		return math.NaN()
	}
	return answer
}

// FarthestPull is how far the most extreme summand of all would move the estimate, were nothing to cancel it.
func (s *Row) FarthestPull() float64 {
	seen := s.Extremes.Summands
	return s.inUnitsOfEstimate(seen.High.Sub(seen.Low).Times(0.5 / s.draws()))
}
