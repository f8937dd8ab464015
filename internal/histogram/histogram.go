// Package histogram summarizes draws for a figure, and tests them against a law.
package histogram

import (
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/mcrun/mcrun/internal/engine/law"
	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/pkg/results"
)

// sample is draws in ascending order, with weights that sum to 1.
type sample struct {
	continuous bool // known to be so
	x, weights []float64
	cumulative []float64
	weighted   bool
	ess        float64
}

// Describe fills in a histogram from finite draws and their finite log-weights, which it reorders.
// reference may be nil. key addresses the random numbers that break ties.
func Describe(h *results.Histogram, x, logWeights []float64, reference *compiler.FixedLaw, key rng.Key) {
	if reference != nil && reference.Measure == law.Discrete {
		// The formula may be a long sum, with a few hundred times the rounding error of one number.
		copy(x, reference.Snap(x, 256*min(1, floats.Norm(x, math.Inf(1)))))
	}
	s := newSample(x, logWeights)
	h.Weighted, h.ESS = s.weighted, results.NumberOf(s.ess)
	h.Figure = s.bars(reference)
	if reference == nil {
		return
	}
	h.Figure.Quantiles = s.quantilePairs(reference)
	var outcome verdict
	switch {
	case s.weighted || reference.Measure == law.Discrete:
		outcome = s.chiSquare(reference)
	default:
		outcome = s.andersonDarling(reference, key)
	}
	h.Test, h.Statistic, h.PValue, h.Note = outcome.test, results.NumberOf(outcome.statistic), results.NumberOf(outcome.p), outcome.note
}

func newSample(x, logWeights []float64) *sample {
	heaviest := slices.Max(logWeights)
	s := &sample{x: x, weights: logWeights, weighted: heaviest-slices.Min(logWeights) > 1e-9}
	for i, log := range logWeights {
		s.weights[i] = math.Exp(log - heaviest)
	}
	floats.Scale(1/floats.Sum(s.weights), s.weights)
	stat.SortWeighted(s.x, s.weights)
	s.cumulative, s.ess = floats.CumSum(make([]float64, len(x)), s.weights), 1/floats.Dot(s.weights, s.weights)
	if !s.weighted {
		s.ess = float64(len(x))
	}
	return s
}

func (s *sample) quantile(p float64) float64 {
	return s.x[min(len(s.x)-1, sort.SearchFloat64s(s.cumulative, p))]
}

// countBelow returns the number of draws that are less than x.
func (s *sample) countBelow(x float64) int { return s.countUpTo(math.Nextafter(x, math.Inf(-1))) }

// countUpTo returns the number of draws that are at most x.
func (s *sample) countUpTo(x float64) int {
	return sort.Search(len(s.x), func(i int) bool { return s.x[i] > x })
}
