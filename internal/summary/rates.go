package summary

import (
	"math"

	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/pkg/results"
)

// roundingLevel is the relative error below which a point says nothing of a rate.
const roundingLevel = 1e-13

// trialError is the RMSE or, without an exact value, the SD. The second result is its relative standard error.
func (s *Row) trialError() (value, relativeError float64) {
	if s.Exact.Known() {
		return s.RMSE.Float64(), s.rmseError / 2
	}
	return s.SD.Float64(), s.varianceError(s.TrialEstimates) / 2
}

// FitRate fits one method's rows, by ascending n. It is nil if there is but one n.
// It counts the evaluations spent, which for a grid are fewer than n.
func FitRate(own []*Row) *results.Rate {
	if len(own) < 2 {
		return nil
	}
	last := own[len(own)-1]
	rate := &results.Rate{Method: last.Method, Integrand: last.Integrand, Params: last.Params, Labels: last.Labels, N: []int64{}}
	var x, y, errors []float64
	for _, s := range own {
		value, relativeError := s.trialError()
		if spent := math.Log(s.Evaluations.Float64()); value > max(roundingLevel*math.Abs(s.Pooled.Value), 4*s.Rounding()) && (x == nil || spent > x[len(x)-1]) {
			x, y, errors, rate.N = append(x, spent), append(y, math.Log(value)), append(errors, relativeError), append(rate.N, s.N)
		}
	}
	if len(x) < 2 {
		return rate
	}
	last.slope = stats.Slope(x, y, errors, float64(last.Replicates-1))
	logs := stats.Describe(x)
	last.leverage = (x[len(x)-1] - logs.Mean) / (Square(logs.SD) * (logs.Count - 1))
	if rate.Slope = results.NumberOf(last.slope.Value); len(x) > 2 {
		rate.MCSE, rate.Interval = results.NumberOf(last.slope.StdError), last.studentInterval(last.slope.Value, last.slope.StdError, last.slope.DF)
	}
	return rate
}

// EstimateNeeded extrapolates to the n at which a trial's interval would have the wanted half-width. For a rule, that is its error.
func (s *Row) EstimateNeeded(accuracy results.Accuracy, rate *results.Rate, rivals []*Row) {
	halfWidth := accuracy.Abs
	if answer := KnownAnswer(rivals); !math.IsNaN(answer) {
		halfWidth = max(halfWidth, accuracy.Rel*math.Abs(answer))
	}
	z := stats.StudentCritical(s.Level, math.Inf(1))
	reach, relativeError := z*s.Spread.across, s.Spread.acrossError/2
	switch {
	case s.Deterministic:
		reach, relativeError = s.RMSE.Float64(), 0
	case s.reference.basis == results.BasisWeights && s.VarianceRatio != nil && s.Traits.Plain && s.isRare():
		reach, relativeError = z*s.reference.Own, s.reference.ownError/2
	case !s.Sound() && !s.onlyFellShort() || s.Warns(results.ZeroVariance) || s.Agree() || s.LongTailed:
		return
	case s.bend.jumps: // its error follows no power of n
		return
	case s.hasCalibratedOwnErrors() && !(s.Spread.ownError > s.Spread.acrossError) || math.IsNaN(reach):
		reach, relativeError = z*s.Spread.Own, math.Hypot(s.Spread.ownError, s.Spread.ownBias/2)/2
	case s.Replicates < leastTrialsForNeeded:
		return
	}
	// Independent draws follow n^−½ exactly. A design that gets finer with n may do better, and only a fit can tell.
	needed, from, slopeError, leverage := &results.Needed{HalfWidth: halfWidth, Slope: -0.5}, float64(s.N), 0.0, 0.0
	finer := s.getsFiner()
	if finer && (s.Deterministic || s.Replicates >= leastTrialsForNeeded) && rate != nil && rate.Slope.Float64() < -0.05 && rate.N[len(rate.N)-1] == s.N {
		needed.Slope, from, slopeError, leverage = s.slope.Value, s.Evaluations.Float64(), s.slope.StdError, s.leverage
	} else if needed.AtMost = finer; s.Deterministic && !(reach <= halfWidth) {
		return
	}
	stretch := math.Log(reach/halfWidth) / -needed.Slope
	n := math.Ceil(from * math.Exp(stretch))
	if needed.AtMost {
		n = max(n, math.Ceil(s.Evaluations.Float64()))
	}
	// This row's error is also a point of the fit.
	logError := math.Sqrt(Square(relativeError)*(1+2*stretch*leverage) + Square(stretch*slopeError))
	if slopeError > 0 && !s.Deterministic {
		logError = stats.ErrorBar(logError, s.slope.DF)
	}
	// That is the relative error of a standard deviation, and n goes as a power of its square.
	bar := stats.ScaleBar(2*logError, -0.5/needed.Slope)
	if s.Deterministic {
		bar = logError / -needed.Slope
	}
	needed.N = results.NumberOf(max(n, 1))
	needed.MCSE = results.NumberOf(n * bar)
	if needed.N.Known() {
		s.Needed = needed
	}
}

// leastTrialsForNeeded must stand behind a spread. From four, the truth is over eight times as much one time in twenty.
const leastTrialsForNeeded = 5

// getsFiner reports whether the row's points are a set or strata that grow with n. Independent draws are none, however few.
func (s *Row) getsFiner() bool {
	return !s.Traits.Independent && len(s.Outcomes) > 0 && s.Outcomes[0].Thinnest <= 2
}

// onlyFellShort reports whether the row's one doubt is that its trials met their cap before the tolerance.
func (s *Row) onlyFellShort() bool { return s.FellShort && len(s.Warnings) == 1 }
