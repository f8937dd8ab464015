package histogram

import (
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/mcrun/mcrun/internal/maths/stats"
)

// This file measures the correlation time of dependent draws: the number of them that count for one independent draw.

// correlationTime is the greatest over the events x ≤ q, for five quantiles q. A histogram is made of such events, and
// unlike x itself they always have a variance.
func correlationTime(d Draws) float64 {
	neverMoves := slices.Equal(d.Values[d.Length:], d.Values[:len(d.Values)-d.Length])
	if neverMoves {
		return float64(d.Count())
	}

	all := d.pooled()
	greatest := all.x[len(all.x)-1]
	weights := normalized(d.LogWeights)

	longest := 1.0
	for _, p := range []float64{0.05, 0.25, 0.5, 0.75, 0.95} {
		limit := all.quantile(p)
		if limit == greatest {
			limit = justBelow(limit) // or the event would be certain
		}
		shares := sharesUpTo(d, limit)
		if slices.Min(shares) == slices.Max(shares) {
			continue
		}

		// The error of a weighted mean is the sum of weight × (value − mean).
		floats.AddConst(-floats.Dot(weights, shares), shares)
		floats.Mul(shares, weights)
		longest = max(longest, correlationTimeOfSeries(shares))
	}
	return longest
}

// sharesUpTo returns, for each draw, the share of its elements that are at most limit. For a number that is 0 or 1.
func sharesUpTo(d Draws, limit float64) []float64 {
	shares := make([]float64, d.Count())
	for i := range shares {
		count := floats.Count(func(x float64) bool { return x <= limit }, d.Elements(i))
		shares[i] = float64(count) / float64(d.Length)
	}
	return shares
}

// mostBatches bounds the work. They measure a correlation time to about a tenth.
const mostBatches = 2048

// correlationTimeOfSeries is the variance of a series' mean, over that which independent terms would give.
//
// A long series is first averaged in batches. The time of those is 1 + 2·Σ ρₖ, for their autocorrelations ρₖ. The sum
// goes by pairs of lags, and ends at the first pair that is not positive, since the rest is noise. That is Geyer's
// initial positive sequence (1992, "Practical Markov Chain Monte Carlo").
func correlationTimeOfSeries(series []float64) float64 {
	length := (len(series) + mostBatches - 1) / mostBatches
	means := make([]float64, len(series)/length)
	for i := range means {
		means[i] = stat.Mean(series[i*length:(i+1)*length], nil)
	}
	varianceRatio := stat.Variance(means, nil) / stat.Variance(series, nil)
	if !(varianceRatio > 0) {
		return 0
	}

	rho := stats.Autocorrelations(means, len(means)/2)
	timeInBatches := -1.0 // the first pair counts ρ₀ = 1 twice
	for lag := 0; lag+1 < len(rho); lag += 2 {
		pair := rho[lag] + rho[lag+1]
		if pair <= 0 {
			break
		}
		timeInBatches += 2 * pair
	}
	return timeInBatches * float64(length) * varianceRatio
}
