package stats

import (
	"math"
	"sync"

	"gonum.org/v1/gonum/mathext"

	"github.com/mcrun/mcrun/internal/maths/special"
)

// This file has the confidence intervals: of a mean, of a ratio of variances, and of a proportion.

// JumpMargin is how many standard errors beyond an interval a jump of the estimate still counts as possible.
// A law often meets its level exactly at a jump, as a die does at its median. An interval that stopped just short of
// the jump would then miss by thousands of its own widths.
const JumpMargin = 1.5

// largeDF is the number of degrees of freedom from which the inverse beta function is unreliable.
const largeDF = 1000

// StudentCritical returns the t for which P(|T| ≤ t) = level, with df degrees of freedom.
// At 95% it is 12.7 for one, 2.26 for nine, and 1.96 for infinitely many.
func StudentCritical(level, df float64) float64 {
	if !(df > 0) {
		return math.NaN()
	}
	if df < largeDF {
		return smallStudentCritical(level, df)
	}

	// This is the series in 1/df of Abramowitz and Stegun, 26.7.5. So far out it is exact to about ten digits.
	z := special.NormalQuantile((1+level)/2, (1-level)/2)
	s := z * z
	first := (s + 1) / 4
	second := ((5*s+16)*s + 3) / 96
	third := (((3*s+19)*s+17)*s - 15) / 384
	return z * (1 + (first+(second+third/df)/df)/df)
}

// criticalValues remembers those of whole degrees of freedom, by level and df.
// Each takes a search, and a curve asks for the same few thousands of times.
var criticalValues sync.Map

func smallStudentCritical(level, df float64) float64 {
	key := [2]float64{level, df}
	stored, _ := criticalValues.Load(key)
	if t, known := stored.(float64); known {
		return t
	}

	// df/(df + T²) has the law beta(df/2, ½).
	x := mathext.InvRegIncBeta(df/2, 0.5, 1-level)
	t := math.Sqrt(df * (1 - x) / x)
	if df == math.Floor(df) {
		criticalValues.Store(key, t)
	}
	return t
}

// RatioFactors returns what to multiply a ratio of two independent estimated variances by, to get the ends of its
// interval.
//
// Each estimate, with the relative standard error e, is taken as a scaled χ² with 2/e² degrees of freedom (Shoemaker
// 2003). For normal samples that is the exact F interval. A higher kurtosis widens it.
func RatioFactors(level, numeratorError, denominatorError float64) (low, high float64) {
	numeratorDF := varianceDF(numeratorError)
	denominatorDF := varianceDF(denominatorError)
	if !(numeratorDF > 0 && denominatorDF > 0) {
		return math.NaN(), math.NaN()
	}

	tail := (1 - level) / 2
	return fQuantile(tail, denominatorDF, numeratorDF), 1 / fQuantile(tail, numeratorDF, denominatorDF)
}

// varianceDF is the degrees of freedom of the χ² law that has that relative standard error.
func varianceDF(relativeError float64) float64 {
	return min(2/(relativeError*relativeError), maxDF)
}

// fQuantile is that of the F law. It is accurate in the lower tail.
func fQuantile(p, df1, df2 float64) float64 {
	x := mathext.InvRegIncBeta(df1/2, df2/2, p)
	return df2 * x / (df1 * (1 - x))
}

// UnseenBound returns the exact upper confidence bound on the probability of an event that did not occur in that many
// independent draws. It is 1 − (1 − level)^(1/draws), and so at 95% about 3/draws.
func UnseenBound(level, draws float64) float64 {
	return -math.Expm1(math.Log1p(-level) / draws)
}

// BinomialInterval returns the interval of Clopper and Pearson (1934) for the probability of an event with so many
// hits in independent draws. Its ends are the probabilities at which so many hits, or so few, have just the chance
// (1 − level)/2. It is exact: whatever the probability, it covers at least as often as the level says.
func BinomialInterval(level, hits, draws float64) (low, high float64) {
	tail := (1 - level) / 2
	low = 0
	high = 1
	if hits > 0 {
		low = betaQuantile(hits, draws-hits+1, tail, 1-tail)
	}
	if hits < draws {
		high = betaQuantile(hits+1, draws-hits, 1-tail, tail)
	}
	return low, high
}

// betaQuantile is the value that a beta(a, b) variable has those chances of being under and over.
func betaQuantile(a, b, under, over float64) float64 {
	return 1 / (1 + math.Exp(-special.LogitBetaQuantile(a, b, under, over)))
}
