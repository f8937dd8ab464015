package run

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/stats"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/results"
)

// spread is what is known of the baseline's standard deviation in one trial.
type spread struct {
	across        float64 // from the trials' estimates
	relativeError float64 // of its square
	own           float64 // from the trials' own standard errors
	basis         results.Basis
}

// compare sets the variance ratios and efficiencies of rows that share an integrand and a budget.
func compare(rivals []*summary, baseline *summary) {
	reference := spread{baseline.SD.Float64(), baseline.estimates.VarianceError(), baseline.MeanStdError.Float64(), results.BasisReplicates}
	if baseline.understates() {
		reference.own = math.NaN()
	}
	if borrowed, ok := spreadFromWeights(baseline, rivals); ok {
		reference = borrowed
	} else if !baseline.comparable() {
		return
	}
	for _, s := range rivals {
		switch {
		case s == baseline:
			s.compareWithItself(reference)
		case s.comparable():
			s.compareWith(reference)
		}
		if r := s.VarianceRatio; r != nil {
			speed := baseline.seconds / s.seconds
			s.efficiency = newRatio(r.Value.Float64()*speed, r.Low.Float64()*speed, r.High.Float64()*speed, r.Basis)
		}
	}
}

// understates reports whether the trials' own standard errors are likely to be too small.
func (s *summary) understates() bool { return s.Warns(results.LowESS) || s.Warns(results.NotConverged) }

// comparable reports whether the row has a variance that can stand in a ratio.
func (s *summary) comparable() bool {
	return s.StdError.Known() && !s.Warns(results.ZeroVariance) && len(s.outcomes) == s.Replicates
}

func (s *summary) compareWithItself(reference spread) {
	if !math.IsNaN(reference.across) {
		s.VarianceRatio = newRatio(1, 1, 1, reference.basis)
	}
	if !math.IsNaN(reference.own) {
		s.PooledVarianceRatio = results.NumberOf(1)
	}
}

func (s *summary) compareWith(reference spread) {
	// Dividing the roots first keeps variances of 1e-400 within range.
	if pooled := square(reference.own / s.MeanStdError.Float64()); pooled > 0 && !s.understates() {
		s.PooledVarianceRatio = results.NumberOf(pooled)
	}
	ratio := square(reference.across / s.SD.Float64())
	low, high := stats.RatioFactors(s.level, reference.relativeError, s.estimates.VarianceError())
	s.VarianceRatio = newRatio(ratio, ratio*low, ratio*high, reference.basis)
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
func spreadFromWeights(baseline *summary, rivals []*summary) (best spread, found bool) {
	if method := baseline.job.method; !method.Plain || method.Restated || baseline.Error != nil || baseline.hits >= enoughHits {
		return spread{}, false
	}
	candidates := slices.DeleteFunc(slices.Clone(rivals), func(s *summary) bool { return !s.Sound() })
	least := math.Inf(1)
	for _, s := range candidates {
		exceeds := func(other *summary) bool {
			return math.Abs(other.estimates.Mean)-math.Abs(s.estimates.Mean) > 5*math.Hypot(other.StdError.Float64(), s.StdError.Float64())+s.rounding()
		}
		implied, ok := s.impliedSpread(baseline.height)
		if relative := s.StdError.Float64() / math.Abs(s.estimates.Mean); ok && !slices.ContainsFunc(candidates, exceeds) && (!found || relative < least) {
			best, found, least = implied, true, relative
		}
	}
	return best, found
}

// impliedSpread is that of plain sampling by this row's draws. If plain sampling
// averages an indicator of that height, its mean square is height × its mean, and any method's estimate will do.
func (s *summary) impliedSpread(height float64) (spread, bool) {
	unit, meanSquare := 1.0, func(o *trial.Outcome) float64 { return o.PlainSquare }
	if height != 0 {
		unit, meanSquare = height, func(o *trial.Outcome) float64 { return o.Estimate / height }
	}
	mean := s.estimates.Mean / unit
	variance := s.mean(meanSquare) - mean*mean
	// Linearizing I² about the mean gives each trial's influence on the variance.
	influence := stats.Describe(s.column(func(o *trial.Outcome) float64 { return meanSquare(o) - 2*mean*o.Estimate/unit }))
	relativeError := influence.StdError() / variance
	sd := math.Abs(unit) * math.Sqrt(variance) / math.Sqrt(float64(s.N))
	return spread{sd, relativeError, sd, results.BasisWeights}, variance > 0 && !(relativeError > 0.5)
}
