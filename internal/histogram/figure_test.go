package histogram

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"
)

func TestDiscreteDrawsAreOnTheScaleOfADensity(t *testing.T) {
	for _, spacing := range []float64{1, 0.1} {
		sd := spacing * math.Sqrt(2.5)
		draw := func(r *rand.Rand) (float64, float64) { return spacing * (heads(r, 10) - 5), 0 }
		f := describe(draw, fixedLaw(t, fmt.Sprintf("normal(0, %v)", sd)), 10_000, 0).Figure
		if math.Abs(f.Width-spacing) > 1e-12 || len(f.Bars) != 11 || len(f.Curve) < usualBars {
			t.Fatalf("%d bars of the width %v, and %d points of the curve", len(f.Bars), f.Width, len(f.Curve))
		}

		const fiveHeads = 252.0 / 1024
		middle := f.Bars[5]
		if math.Abs(middle.X) > 1e-12 || math.Abs(middle.Y*f.Width-fiveHeads) > 0.02 {
			t.Errorf("the middle bar is %v", middle)
		}
		for _, at := range f.Curve {
			z := at.X / sd
			if math.Abs(at.Y*sd-math.Exp(-z*z/2)/math.Sqrt(2*math.Pi)) > 1e-4 {
				t.Errorf("the curve at %v is %v", at.X, at.Y)
			}
		}
	}
}

func TestAFewCountsGetABarEach(t *testing.T) {
	counts := []float64{0, 1, 1, 2, 2, 2, 3, 3, 4, 7}
	for _, law := range []string{"", "poisson(2)"} {
		f := describeData(t, counts, law, "").Figure
		if f.Width != 0 || len(f.Bars) != 6 || math.Abs(f.Bars[2].Y-0.3) > 1e-12 {
			t.Errorf("against %q the bars are %v, of the width %v", law, f.Bars, f.Width)
		}
		if law != "" && math.Abs(f.Curve[0].Y-math.Exp(-2)) > 1e-12 {
			t.Errorf("the first dot is %v", f.Curve[0])
		}
	}
}

func TestAUniformDensityHasUprightSides(t *testing.T) {
	curve := describeData(t, []float64{1, 2, 3, 4, 5}, "uniform(1, 5)", "").Figure.Curve
	if len(curve) < usualBars {
		t.Fatalf("the curve has %d points", len(curve))
	}
	for _, at := range curve {
		outside := math.Abs(at.X-3) - 2
		if outside > 0.02 && at.Y != 0 || outside < -0.02 && math.Abs(at.Y-0.25) > 1e-9 {
			t.Errorf("the curve at %v is %v", at.X, at.Y)
		}
	}
}
