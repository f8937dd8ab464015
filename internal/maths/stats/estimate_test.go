package stats

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"
)

func TestTailProbabilities(t *testing.T) {
	below, above := RatioTails(1.7, math.Sqrt(2.0/9), math.Sqrt(2.0/30))
	for name, c := range map[string][2]float64{
		"Cauchy":     {StudentTail(3, 1), 0.5 - math.Atan(3)/math.Pi},
		"two df":     {StudentTail(-1.5, 2), 0.5 + 1.5/(2*math.Sqrt(2+1.5*1.5))},
		"F below":    {below, distuv.F{D1: 9, D2: 30}.CDF(1.7)},
		"F above":    {above, 1 - distuv.F{D1: 9, D2: 30}.CDF(1.7)},
		"binomial":   {BinomialAtMost(1, 10, 0.3), math.Pow(0.7, 10) + 10*0.3*math.Pow(0.7, 9)},
		"exact line": {Slope([]float64{0, 1, 3}, []float64{5, 3, -1}, []float64{1, 1, 1}, 9).Value, -2},
		// Σ(x − x̄)² is 14/3.
		"its error": {Slope([]float64{0, 1, 3}, []float64{5, 3, -1}, []float64{1, 1, 1}, 9).StdError,
			math.Sqrt(3.0 / 14)},
	} {
		if !near(c[0], c[1], 1e-10) {
			t.Errorf("%s: got %v, want %v", name, c[0], c[1])
		}
	}
}

func TestParetoShapesAreRecovered(t *testing.T) {
	const count = 4000
	r := rand.New(rand.NewPCG(1, 1))
	for _, k := range []float64{-0.3, 0.2, 0.7, 1.5} {
		values := make([]float64, count)
		for i := range values {
			values[i] = 5 + (math.Pow(r.Float64(), -k)-1)/k
		}
		slices.Sort(values)
		tail := FitTail(values)
		if math.Abs(tail.K-k) > 4*tail.StdError(k) {
			t.Errorf("k = %v is fitted as %v", k, tail.K)
		}
	}
	tail := FitTail(slices.Repeat([]float64{1}, count))
	if !math.IsNaN(tail.K) {
		t.Errorf("a constant has the shape %v", tail.K)
	}
}

func TestTheErrorOfAChangeAllowsForPairs(t *testing.T) {
	const repeats = 2000
	r := rand.New(rand.NewPCG(1, 3))
	for _, correlation := range []float64{-0.9, 0.99} {
		var changes, errors []float64
		for range repeats {
			before := make([]float64, 40)
			after := make([]float64, 50)
			for i := range after {
				x := r.NormFloat64()
				after[i] = correlation*x + math.Sqrt(1-correlation*correlation)*r.NormFloat64()
				if i < len(before) {
					before[i] = x
				}
			}
			change := Change(before, after, true)
			changes = append(changes, change.Value)
			errors = append(errors, change.StdError)
		}
		ratio := RootMeanSquare(errors) / Describe(changes).SD
		if math.Abs(ratio-1) > 4/math.Sqrt(2*repeats) {
			t.Errorf("at a correlation of %v the standard error is %.2f times the spread", correlation, ratio)
		}
	}
}
