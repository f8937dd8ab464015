package histogram

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/law"
	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/model"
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

// andersonDarlingUnlessAtEnd gives way to Kolmogorov and Smirnov's test if a draw is at the very end of the law's
// range, as a waiting time that was rounded to 0 is. A² takes the logarithm of F, so that one draw would decide it.
func (s *sample) andersonDarlingUnlessAtEnd(options Options) testResult {
	x, found := s.drawAtEnd(options.Law)
	if !found {
		return s.andersonDarling(options.Law, options.Key)
	}

	result := s.kolmogorovSmirnov(options.Law, options.Key)
	why := fmt.Sprintf("The value %.6g is at the very end of the law's range, where A² is infinite.", x)
	switch {
	case result.p < beyondDoubt: // the law is refuted whatever A² makes of that draw
		result.test = andersonDarlingTest
		result.statistic = math.Inf(1)
		result.note = cmp.Or(result.note, why+" The p-value is that of Kolmogorov and Smirnov's test.")
	case options.Test == model.AndersonDarling:
		return untested(andersonDarlingTest, why+` Use test = "ks".`)
	default:
		result.note = why + " So the test is Kolmogorov and Smirnov's."
	}
	return result
}

const (
	// beyondDoubt is the p-value under which a report gives no digits.
	beyondDoubt = 1e-10
	// justInside is a distance from the end of a law's range, in interquartile ranges.
	justInside = 1e-6
	// noAtom is the expected number of draws at one value under which the law has no atom there.
	noAtom = 1e-6
)

// drawAtEnd returns the lowest or the highest draw, if the law's range ends there without an atom.
// It finds none if either lies beyond the range, for that refutes the law.
func (s *sample) drawAtEnd(reference *compiler.FixedLaw) (x float64, found bool) {
	if reference.Measure == law.Discrete {
		return 0, false
	}
	quartiles := reference.Quantile([]float64{0.25, 0.75})
	inwards := justInside * (quartiles[1] - quartiles[0])
	low := s.x[0]
	high := s.x[len(s.x)-1]

	// Each tail is read just outside its draw, just inside, and further inside.
	lowerTail := reference.CDF([]float64{justBelow(low), justAbove(low), low + inwards})
	upperTail := reference.SF([]float64{justAbove(high), justBelow(high), high - inwards})
	isBeyond := func(tail []float64) bool { return tail[2] == 0 }
	isAtEnd := func(tail []float64) bool { return tail[0] == 0 && tail[1]*s.ess < noAtom }
	switch {
	case isBeyond(lowerTail) || isBeyond(upperTail):
		return 0, false
	case isAtEnd(lowerTail):
		return low, true
	}
	return high, isAtEnd(upperTail)
}

func (s *sample) andersonDarling(reference *compiler.FixedLaw, key rng.Key) testResult {
	test := nameFor(andersonDarlingTest, reference)
	lower, upper := s.tailProbabilities(reference, key)
	for i, x := range s.x {
		if lower[i] == 0 || upper[i] == 0 {
			return s.refutedBy(x, test, reference)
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

// refutedBy is the result for a draw x beyond which the law has no probability. The law may still have a density
// there, too far out for its tail to be a floating-point number.
func (s *sample) refutedBy(x float64, test string, reference *compiler.FixedLaw) testResult {
	result := impossible(test, x)
	if reference.Measure == law.Mixed {
		return result
	}
	withoutDensity, found := s.impossibleDraw(reference)
	if found {
		return impossible(test, withoutDensity)
	}
	result.note = "Some value is so far out that the law's probability beyond it rounds to 0."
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
		after[i] = justAbove(x)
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
