package stats

import (
	"math"
	"testing"
)

// The values are those of scipy.stats.kstwo.sf.
func TestKolmogorovSmirnovTail(t *testing.T) {
	for _, c := range []struct {
		n       int
		d, want float64
	}{
		{1, 0.7, 0.6},
		{2, 0.42426, 0.7570676192},
		{5, 0.1, 1},
		{5, 0.22361, 0.9162008932},
		{5, 0.44721, 0.1995260346},
		{5, 0.67082, 0.009598359253},
		{5, 1, 0},
		{10, 0.25298, 0.4692367835},
		{10, 0.43007, 0.03390111927},
		{37, 0.18084, 0.1569549994},
		{100, 0.04, 0.9953075107},
		{100, 0.17, 0.005376406596},
		{100, 0.25, 5.408871776e-06},
		{140, 0.084515, 0.2553100347},
		{1000, 0.02846, 0.3855708596},
		{1000, 0.054391, 0.005182415484},
		{1001, 0.018964, 0.8573798322},
		{1001, 0.042985, 0.04805781672},
		{1001, 0.054364, 0.005182324605},
		{100000, 0.00031623, 1},
		{100000, 0.0043007, 0.0493436564},
		{100000, 0.005534, 0.004358612709},
		{100000, 0.015811, 3.816244274e-22},
	} {
		tolerance := 1e-7 * c.want
		if c.n > 140 { // SciPy approximates from here on, and beyond 1,000 so does mcrun
			tolerance = min(3e-5, 2e-3*c.want)
		}
		got := KolmogorovSmirnovTail(c.d, c.n)
		if !(math.Abs(got-c.want) <= tolerance) {
			t.Errorf("for n = %d, P(D ≥ %v) is %.10g, not %v", c.n, c.d, got, c.want)
		}
	}
}
