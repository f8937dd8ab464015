// Package histogram summarizes draws for a figure, and tests them against a law.
package histogram

import (
	"fmt"
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/mcrun/mcrun/internal/engine/law"
	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/pkg/results"
)

// sample is draws in ascending order, with weights that sum to 1.
type sample struct {
	continuous bool // known to be so
	data       bool // all of it is shown
	barCount   int  // or 0
	x, weights []float64
	cumulative []float64
	weighted   bool
	ess        float64
}

// Options say how a histogram is made.
type Options struct {
	Law  *compiler.FixedLaw // to test against, or nil
	Bins int                // or 0
	// Dependent says that a draw resembles those next to it, as a chain's does.
	Dependent bool
	// Key addresses the random numbers that break ties.
	Key rng.Key
}

// Describe fills in a histogram from finite draws and their finite log-weights, which it reorders.
func Describe(h *results.Histogram, x, logWeights []float64, options Options) {
	reference, key := options.Law, options.Key
	if reference != nil && reference.Measure == law.Discrete {
		// The formula may be a long sum, with a few hundred times the rounding error of one number.
		copy(x, reference.Snap(x, 256*min(1, floats.Norm(x, math.Inf(1)))))
	}
	var apart []float64
	time, step := 1.0, 1
	if options.Dependent {
		time = correlationTime(x)
		apart, step = thinned(x, time)
	}
	s := newSample(x, logWeights)
	s.ess, s.barCount, s.data = s.ess/time, options.Bins, h.Data
	h.Weighted, h.ESS, h.Figure = s.weighted, results.NumberOf(s.ess), s.bars(reference)
	s.summarize(h)
	if reference == nil {
		return
	}
	h.Figure.Quantiles = s.quantilePairs(reference)
	if options.Dependent {
		s = newSample(apart, make([]float64, len(apart)))
	}
	var outcome verdict
	switch {
	case s.weighted || reference.Measure == law.Discrete:
		outcome = s.chiSquare(reference)
	default:
		outcome = s.andersonDarling(reference, key)
	}
	h.Test, h.Statistic, h.PValue, h.Note = outcome.test, results.NumberOf(outcome.statistic), results.NumberOf(outcome.p), outcome.note
	if options.Dependent {
		h.Test += fmt.Sprintf(", of one draw in %d", step)
	}
}

// summarize gives data the divisor n − 1 and interpolated quartiles, as sd and quantile do for a vector.
func (s *sample) summarize(h *results.Histogram) {
	plain := stats.Describe(s.x)
	mean, sd := plain.Mean, plain.SD
	if s.weighted {
		mean = stats.Pool(s.x, s.weights).Value
		deviations := make([]float64, len(s.x))
		for i, x := range s.x {
			deviations[i] = (x - mean) * math.Sqrt(s.weights[i]*float64(len(s.x)))
		}
		sd = stats.RootMeanSquare(deviations)
	}
	h.Mean, h.SD = results.NumberOf(mean), results.NumberOf(sd)
	for _, p := range []float64{0.25, 0.5, 0.75} {
		q := s.quantile(p - 1e-10)
		if place := p * float64(len(s.x)-1); s.data {
			q = (1-(place-math.Floor(place)))*s.x[int(place)] + (place-math.Floor(place))*s.x[int(math.Ceil(place))]
		}
		h.Quartiles = append(h.Quartiles, results.NumberOf(q))
	}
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
