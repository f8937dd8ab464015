package summary

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/maths/vec"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/results"
)

// reference is the baseline's spread, with what tests need to know of its own standard errors.
type reference struct {
	spread
	trusted bool
	// lender is the row whose draws imply the spread, if any, and influence is each of its trials' on the variance, relative to that.
	lender    *Row
	influence []float64
}

// Compare sets the variance ratios and efficiencies of rows that share an integrand, a point and a budget.
func Compare(rivals []*Row, baseline *Row) {
	against := reference{spread: baseline.Spread, trusted: baseline.trustsOwnErrors()}
	if !baseline.hasCalibratedOwnErrors() {
		against.Own = math.NaN()
	}
	if borrowed, ok := spreadFromWeights(baseline, rivals); ok {
		against = borrowed
	} else if !baseline.comparable() {
		return
	}
	for _, s := range rivals {
		switch s.reference = against; {
		case s == baseline:
			s.compareWithItself(against.spread)
		case s.comparable():
			s.compareWith(against)
		}
		if r := s.VarianceRatio; r != nil {
			speed := baseline.Seconds / s.Seconds
			if s.staged {
				speed *= s.Evaluations.Float64() / baseline.Evaluations.Float64()
			}
			s.Efficiency = newRatio(r.Value.Float64()*speed, r.Low.Float64()*speed, r.High.Float64()*speed, r.Basis)
		}
	}
}

// comparable reports whether the row has a variance that can stand in a ratio.
func (s *Row) comparable() bool {
	return s.StdError.Known() && !s.Warns(results.ZeroVariance) && !s.Agree() && len(s.Outcomes) == s.Replicates
}

func (s *Row) compareWithItself(reference spread) {
	if !math.IsNaN(reference.across) {
		s.VarianceRatio = newRatio(1, 1, 1, reference.basis)
	}
	if !math.IsNaN(reference.Own) {
		s.PooledVarianceRatio = results.NumberOf(1)
	}
}

func (s *Row) compareWith(reference reference) {
	// Dividing the roots first keeps variances of 1e-400 within range.
	if pooled := Square(reference.Own / s.Spread.Own); pooled > 0 && s.hasCalibratedOwnErrors() {
		s.setPooledRatio(pooled, reference)
	}
	ratio := Square(reference.across / s.Spread.across)
	low, high := stats.RatioFactors(s.Level, reference.acrossError, s.Spread.acrossError)
	if s.VarianceRatio = newRatio(ratio, ratio*low, ratio*high, reference.basis); s.VarianceRatio != nil {
		s.MCSE.VarianceRatio = results.NumberOf(ratio * math.Hypot(reference.acrossError, s.Spread.acrossError))
	}
}

// maxPooledError is the relative error beyond which a pooled ratio is too rough for an error bar. The ratio across the trials has an interval.
const maxPooledError = 0.3

// setPooledRatio gives it an error that covers the noise of both rows' own errors, and their bias.
func (s *Row) setPooledRatio(pooled float64, against reference) {
	noise := math.Hypot(against.ownError, s.Spread.ownError)
	if against.lender == s && !s.staged { // both variances come from this row's draws, so their errors largely cancel
		net := s.Column(func(o *trial.Outcome) float64 { return Square(o.StdError / s.Spread.Own) })
		vec.Sub(net, against.influence, net)
		noise = stats.ErrorBar(stats.Describe(net).StdError(), s.TrialEstimates.Count-1)
	}
	// The bias may be any size up to its bound, so the bound counts as two standard errors.
	bias := max(against.ownBias, s.Spread.ownBias) / 2
	relativeError := math.Hypot(noise, bias)
	if relativeError > maxPooledError {
		return
	}
	s.PooledVarianceRatio = results.NumberOf(pooled)
	s.MCSE.PooledVarianceRatio = results.NumberOf(pooled * stats.ScaleBar(relativeError, 1))
}

func newRatio(value, low, high float64, basis results.Basis) *results.Ratio {
	if !(value > 0) || math.IsInf(value, 0) {
		return nil
	}
	return &results.Ratio{Value: results.NumberOf(value), Interval: results.Interval{Low: results.NumberOf(low), High: results.NumberOf(high)}, Basis: basis}
}

// spreadFromWeights gives plain sampling, where it has too few hits for a
// variance, the one that the best other method's draws imply: (E_q[w·g²] − I²)/n.
// The best has the least relative error. A sampler that misses part of the
// event has a small error too, so one that another clearly exceeds is passed over.
func spreadFromWeights(baseline *Row, rivals []*Row) (best reference, found bool) {
	method := baseline.Source.Method
	if !method.Traits.Plain || method.Restated || baseline.Error != nil || !baseline.isRare() || baseline.Source.Poolers[baseline.Index] != nil {
		return reference{}, false
	}
	candidates := slices.DeleteFunc(slices.Clone(rivals), func(s *Row) bool { return !s.Sound() })
	least := math.Inf(1)
	for _, s := range candidates {
		exceeds := func(other *Row) bool {
			return math.Abs(other.Pooled.Value)-math.Abs(s.Pooled.Value) > 5*math.Hypot(other.StdError.Float64(), s.StdError.Float64())+s.Rounding()
		}
		implied, ok := s.impliedSpread(baseline.Height)
		if relative := s.StdError.Float64() / math.Abs(s.Pooled.Value); ok && !slices.ContainsFunc(candidates, exceeds) && (!found || relative < least) {
			best, found, least = implied, true, relative
		}
	}
	return best, found
}

// isRare reports whether the row has too few hits for a variance, because its draws seldom hit, and not just because they are few.
func (s *Row) isRare() bool { return s.Hits < min(EnoughHits, s.TotalEvaluations()/10) }

// impliedSpread is that of plain sampling by this row's draws. If plain sampling
// averages an indicator of that height, its mean square is height × its mean, and any method's estimate will do.
func (s *Row) impliedSpread(height float64) (reference, bool) {
	unit, meanSquare := 1.0, func(o *trial.Outcome) float64 { return o.PlainSquare }
	if height != 0 {
		unit, meanSquare = height, func(o *trial.Outcome) float64 { return o.Estimate / height }
	}
	mean := s.Pooled.Value / unit
	variance := s.Mean(meanSquare) - mean*mean
	// Linearizing I² about the mean gives each trial's influence on the variance.
	influence := s.Column(func(o *trial.Outcome) float64 { return (meanSquare(o) - 2*mean*o.Estimate/unit) / variance })
	relativeError := stats.ErrorBar(stats.Describe(influence).StdError(), s.TrialEstimates.Count-1)
	sd := math.Abs(unit) * math.Sqrt(variance) / math.Sqrt(float64(s.N))
	implied := spread{across: sd, acrossError: relativeError, Own: sd, ownError: relativeError, basis: results.BasisWeights}
	return reference{spread: implied, trusted: true, lender: s, influence: influence}, variance > 0 && !(relativeError > 0.5)
}
