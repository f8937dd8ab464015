package histogram

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/maths/stats"
)

// This file is for the draws of a Markov chain. A test of fit needs independent ones, and would refute the right law
// from a slow chain. So it gets only draws that are far apart.

// thinnedChain is those draws.
type thinnedChain struct {
	draws []float64
	// step is how far apart they were.
	step int
	// correlationTime is the number of the chain's draws that count for one independent draw.
	correlationTime float64
}

// timesApart is the step in correlation times. Little of the correlation is then left, about e⁻⁴.
const timesApart = 2

func thin(x []float64) thinnedChain {
	chain := thinnedChain{correlationTime: correlationTime(x)}
	chain.step = int(math.Ceil(timesApart * chain.correlationTime))
	for i := 0; i < len(x); i += chain.step {
		chain.draws = append(chain.draws, x[i])
	}
	return chain
}

// correlationTime is the greatest over the events x ≤ q, for five quantiles q. A histogram is made of such events, and
// unlike x itself they always have a variance.
func correlationTime(x []float64) float64 {
	sorted := slices.Sorted(slices.Values(x))
	greatest := sorted[len(x)-1]
	if sorted[0] == greatest {
		return float64(len(x)) // it never moved
	}

	longest := 1.0
	for _, p := range []float64{0.05, 0.25, 0.5, 0.75, 0.95} {
		limit := sorted[int(p*float64(len(x)))]
		if limit == greatest {
			limit = justBelow(limit) // or the event would be certain
		}
		longest = max(longest, correlationTimeOfEvent(x, limit))
	}
	return longest
}

// timeBatches is the number of batches by which a correlation time is measured, to about a fifth.
const timeBatches = 64

// correlationTimeOfEvent is that of x ≤ limit, or 0 if that never holds. It is the variance of the event's share of a
// long batch, over the p·(1 − p)/length that independent draws would give.
func correlationTimeOfEvent(x []float64, limit float64) float64 {
	length := len(x) / timeBatches
	shares := make([]float64, timeBatches)
	for i, value := range x[:length*timeBatches] {
		if value <= limit {
			shares[i/length] += 1 / float64(length)
		}
	}

	s := stats.Describe(shares)
	if !(s.Mean > 0) {
		return 0
	}
	return float64(length) * s.SD * s.SD / (s.Mean * (1 - s.Mean))
}
