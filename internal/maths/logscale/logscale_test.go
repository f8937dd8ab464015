package logscale

import (
	"math"
	"testing"
)

// table has a function's values at the middles of 1,000 equal steps from 0 to 1.
func table(f func(u float64) float64) []float64 {
	values := make([]float64, 1000)
	for i := range values {
		values[i] = f((float64(i) + 0.5) / float64(len(values)))
	}
	return values
}

func TestWhatIsFlat(t *testing.T) {
	for name, c := range map[string]struct {
		values []float64
		share  float64
		want   bool
	}{
		"normal tails":      {[]float64{0.16, 0.023, 1.3e-3, 3.2e-5}, ForLines, true},
		"a straight line":   {table(func(u float64) float64 { return u }), ForLines, false},
		"a narrow range":    {[]float64{1, 1, 1, 50}, ForLines, false},
		"a zero":            {[]float64{0, 1, 10, 1e6}, ForLines, false},
		"extremes":          {[]float64{1e-300, 1, 1e308}, ForLines, true},
		"exponential draws": {table(func(u float64) float64 { return -math.Log(u) }), ForDraws, false},
		"Pareto draws":      {table(func(u float64) float64 { return 1 / u }), ForDraws, true},
		"nothing":           {nil, ForLines, false},
	} {
		if IsFlat(c.values, c.share) != c.want {
			t.Errorf("%s: want %t", name, c.want)
		}
	}
}

func TestWhatIsGeometric(t *testing.T) {
	if !IsGeometric([]float64{256, 1024, 4096}) || IsGeometric(table(func(u float64) float64 { return u })) {
		t.Error("only powers of 4 are geometric, and not equal steps")
	}
}

func TestWhatIsABump(t *testing.T) {
	density := table(func(u float64) float64 { return math.Exp(-200 * (u - 0.5) * (u - 0.5)) })
	if !IsBump(density) || IsBump(density[500:]) {
		t.Error("only a whole normal density is a bump, and not its half")
	}
}
