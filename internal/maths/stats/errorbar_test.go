package stats

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"
)

func TestTwoErrorBarsAreStudentsInterval(t *testing.T) {
	for df, critical := range map[float64]float64{1: 12.7062, 2: 4.3027, 9: 2.2622, 199: 1.9720} {
		got := NormalCritical * ErrorBar(1, df)
		if math.Abs(got-critical) > 1e-4 {
			t.Errorf("with %v degrees of freedom two bars are %v, want %v", df, got, critical)
		}
	}
}

// A variance v from normal values is σ²·χ²/df, so v·(1 ± 1.96·bar) holds σ² with a probability that the χ² law
// gives exactly.
func TestTwoScaleBarsHoldAVarianceAndItsRoot(t *testing.T) {
	for _, df := range []float64{1, 2, 9, 30, 199, 5000} {
		for _, power := range []float64{0.5, 1} {
			reach := NormalCritical * ScaleBar(math.Sqrt(2/df), power)
			law := distuv.ChiSquared{K: df}
			covered := law.Survival(df * math.Pow(1+reach, -1/power))
			if reach < 1 {
				covered -= law.Survival(df * math.Pow(1-reach, -1/power))
			}
			if covered < 0.935 || covered > 0.955 {
				t.Errorf("with %v degrees of freedom and the power %v they cover %.3f", df, power, covered)
			}
		}
	}
}
