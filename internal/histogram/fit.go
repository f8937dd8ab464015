package histogram

import (
	"fmt"
	"math"
	"strings"

	"github.com/mcrun/mcrun/internal/engine/law"
	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/pkg/results"
)

// This file tests whether some draws have a given law. Unless the file names a test, that depends on the draws:
//
//	continuous and unweighted    Anderson–Darling, which is keener on the tails than Kolmogorov–Smirnov (edf.go)
//	discrete and unweighted      Pearson's χ², or an exact binomial test if nearly all the mass is on one value
//	discrete, and few            Pearson's χ² with a simulated p-value (smallsample.go)
//	weighted                     a χ² in which each bin's variance is its sum of squared weights (chisquare.go)

// testResult is the outcome of such a test.
type testResult struct {
	// test is its name.
	test      string
	statistic float64
	// df is its degrees of freedom, or 0 if it has none.
	df int
	// p is the p-value, or NaN if there can be no test.
	p float64
	// note says why, or what else the reader must know of the p-value.
	note string
}

// The names of the tests in a report.
const (
	andersonDarlingTest = "Anderson–Darling"
	kolmogorovTest      = "Kolmogorov–Smirnov"
	chiSquareTest       = "chi-square"
	weightedTest        = "weighted chi-square"
	exactBinomialTest   = "exact binomial"
	simulatedTest       = "simulated chi-square"
	outlierTest         = "furthest value"
)

// leastTested values are needed for a p-value. Fewer can show next to nothing, and "consistent" would mislead.
const leastTested = 5

// testFit tests the draws against the law of the options, and puts the outcome into a histogram.
func (s subsample) testFit(h *results.Histogram, options Options) {
	test := options.Test
	if test == "" {
		test = model.AndersonDarling
		if areUneven(s.LogWeights) || options.Law.Measure == law.Discrete {
			test = model.ChiSquare
		}
	}

	if test != model.ChiSquare { // the only one that can take weights
		s = s.withoutWeights(options.Key.Child(rng.Label("weights")))
	}
	s = s.withOneElement(options.Key.Child(rng.Label("elements")))
	tested := s.pooled()

	var result testResult
	switch test {
	case model.AndersonDarling:
		result = tested.andersonDarlingUnlessAtEnd(options)
	case model.KolmogorovSmirnov:
		result = tested.kolmogorovSmirnov(options.Law, options.Key)
	case model.ChiSquare:
		result = tested.chiSquare(options.Law, options.Key.Child(rng.Label("simulation")))
	}
	isExplained := result.note != "" && !(result.p > 0)
	if s.Count() < leastTested && !isExplained {
		note := fmt.Sprintf("A test needs %d independent values, and this one has %d.", leastTested, s.Count())
		result = untested(result.test, note)
	}

	h.Test = result.test
	h.Tested = s.Count()
	h.Subsample = strings.Join(s.choices, ", and then ")
	h.Statistic = results.NumberOf(result.statistic)
	h.DF = result.df
	h.PValue = results.NumberOf(result.p)
	h.Note = result.note
}

// untested is the result of a test that cannot be made.
func untested(test, why string) testResult {
	return testResult{test: test, statistic: math.NaN(), p: math.NaN(), note: why}
}

// impossible is the result for a draw that the law cannot give, which alone refutes it.
func impossible(test string, x float64) testResult {
	note := fmt.Sprintf("The value %.6g was drawn, which the law cannot give.", x)
	return testResult{test: test, statistic: math.Inf(1), p: 0, note: note}
}

// negligibleWeight is the share of a usual draw's weight with which a draw may be one that the law cannot give.
const negligibleWeight = 1e-9

// impossibleDraw returns the first at which the law has no density or mass, if it has those at all.
func (s *sample) impossibleDraw(reference *compiler.FixedLaw) (x float64, found bool) {
	if reference.Measure == law.Mixed {
		return 0, false
	}
	for i, logPDF := range reference.LogPDF(s.x) {
		if math.IsInf(logPDF, -1) && s.weights[i] > negligibleWeight/s.ess {
			return s.x[i], true
		}
	}
	return 0, false
}
