// Package histogram summarizes draws for a figure, and tests them against a law.
//
// In go some values with their log-weights, and perhaps a law that they should have. Out comes a results.Histogram:
// the bars with the law's curve (figure.go), the points of a Q-Q plot, the mean and the quartiles, and the p-value of
// a test of fit (fit.go), which takes only values that are independent (draws.go).
// For example, 100,000 draws of −log(u) against exponential(1) give 60 bars, and a p-value that
// is uniform between 0 and 1.
package histogram

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/mcrun/mcrun/internal/engine/law"
	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/pkg/results"
)

// Options say how a histogram is made.
type Options struct {
	// Law is the one to test against, or nil.
	Law *compiler.FixedLaw
	// Bins is the number of bars, or 0 to leave that to the draws.
	Bins int
	// Test is the test of fit, or "" to leave that to the draws.
	Test model.Test
	// Key addresses the random numbers that pick the tested values, and break their ties.
	Key rng.Key
}

// snapRoundings is how many times the rounding error of one number a draw may be from an atom of a discrete law, and
// still count as that atom. Its formula may be a long sum.
const snapRoundings = 256

// Describe fills in a histogram from some draws, whose values it may change by a rounding.
func Describe(h *results.Histogram, draws Draws, options Options) {
	reference := options.Law
	if reference != nil && reference.Measure == law.Discrete {
		size := min(1, floats.Norm(draws.Values, math.Inf(1)))
		copy(draws.Values, reference.Snap(draws.Values, snapRoundings*size))
	}

	independent := draws.independent()
	s := draws.pooled()
	s.ess = independent.ess
	s.barCount = options.Bins
	s.isData = h.Data

	summary := s.summary()
	h.Mean = summary.Mean
	h.SD = summary.SD
	h.Quartiles = summary.Quartiles
	h.Weighted = s.weighted
	h.ESS = results.NumberOf(s.ess)
	h.Figure = s.bars(reference)
	if reference == nil {
		return
	}
	h.Figure.Quantiles = s.quantilePairs(reference)
	independent.testFit(h, options)
}
