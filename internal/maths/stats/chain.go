package stats

import (
	"math"

	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/vec"
)

// Autocorrelations returns those of a series at the lags from 0 to maxLag. They are all 1 for a constant one.
func Autocorrelations(series []float64, maxLag int) []float64 {
	s, scores, correlations := Describe(series), make([]float64, len(series)), make([]float64, maxLag+1)
	if !(s.SD > 0) {
		vec.Fill(correlations, 1)
		return correlations
	}
	for i, x := range series {
		scores[i] = (x - s.Mean) / s.SD
	}
	for lag := range correlations {
		correlations[lag] = vec.Dot(scores[lag:], scores) / (s.Count - 1)
	}
	return correlations
}

// RHat is Gelman and Rubin's potential scale reduction for some chains, or
// halves of chains, of about one length: √(((n−1)/n·W + B/n)/W), where W is the mean
// variance within them and B/n the variance of their means. It is near 1 if all have
// explored the same law, infinite if each is stuck in a place of its own, and NaN if nothing varies.
func RHat(chains []Sample) float64 {
	means, spreads, length := make([]float64, len(chains)), make([]float64, len(chains)), 0.0
	for i, chain := range chains {
		means[i], spreads[i], length = chain.Mean, chain.SD, length+chain.Count/float64(len(chains))
	}
	between, within := Describe(means), RootMeanSquare(spreads)
	if rounding := 1024 * Epsilon * math.Abs(between.Mean); between.SD <= rounding && within <= rounding {
		return math.NaN()
	}
	return special.Hypot(math.Sqrt((length-1)/length), between.SD/within)
}
