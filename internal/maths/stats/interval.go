package stats

import (
	"math"
	"sync"

	"gonum.org/v1/gonum/mathext"

	"github.com/mcrun/mcrun/internal/maths/special"
)

// StudentCritical returns t such that P(|T| ≤ t) = level for df degrees of freedom.
func StudentCritical(level, df float64) float64 {
	if !(df > 0) {
		return math.NaN()
	}
	if df < 1000 {
		return smallStudentCritical(level, df)
	}
	// The inverse beta function is unreliable for large df, where the expansion
	// of Abramowitz and Stegun 26.7.5 is already exact to about ten digits.
	z := special.NormalQuantile((1+level)/2, (1-level)/2)
	s := z * z
	return z * (1 + ((s+1)/4+(((5*s+16)*s+3)/96+(((3*s+19)*s+17)*s-15)/384/df)/df)/df)
}

// criticalValues remembers those of whole degrees of freedom, by level and df. Each takes a search, and a curve asks for the same few thousands of times.
var criticalValues sync.Map

func smallStudentCritical(level, df float64) float64 {
	key := [2]float64{level, df}
	known, found := criticalValues.Load(key)
	if t, isNumber := known.(float64); found && isNumber {
		return t
	}
	x := mathext.InvRegIncBeta(df/2, 0.5, 1-level)
	t := math.Sqrt(df * (1 - x) / x)
	if df == math.Floor(df) {
		criticalValues.Store(key, t)
	}
	return t
}

// RatioFactors returns what to multiply a ratio of two independent variance
// estimates by to get the ends of its interval. Each estimate, of the given
// relative standard error e, is taken as a scaled χ² with 2/e² degrees of freedom
// (Shoemaker 2003). For normal samples that is the exact F interval; kurtosis widens it.
func RatioFactors(level, numeratorError, denominatorError float64) (low, high float64) {
	top, bottom := varianceDF(numeratorError), varianceDF(denominatorError)
	if !(top > 0 && bottom > 0) {
		return math.NaN(), math.NaN()
	}
	tail := (1 - level) / 2
	return lowerFQuantile(tail, bottom, top), 1 / lowerFQuantile(tail, top, bottom)
}

// varianceDF stops at so many degrees of freedom that an estimate's error no longer shows.
func varianceDF(relativeError float64) float64 { return min(2/(relativeError*relativeError), 1e7) }

func lowerFQuantile(p, df1, df2 float64) float64 {
	x := mathext.InvRegIncBeta(df1/2, df2/2, p)
	return df2 * x / (df1 * (1 - x))
}

// UnseenBound returns the exact upper confidence bound on the probability of an
// event that did not occur in that many independent draws: 1 − (1−level)^(1/draws).
func UnseenBound(level, draws float64) float64 { return -math.Expm1(math.Log1p(-level) / draws) }

// BinomialInterval returns Clopper and Pearson's (1934) interval for the probability of an event with
// so many hits in independent draws. It is exact: whatever the probability, it covers at least as often as the level says.
func BinomialInterval(level, hits, draws float64) (low, high float64) {
	tail := (1 - level) / 2
	end := func(a, b, p, q float64) float64 {
		return 1 / (1 + math.Exp(-special.LogitBetaQuantile(a, b, p, q)))
	}
	if low, high = 0, 1; hits > 0 {
		low = end(hits, draws-hits+1, tail, 1-tail)
	}
	if hits < draws {
		high = end(hits+1, draws-hits, 1-tail, tail)
	}
	return low, high
}

// JumpMargin is how many standard errors beyond an interval a jump still counts as possible.
const JumpMargin = 1.5

// NormalKurtosis is that of the normal law.
const NormalKurtosis = 3

// QuantilesPerHalf describe each half of a chain.
const QuantilesPerHalf = OutlineLength
