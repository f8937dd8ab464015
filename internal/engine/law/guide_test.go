package law

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestABisectedStaircaseIsItsQuantileFunction(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	var values, probs []float64
	for i := range 1000 {
		values = append(values, float64(i*i))
		probs = append(probs, 0.001)
	}
	listed := newTable(values, probs)
	wide := poissonQuantiles.law(50_000, 50_000)
	for name, s := range map[string]staircase{
		"table":   {quantile: listed.quantileAt, cdf: listed.lower[1:1000]},
		"poisson": wide.tabulate(),
	} {
		p := []float64{0, 1, math.NaN(), 1e-300, 1e-9, 2e-9, 1 - 1e-9, 1 - 2e-9, 1 - 0x1p-53}
		for _, step := range s.cdf {
			p = append(p, step, math.Nextafter(step, 1), r.Float64())
		}
		q := make([]float64, len(p))
		got := make([]float64, len(p))
		for i := range p {
			q[i] = 1 - p[i]
		}
		q[1] = 1e-30 // p[1] is 1, so only the complement tells how far out this is
		s.bisection()(got, p, q)
		for i := range p {
			want := s.quantile(p[i], q[i])
			bothNaN := math.IsNaN(got[i]) && math.IsNaN(want)
			if got[i] != want && !bothNaN {
				t.Fatalf("%s: the quantile at %v is %v, want %v", name, p[i], got[i], want)
			}
		}
	}
}
