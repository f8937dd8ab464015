package stats

import (
	"math"
	"math/rand/v2"
	"testing"
)

// With w exponential and x = w + noise, Σw·x/Σw tends to E w² / E w = 2, while the mean of x is 1.
func TestAPooledRatioHasTheErrorThatItStates(t *testing.T) {
	const repeats = 2000
	r := rand.New(rand.NewPCG(1, 5))
	values := make([]float64, 400)
	weights := make([]float64, 400)
	var estimates, errors []float64
	for range repeats {
		for i := range values {
			weights[i] = r.ExpFloat64()
			values[i] = weights[i] + 3*r.NormFloat64()
		}
		pooled := Pool(values, weights)
		estimates = append(estimates, pooled.Value)
		errors = append(errors, pooled.StdError)
	}
	all := Describe(estimates)
	if want := 2 - 2.0/400; math.Abs(all.Mean-want) > 4*all.StdError() { // a ratio keeps a bias of the order 1/n
		t.Errorf("the mean is %v ± %v, want %v", all.Mean, all.StdError(), want)
	}
	ratio := RootMeanSquare(errors) / all.SD
	if math.Abs(ratio-1) > 4/math.Sqrt(2*repeats) {
		t.Errorf("the standard error is %.2f times the spread", ratio)
	}
}

// Each end is the probability at which the count lies just in a tail of 2.5%.
func TestTheBinomialIntervalInvertsTheTails(t *testing.T) {
	for _, c := range [][2]float64{{1, 10}, {3, 1000}, {97, 100}, {5000, 20000}} {
		hits, draws := c[0], c[1]
		low, high := BinomialInterval(0.95, hits, draws)
		above := 1 - BinomialAtMost(hits-1, draws, low)
		below := BinomialAtMost(hits, draws, high)
		if !near(above, 0.025, 1e-7) || !near(below, 0.025, 1e-7) {
			t.Errorf("%v of %v: the tails are %v and %v", hits, draws, above, below)
		}
	}
	low, high := BinomialInterval(0.95, 10, 10)
	if !near(low, math.Pow(0.025, 0.1), 1e-10) || high != 1 {
		t.Errorf("10 of 10 gives %v to %v", low, high)
	}
}
