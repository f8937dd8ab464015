package stats

import (
	"cmp"
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/maths/special"
)

// This file has the t tests. If an estimate is normal, and its standard error has df degrees of freedom, then
//
//	(estimate − truth) / standard error
//
// has Student's law with df degrees of freedom.

// Estimate is a value with its standard error. Most are differences, which a test holds against 0.
type Estimate struct {
	Value    float64
	StdError float64
	// DF is the degrees of freedom of StdError.
	DF float64
}

// MeanOf estimates the mean of independent values.
func MeanOf(values []float64) Estimate {
	sample := Describe(values)
	return Estimate{Value: sample.Mean, StdError: sample.StdError(), DF: sample.Count - 1}
}

// Above is the one-sided p-value: the chance of an estimate at least this large, were the truth slack.
func (e Estimate) Above(slack float64) float64 {
	switch {
	case e.StdError == 0 && e.Value > slack:
		return 0
	case e.StdError == 0:
		return 1
	}
	return StudentTail((e.Value-slack)/e.StdError, e.DF)
}

// PValue is two-sided, and allows the truth to be anything within ±slack.
func (e Estimate) PValue(slack float64) float64 {
	e.Value = math.Abs(e.Value)
	return min(1, 2*e.Above(slack))
}

// Minus subtracts an independent estimate. The degrees of freedom are Welch's:
// 1/df = Σ share²/df over the two, where a share is the part of the variance that one of them brings.
func (e Estimate) Minus(other Estimate) Estimate {
	stdError := special.Hypot(e.StdError, other.StdError)
	own := e.StdError / stdError
	theirs := other.StdError / stdError
	df := 1 / (own*own*own*own/e.DF + theirs*theirs*theirs*theirs/other.DF)
	return Estimate{Value: e.Value - other.Value, StdError: stdError, DF: df}
}

// Change estimates the mean of after less that of before.
//
// If they are paired, the values with one index may depend on each other, as the trials of two runs with one seed do.
// The longer list then has further, independent ones.
func Change(before, after []float64, paired bool) Estimate {
	old := MeanOf(before)
	recent := MeanOf(after)
	unpaired := recent.Minus(old)
	pairs := min(len(before), len(after))
	if !paired || pairs < 2 {
		return unpaired
	}

	differences := make([]float64, pairs)
	for i := range differences {
		differences[i] = after[i] - before[i]
	}

	// With m pairs, the covariance of the two means is m·cov/(R₁·R₂), where 2·cov = s₁² + s₂² − s²(differences).
	// Taking that off twice leaves these two parts, of which the second is 0 if the lists are equally long.
	m := float64(pairs)
	r1 := float64(len(before))
	r2 := float64(len(after))
	ofPairs := Describe(differences).SD * math.Sqrt(m/r1/r2)
	ofRest := special.Hypot(old.StdError*math.Sqrt(1-m/r2), recent.StdError*math.Sqrt(1-m/r1))
	return Estimate{Value: unpaired.Value, StdError: special.Hypot(ofRest, ofPairs), DF: m - 1}
}

// tiedDistances is the share within which two distances from the median differ by rounding alone.
const tiedDistances = 1e-9

// SpreadScores turns a comparison of two variances into one of two means.
//
// It replaces each value by the squared normal score of its distance from the median of them all, much as the test of
// Fligner and Killeen (1976) does. A test of their means is as keen as the F test on normal values, and is valid for
// any tails.
func SpreadScores(before, after []float64) (beforeScores, afterScores []float64) {
	all := slices.Concat(before, after)
	median := slices.Sorted(slices.Values(all))[len(all)/2]

	distances := make([]float64, len(all))
	order := make([]int, len(all))
	for i, x := range all {
		distances[i] = math.Abs(x - median)
		order[i] = i
	}
	slices.SortFunc(order, func(i, j int) int { return cmp.Compare(distances[i], distances[j]) })

	scores := make([]float64, len(all))
	for first := 0; first < len(order); {
		// Ties share their middle rank.
		end := first + 1
		for end < len(order) && distances[order[end]] <= distances[order[first]]*(1+tiedDistances) {
			end++
		}
		rank := float64(first+end+1) / 2

		// This is the z for which |Z| ≤ z has the chance rank/(count + 1).
		tail := (1 - rank/float64(len(all)+1)) / 2
		z := special.NormalQuantile(1-tail, tail)
		for _, i := range order[first:end] {
			scores[i] = z * z
		}
		first = end
	}
	return scores[:len(before)], scores[len(before):]
}

// misfitLevel is that of the χ² test by which points are found not to lie on a line.
const misfitLevel = 0.001

// Slope fits a line by least squares. Its slope is Σ weight × y, where a point's weight is (x − x̄) / Σ(x − x̄)².
//
// stdErrors has those of y, with df degrees of freedom, and they give that of the slope. But if one is NaN, or the
// points lie further from a line than they allow, the residuals give it.
func Slope(x, y, stdErrors []float64, df float64) Estimate {
	meanX := Describe(x).Mean
	meanY := Describe(y).Mean
	squaresOfX := 0.0
	for i := range x {
		squaresOfX += (x[i] - meanX) * (x[i] - meanX)
	}

	var slope, variance float64
	for i := range x {
		weight := (x[i] - meanX) / squaresOfX
		slope += weight * (y[i] - meanY)
		variance += weight * weight * stdErrors[i] * stdErrors[i]
	}

	var squaredResiduals, chiSquare float64
	for i := range x {
		residual := y[i] - meanY - slope*(x[i]-meanX)
		squaredResiduals += residual * residual
		chiSquare += residual * residual / (stdErrors[i] * stdErrors[i])
	}

	residualDF := float64(len(x) - 2)
	if residualDF == 0 || ChiSquareTail(chiSquare, residualDF) > misfitLevel {
		return Estimate{Value: slope, StdError: math.Sqrt(variance), DF: df}
	}
	return Estimate{Value: slope, StdError: math.Sqrt(squaredResiduals / residualDF / squaresOfX), DF: residualDF}
}
