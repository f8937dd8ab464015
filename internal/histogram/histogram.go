// Package histogram summarizes draws for a figure, and tests them against a law.
//
// In go some values with their log-weights, and perhaps a law that they should have. Out comes a results.Histogram:
// the bars with the law's curve (figure.go), the points of a Q-Q plot, the mean and the quartiles, and the p-value of
// a test of fit (fit.go). For example, 100,000 draws of −log(u) against exponential(1) give 60 bars, and a p-value that
// is uniform between 0 and 1.
package histogram

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/mcrun/mcrun/internal/engine/law"
	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/pkg/results"
)

// Options say how a histogram is made.
type Options struct {
	// Law is the one to test against, or nil.
	Law *compiler.FixedLaw
	// Bins is the number of bars, or 0 to leave that to the draws.
	Bins int
	// Dependent says that a draw resembles those next to it, as a chain's does.
	Dependent bool
	// Key addresses the random numbers that break ties.
	Key rng.Key
}

// snapRoundings is how many times the rounding error of one number a draw may be from an atom of a discrete law, and
// still count as that atom. Its formula may be a long sum.
const snapRoundings = 256

// Describe fills in a histogram from finite draws and their finite log-weights. It overwrites both.
func Describe(h *results.Histogram, x, logWeights []float64, options Options) {
	reference := options.Law
	if reference != nil && reference.Measure == law.Discrete {
		size := min(1, floats.Norm(x, math.Inf(1)))
		copy(x, reference.Snap(x, snapRoundings*size))
	}

	// This needs the order of the draws, and so comes before they are sorted.
	var chain thinnedChain
	if options.Dependent {
		chain = thin(x)
	}

	s := newSample(x, logWeights)
	s.barCount = options.Bins
	s.isData = h.Data
	if options.Dependent {
		s.ess /= chain.correlationTime
	}

	h.Weighted = s.weighted
	h.ESS = results.NumberOf(s.ess)
	h.Figure = s.bars(reference)
	s.summarize(h)
	if reference == nil {
		return
	}
	h.Figure.Quantiles = s.quantilePairs(reference)

	var fit testResult
	if options.Dependent {
		fit = unweightedSample(chain.draws).testAgainst(reference, options.Key)
		fit.test += fmt.Sprintf(", of one draw in %d", chain.step)
	} else {
		fit = s.testAgainst(reference, options.Key)
	}
	h.Test = fit.test
	h.Statistic = results.NumberOf(fit.statistic)
	h.PValue = results.NumberOf(fit.p)
	h.Note = fit.note
}
