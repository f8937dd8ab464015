package histogram

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/maths/stats"
)

// correlationTime is the number of a chain's draws that count for one independent draw. It is the greatest over the events x ≤ q for five quantiles q,
// each by the variance of the means of long batches.
func correlationTime(x []float64) float64 {
	const batches = 64
	length, longest := len(x)/batches, 1.0
	sorted := slices.Sorted(slices.Values(x))
	for _, p := range []float64{0.05, 0.25, 0.5, 0.75, 0.95} {
		q, shares := sorted[int(p*float64(len(x)))], make([]float64, batches)
		for i, value := range x[:length*batches] {
			if value <= q && q < sorted[len(x)-1] || value < q {
				shares[i/length] += 1 / float64(length)
			}
		}
		if s := stats.Describe(shares); s.Mean > 0 {
			longest = max(longest, float64(length)*s.SD*s.SD/(s.Mean*(1-s.Mean)))
		}
	}
	if sorted[0] == sorted[len(x)-1] { // it never moved
		return float64(len(x))
	}
	return longest
}

// thinned keeps draws that are twice that time apart. Little of their correlation is then left, about e⁻⁴.
func thinned(x []float64, time float64) (kept []float64, step int) {
	step = int(math.Ceil(2 * time))
	for i := 0; i < len(x); i += step {
		kept = append(kept, x[i])
	}
	return kept, step
}
