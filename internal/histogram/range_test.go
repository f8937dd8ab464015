package histogram

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"
)

// gridOf returns a law's values at evenly spaced levels.
func gridOf(count int, quantile func(float64) float64) []float64 {
	values := make([]float64, count)
	for i := range values {
		values[i] = quantile((float64(i) + 0.5) / float64(count))
	}
	return values
}

func TestTheBarsKeepAFarModeAndCutALongTail(t *testing.T) {
	bulk := gridOf(9000, distuv.UnitNormal.Quantile)
	for name, c := range map[string]struct {
		further     []float64
		least, most float64 // of the share that is shown
	}{
		"a far mode":       {gridOf(1000, distuv.Normal{Mu: 100, Sigma: 1}.Quantile), 0.998, 1},
		"a near one":       {gridOf(1000, distuv.Normal{Mu: 7, Sigma: 1}.Quantile), 0.998, 1},
		"a wide one below": {gridOf(1000, distuv.Uniform{Min: -100, Max: -50}.Quantile), 0.998, 1},
		"a small one":      {gridOf(150, distuv.Normal{Mu: 40, Sigma: 2}.Quantile), 0.998, 1},
		"a Cauchy law's end": {gridOf(9000, func(u float64) float64 {
			return math.Tan(math.Pi * (u - 0.5))
		}), 0.9, 0.98},
	} {
		figure := Bars(append(c.further, bulk...), true)
		shown := 0.0
		for _, bar := range figure.Bars {
			shown += bar.Y * figure.Width
		}
		if shown < c.least || shown > c.most+1e-9 {
			t.Errorf("%s: the bars hold %.4f of the draws, want %v to %v", name, shown, c.least, c.most)
		}
	}
}
