package histogram

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/law"
	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/maths/stats"
)

// This file has the tests that hold the empirical distribution function of unweighted draws against the law's CDF, F.
//
// Both rest on F(X) being uniform, which is true only of a continuous law. So a draw at an atom is placed at random
// within its step of the CDF. That makes F(X) uniform for any law, and changes nothing where there is no step.

// randomized follows the name of a test of a discrete law, whose statistic depends on those random places.
const randomized = ", ties broken at random"

func nameFor(test string, reference *compiler.FixedLaw) string {
	if reference.Measure == law.Discrete {
		return test + randomized
	}
	return test
}

func (s *sample) andersonDarling(reference *compiler.FixedLaw, key rng.Key) testResult {
	test := nameFor(andersonDarlingTest, reference)
	lower, upper := s.tailProbabilities(reference, key)
	for i, x := range s.x {
		if lower[i] == 0 || upper[i] == 0 {
			return impossible(test, x)
		}
	}

	// The random places have put the draws at an atom out of order.
	slices.Sort(lower)
	slices.Sort(upper)
	slices.Reverse(upper)
	statistic := stats.AndersonDarling(lower, upper)
	result := testResult{test: test, statistic: statistic, p: stats.AndersonDarlingTail(statistic)}
	if reference.Measure == law.Discrete { // a draw between two atoms has neither tail 0
		return s.unlessImpossible(result, reference)
	}
	return result
}

func (s *sample) kolmogorovSmirnov(reference *compiler.FixedLaw, key rng.Key) testResult {
	lower, _ := s.tailProbabilities(reference, key)
	slices.Sort(lower)
	statistic := stats.KolmogorovSmirnov(lower)
	result := testResult{
		test:      nameFor(kolmogorovTest, reference),
		statistic: statistic,
		p:         stats.KolmogorovSmirnovTail(statistic, len(lower)),
	}
	return s.unlessImpossible(result, reference)
}

// unlessImpossible returns a result as it is, or with the p-value 0 if the law cannot give some draw.
func (s *sample) unlessImpossible(result testResult, reference *compiler.FixedLaw) testResult {
	x, found := s.impossibleDraw(reference)
	if !found {
		return result
	}
	refuted := impossible(result.test, x)
	refuted.statistic = result.statistic
	return refuted
}

// tailProbabilities returns F and 1 − F at each draw, so that both tails keep their digits.
// key addresses the random places within the steps.
func (s *sample) tailProbabilities(reference *compiler.FixedLaw, key rng.Key) (lower, upper []float64) {
	shares := uniforms(key, len(s.x))
	if reference.Measure == law.Discrete {
		lower = reference.CDF(s.x)
		upper = reference.SF(s.x)
		for i, logMass := range reference.LogPDF(s.x) {
			belowTop := shares[i] * math.Exp(logMass)
			lower[i] = max(0, lower[i]-belowTop)
			upper[i] += belowTop
		}
		return lower, upper
	}

	// Each draw stands for all that rounds to it. That also covers a law with some atoms.
	before := make([]float64, len(s.x))
	after := make([]float64, len(s.x))
	for i, x := range s.x {
		before[i] = justBelow(x)
		after[i] = math.Nextafter(x, math.Inf(1))
	}
	lower = interpolated(reference.CDF(before), reference.CDF(after), shares)
	upper = interpolated(reference.SF(before), reference.SF(after), shares)
	return lower, upper
}

// interpolated moves each of from its share of the way towards to, in place.
func interpolated(from, to, shares []float64) []float64 {
	for i := range from {
		from[i] += shares[i] * (to[i] - from[i])
	}
	return from
}
