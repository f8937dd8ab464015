package summary

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/maths/vec"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/results"
)

// spread is what is known of the standard deviation of one trial of n evaluations.
type spread struct {
	across        float64 // from the trials' estimates
	relativeError float64 // of its square
	Own           float64 // from the trials' own standard errors
	ownError      float64 // the relative one of its square
	basis         results.Basis
}

// reference is the baseline's spread, with what tests need to know of its own standard errors.
type reference struct {
	spread
	trusted          bool
	ownBias, ownSkew float64
	// lender is the row whose draws imply the spread, if any, and influence is each of its trials' on the variance, relative to that.
	lender    *Row
	influence []float64
}

var unknownSpread = spread{math.NaN(), math.NaN(), math.NaN(), math.NaN(), results.BasisReplicates}

// ownSkew is the skewness of the mean of the trials' own variances, less what light tails give. A sample understates the
// error of a skewed mean, so errors and tests are widened by multiples of this, which make calibrate checks.
func (s *Row) ownSkew() float64 {
	own := s.OwnError()
	squares := stats.Describe(s.Column(func(o *trial.Outcome) float64 { return Square(o.StdError / own) }))
	if !(squares.Skewness > 1) {
		return 0
	}
	return (squares.Skewness - 1) / math.Sqrt(squares.Count)
}

// spreadAtBudget scales the trials that a tolerance has stopped, so that methods still compare at equal n.
func (s *Row) spreadAtBudget() spread {
	if !s.staged {
		return spread{s.SD.Float64(), s.TrialEstimates.VarianceError(), s.MeanStdError.Float64(), s.squareError(ownErrorOf) * (1 + 0.6*s.ownSkew()), results.BasisReplicates}
	}
	factor := func(o *trial.Outcome) float64 { return math.Sqrt(float64(o.Evaluations) / float64(s.N)) }
	own := func(o *trial.Outcome) float64 { return factor(o) * o.StdError }
	across := stats.Describe(s.Column(func(o *trial.Outcome) float64 { return factor(o) * (o.Estimate - s.Pooled.Value) }))
	return spread{across.SD, across.VarianceError(), stats.RootMeanSquare(s.Column(own)), s.squareError(own), results.BasisReplicates}
}

// Compare sets the variance ratios and efficiencies of rows that share an integrand, a point and a budget.
func Compare(rivals []*Row, baseline *Row) {
	against := reference{spread: baseline.Spread, trusted: baseline.trustsOwnErrors(), ownBias: baseline.ownBias(), ownSkew: baseline.ownSkew()}
	if baseline.understates() {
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

// understates reports whether the trials' own standard errors are likely to be too small.
func (s *Row) understates() bool {
	return slices.ContainsFunc([]results.Code{results.LowESS, results.NotConverged, results.HeavyTail}, s.Warns)
}

// comparable reports whether the row has a variance that can stand in a ratio.
func (s *Row) comparable() bool {
	return s.StdError.Known() && !s.Warns(results.ZeroVariance) && len(s.Outcomes) == s.Replicates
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
	if pooled := Square(reference.Own / s.Spread.Own); pooled > 0 && !s.understates() {
		s.PooledVarianceRatio, s.MCSE.PooledVarianceRatio = results.NumberOf(pooled), results.NumberOf(pooled*s.pooledError(reference))
	}
	ratio := Square(reference.across / s.Spread.across)
	low, high := stats.RatioFactors(s.Level, reference.relativeError, s.Spread.relativeError)
	if s.VarianceRatio = newRatio(ratio, ratio*low, ratio*high, reference.basis); s.VarianceRatio != nil {
		s.MCSE.VarianceRatio = results.NumberOf(ratio * math.Hypot(reference.relativeError, s.Spread.relativeError))
	}
}

// pooledError is the relative standard error of the pooled ratio. If both variances come from this row's draws, their errors largely cancel.
func (s *Row) pooledError(against reference) float64 {
	if against.lender != s || s.staged {
		return math.Hypot(against.ownError, s.Spread.ownError)
	}
	net := s.Column(func(o *trial.Outcome) float64 { return Square(o.StdError / s.Spread.Own) })
	vec.Sub(net, against.influence, net)
	return stats.Describe(net).StdError()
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
	if method := baseline.Source.Method; !method.Traits.Plain || method.Restated || baseline.Error != nil || baseline.Hits >= EnoughHits || baseline.Source.Poolers[baseline.Index] != nil {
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
	relativeError := stats.Describe(influence).StdError()
	sd := math.Abs(unit) * math.Sqrt(variance) / math.Sqrt(float64(s.N))
	implied := spread{sd, relativeError, sd, relativeError, results.BasisWeights}
	return reference{spread: implied, trusted: true, lender: s, influence: influence}, variance > 0 && !(relativeError > 0.5)
}
