package stats

import "math"

// Pool estimates Σw·x / Σw from independent pairs (w, x), such as the trials of a ratio with their divisors.
// Without weights it is the plain mean, with its usual standard error and degrees of freedom.
//
// The error is the delta method's. With a for a value's share of the weight, its square is
//
//	Σ a²·(x − estimate)² / (1 − a)
//
// A value with a large share pulls the estimate towards itself, and the division by 1 − a makes up for that (MacKinnon
// and White 1985). The degrees of freedom are the effective number of values, 1/Σa², less 1.
func Pool(values, weights []float64) Estimate {
	plain := MeanOf(values)
	if weights == nil || len(values) < 2 {
		return plain
	}

	// The sums go through Describe, which takes numbers of any size.
	count := float64(len(values))
	totalWeight := Describe(weights).Mean * count
	terms := make([]float64, len(values))

	// The weighted mean is found as a shift from the plain one, so that equal values give exactly that value.
	for i, x := range values {
		terms[i] = weights[i] / totalWeight * (x - plain.Value)
	}
	shift := float64(Describe(terms).Mean * count)

	squaredShares := 0.0
	for i, x := range values {
		share := weights[i] / totalWeight
		terms[i] = share * (x - plain.Value - shift) / math.Sqrt(max(1-share, Epsilon))
		squaredShares += float64(share * share)
	}
	return Estimate{
		Value:    plain.Value + shift,
		StdError: RootMeanSquare(terms) * math.Sqrt(count),
		DF:       max(1, 1/squaredShares-1),
	}
}
