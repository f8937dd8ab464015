package stats

import (
	"cmp"
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/maths/special"
)

// StudentTail returns P(T > t) for df degrees of freedom.
func StudentTail(t, df float64) float64 {
	df = min(df, 1e7)
	beyond := special.Exp(special.BetaTails(0.5, df/2, special.SplitByOdds(t*t/df, special.Log(t*t/df))).Upper) / 2
	if t < 0 {
		return 1 - beyond
	}
	return beyond
}

// RatioTails returns the chances that a ratio of two variance estimates, with these relative
// standard errors, is at most and at least factor times its true value. See RatioFactors.
func RatioTails(factor, numeratorError, denominatorError float64) (below, above float64) {
	top, bottom := varianceDF(numeratorError), varianceDF(denominatorError)
	odds := factor * top / bottom
	tails := special.BetaTails(top/2, bottom/2, special.SplitByOdds(odds, special.Log(odds)))
	return special.Exp(tails.Lower), special.Exp(tails.Upper)
}

// BinomialAtMost returns the chance of at most that many successes.
func BinomialAtMost(successes, trials, p float64) float64 {
	if successes >= trials {
		return 1
	}
	return special.Exp(special.BetaTails(successes+1, trials-successes, special.SplitAt(p)).Upper)
}

// Contrast is an estimated difference.
type Contrast struct{ Value, StdError, DF float64 }

// Above returns the chance of a difference at least this large, were the true one slack.
func (c Contrast) Above(slack float64) float64 {
	switch {
	case c.StdError == 0 && c.Value > slack:
		return 0
	case c.StdError == 0:
		return 1
	}
	return StudentTail((c.Value-slack)/c.StdError, c.DF)
}

// PValue is two-sided, and allows the true difference to be anything within ±slack.
func (c Contrast) PValue(slack float64) float64 {
	c.Value = math.Abs(c.Value)
	return min(1, 2*c.Above(slack))
}

// Minus subtracts an independent estimate. The degrees of freedom are Welch's.
func (c Contrast) Minus(other Contrast) Contrast {
	stdError := special.Hypot(c.StdError, other.StdError)
	own, theirs := c.StdError/stdError, other.StdError/stdError
	return Contrast{c.Value - other.Value, stdError, 1 / (own*own*own*own/c.DF + theirs*theirs*theirs*theirs/other.DF)}
}

// MeanOf estimates the mean of independent values.
func MeanOf(values []float64) Contrast {
	s := Describe(values)
	return Contrast{s.Mean, s.StdError(), s.Count - 1}
}

// Change estimates the mean of after less that of before. If they are paired, the values
// with one index may depend on each other, and the longer list has further independent ones.
func Change(before, after []float64, paired bool) Contrast {
	old, recent := MeanOf(before), MeanOf(after)
	change, pairs := recent.Minus(old), min(len(before), len(after))
	if !paired || pairs < 2 {
		return change
	}
	differences := make([]float64, pairs)
	for i := range differences {
		differences[i] = after[i] - before[i]
	}
	// With m pairs, the covariance of the means is m·cov/(R₁R₂), where 2·cov = s₁² + s₂² − s²(differences).
	m, r1, r2 := float64(pairs), float64(len(before)), float64(len(after))
	unpaired := special.Hypot(old.StdError*math.Sqrt(1-m/r2), recent.StdError*math.Sqrt(1-m/r1))
	return Contrast{change.Value, special.Hypot(unpaired, Describe(differences).SD*math.Sqrt(m/r1/r2)), m - 1}
}

// SpreadScores replaces each value by the squared normal score of its distance from the median of them all, much as Fligner
// and Killeen's test does (1976). A test of their means is as keen as the F test on normal values, and valid for any tails.
func SpreadScores(before, after []float64) (beforeScores, afterScores []float64) {
	all := slices.Concat(before, after)
	order, median := make([]int, len(all)), slices.Sorted(slices.Values(all))[len(all)/2]
	for i, x := range all {
		order[i], all[i] = i, math.Abs(x-median)
	}
	slices.SortFunc(order, func(i, j int) int { return cmp.Compare(all[i], all[j]) })
	scores := make([]float64, len(all))
	for first, end := 0, 0; first < len(order); first = end {
		for end < len(order) && all[order[end]] <= all[order[first]]*(1+1e-9) {
			end++
		}
		tail := (1 - float64(first+end+1)/2/float64(len(all)+1)) / 2 // ties share their middle rank
		z := special.NormalQuantile(1-tail, tail)
		for _, i := range order[first:end] {
			scores[i] = z * z
		}
	}
	return scores[:len(before)], scores[len(before):]
}

// Slope fits a line by least squares. errors holds the standard errors of y, or NaN. They give that of the slope,
// unless one is unknown or the points lie further from a line than they allow; then the residuals do.
func Slope(x, y, errors []float64, df float64) Contrast {
	meanX, meanY := Describe(x).Mean, Describe(y).Mean
	var squares, slope, known, residuals, misfit float64
	for i := range x {
		squares += (x[i] - meanX) * (x[i] - meanX)
	}
	for i := range x {
		weight := (x[i] - meanX) / squares
		slope, known = slope+weight*(y[i]-meanY), known+weight*weight*errors[i]*errors[i]
	}
	for i := range x {
		residual := y[i] - meanY - slope*(x[i]-meanX)
		residuals, misfit = residuals+residual*residual, misfit+residual*residual/(errors[i]*errors[i])
	}
	spare := float64(len(x) - 2)
	if spare == 0 || ChiSquareTail(misfit, spare) > 0.001 {
		return Contrast{slope, math.Sqrt(known), df}
	}
	return Contrast{slope, math.Sqrt(residuals / spare / squares), spare}
}
