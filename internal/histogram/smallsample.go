package histogram

import (
	"fmt"
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"

	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/text/digits"
)

// This file has what Pearson's test of a discrete law needs where merging its bins would hide a misfit.
//
// The statistic has its χ² law only if each bin expects about five draws. Twelve rolls of a die would get two such
// bins, in which six 1s and six 6s fit perfectly. So a small sample keeps its narrow bins, and the law of its statistic
// is found by simulation, as by R's chisq.test with simulate.p.value = TRUE.

const (
	// smallSample is the number of draws under which that is done.
	smallSample = 100
	// simulatedSamples give a p-value of 0.01 the standard error 0.001.
	simulatedSamples = 9999
	// tieRounding is the share by which two equal statistics may differ, since their terms are added in other orders.
	tieRounding = 1e-9
)

// simulatedChiSquare is Pearson's test with a Monte Carlo p-value. key addresses the simulated samples.
func (s *sample) simulatedChiSquare(bins []bin, key rng.Key) testResult {
	probabilities := make([]float64, len(bins))
	for i, b := range bins {
		probabilities[i] = b.probability
	}
	cumulative := floats.CumSum(make([]float64, len(bins)), probabilities)
	observed := pearsonStatistic(bins, s.ess)

	var stream rng.Stream
	stream.Seed(key)
	u := make([]float64, len(s.x))
	simulated := slices.Clone(bins)

	// If the law is right, the observed sample is one more like the simulated ones. Counting it makes the p-value valid.
	asExtreme := 1
	for range simulatedSamples {
		for i := range simulated {
			simulated[i].weight = 0
		}
		stream.Fill(u)
		for _, level := range u {
			i := sort.SearchFloat64s(cumulative[:len(bins)-1], level)
			simulated[i].weight += 1 / s.ess
		}
		if pearsonStatistic(simulated, s.ess) >= observed*(1-tieRounding)-tieRounding {
			asExtreme++
		}
	}

	const allSamples = simulatedSamples + 1
	return testResult{
		test:      simulatedTest,
		statistic: observed,
		p:         float64(asExtreme) / allSamples,
		note: fmt.Sprintf(
			"Some bins expect under %d values, so the p-value comes from %s simulated samples. It cannot be under %g.",
			leastExpected, digits.Count(simulatedSamples), 1.0/allSamples),
	}
}

const (
	// outlierChance is the chance under which one draw overrules a test. It adds no more than that to the test's level.
	outlierChance = 1e-6
	// clearMisfit is the p-value under which a test needs no overruling, for a report says "does not fit".
	clearMisfit = 0.01
)

// unlessOutlier returns a result as it is, unless a draw lies absurdly far out for a discrete law. The last bin of
// poisson(2) counts 1000 just as it does 5.
func (s *sample) unlessOutlier(result testResult, reference *compiler.FixedLaw) testResult {
	lowest := s.x[:1]
	highest := s.x[len(s.x)-1:]
	atMostLowest := reference.CDF(lowest)[0]
	atLeastHighest := reference.SF(highest)[0] + math.Exp(reference.LogPDF(highest)[0])

	outlier := highest[0]
	if atMostLowest < atLeastHighest {
		outlier = lowest[0]
	}
	// Any of the draws might have fallen so far out, in either tail (Bonferroni's bound).
	chance := 2 * s.ess * min(atMostLowest, atLeastHighest)
	if result.p < clearMisfit || !(chance < outlierChance) {
		return result
	}
	return testResult{
		test:      outlierTest,
		statistic: outlier,
		p:         chance,
		note: fmt.Sprintf(
			"The value %.6g is too far out for the law, which counts in bins cannot show. "+
				"The p-value bounds the chance of any value so far out.", outlier),
	}
}
