package stats

import "math"

// Pool estimates Σw·x / Σw from independent pairs (w, x), such as the trials of a ratio with their divisors.
// Without weights it is the plain mean, with its usual standard error and degrees of freedom.
//
// The error is the delta method's. A value with a large share a of the weight pulls the estimate towards
// itself, so its squared residual is divided by 1 − a (MacKinnon and White 1985).
func Pool(values, weights []float64) Contrast {
	plain := MeanOf(values)
	if weights == nil || len(values) < 2 {
		return plain
	}
	total, pulls := Describe(weights).Mean*float64(len(weights)), make([]float64, len(values))
	for i, x := range values {
		pulls[i] = weights[i] / total * (x - plain.Value)
	}
	shift, squares := float64(Describe(pulls).Mean*float64(len(values))), 0.0
	for i, x := range values {
		share := weights[i] / total
		pulls[i], squares = share*(x-plain.Value-shift)/math.Sqrt(max(1-share, Epsilon)), squares+float64(share*share)
	}
	return Contrast{plain.Value + shift, RootMeanSquare(pulls) * math.Sqrt(float64(len(values))), max(1, 1/squares-1)}
}
