package stats

import (
	"math"
	"slices"
	"testing"
)

// The references are those of Rhat in rstan 2.21.7, for four chains of which the first is shifted or
// stretched. A half of 32 draws is its own outline.
func TestRankRHatIsStans(t *testing.T) {
	for _, c := range []struct{ shift, scale, want float64 }{{0, 1, 1.021879}, {3, 1, 1.1036413}, {0, 8, 1.3034192}} {
		var outlines [][]float64
		for k := 1.0; k <= 4; k++ {
			var draws []float64
			for i := 1.0; i <= 64; i++ {
				draws = append(draws, math.Tan(1.5*math.Sin(i*i*0.37+k)))
				if k == 1 {
					draws[len(draws)-1] = draws[len(draws)-1]*c.scale + c.shift
				}
			}
			for half := range slices.Chunk(draws, QuantilesPerHalf) {
				var thinned Thinned
				thinned.Add(half)
				outlines = append(outlines, thinned.AppendQuantiles(nil))
			}
		}
		got := RankRHat(outlines, QuantilesPerHalf)
		if math.Abs(got-c.want) > 1e-6 {
			t.Errorf("%+v: R-hat is %v", c, got)
		}
	}
}

func TestThinningKeepsEvenlySpacedValuesHoweverTheyArrive(t *testing.T) {
	series := make([]float64, 5000)
	for i := range series {
		series[i] = float64(i)
	}
	for _, size := range []int{1, 7, 128, 5000} {
		var thinned Thinned
		for part := range slices.Chunk(series, size) {
			thinned.Add(part)
		}
		if math.Abs(float64(len(thinned.values))-ThinnedCount(5000)) > 1 {
			t.Errorf("in parts of %d, %d are kept", size, len(thinned.values))
		}
		for i, x := range thinned.values {
			if x != 32*float64(i) {
				t.Fatalf("in parts of %d, value %d is %v", size, i, x)
			}
		}
	}
}
