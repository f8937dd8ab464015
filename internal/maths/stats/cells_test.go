package stats

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// Small samples keep every draw, so the pooled quantile must be that of sorting, ties and all.
func TestCellsOfSingleDrawsInvertAsSortingDoes(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 200 {
		var cells Cells
		var sorted []float64
		for range 1 + random.IntN(60) {
			x := math.Round(4 * random.NormFloat64())
			cells = append(cells, Cell{x, x, 1, 1})
			sorted = append(sorted, x)
		}
		slices.Sort(sorted)
		for rank, want := range sorted {
			if got, reached := cells.Invert(float64(rank + 1)); got != want || !reached {
				t.Fatalf("draw %d of %v is given as %v", rank+1, sorted, got)
			}
		}
		if _, reached := cells.Invert(float64(len(sorted)) + 0.5); reached {
			t.Fatal("a level above the whole mass is reached")
		}
	}
}

// The contract of a pooled quantile: within a tenth of its own standard error of that of all the draws.
func TestThinnedSketchesPoolToTheQuantileOfAllTheDraws(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 1))
	for _, size := range []struct{ n, trials int }{{20, 3000}, {300, 400}, {5000, 60}, {200_000, 2}} {
		for _, p := range []float64{0.5, 0.02} {
			var all []float64
			var pooled Cells
			truth := 1e9 - math.Log1p(-p)
			for range size.trials {
				sketch := NewSketch(Fine, truth+0.05*p)
				x := make([]float64, size.n)
				for i := range x {
					x[i] = 1e9 + random.ExpFloat64()
				}
				sketch.Add(x, nil, Widen(1))
				thinned := new(SketchReader).Read(sketch, false).
					Thin(p, 1, math.Sqrt(float64(size.n)*p*(1-p)), FineSpacing)
				all = append(all, x...)
				pooled = append(pooled, thinned.Times(1/float64(size.trials))...)
				if len(thinned) > 100 {
					t.Fatalf("%+v: a trial keeps %d cells", size, len(thinned))
				}
			}
			slices.Sort(all)
			want := all[int(math.Ceil(p*float64(len(all))))-1]
			stdError := math.Sqrt(p / (1 - p) / float64(len(all)))
			if got, _ := pooled.Invert(p * (1 - 1e-10)); !(math.Abs(got-want) < stdError/10) {
				t.Errorf("%+v, p = %v: it is %.2f standard errors off", size, p, (got-want)/stdError)
			}
		}
	}
}

func TestASketchTakesWeightsOfAnySize(t *testing.T) {
	s := NewSketch(Fine, 0)
	s.Add([]float64{5, math.NaN(), 7}, []float64{1, 1, 0}, FromLog(-3000))
	s.Add([]float64{1, 2, math.Inf(1)}, []float64{1, 2, 1}, FromLog(2000))
	got := new(SketchReader).Read(s, false).Thin(0.5, 1, 0, FineSpacing)
	want := (Cells{{1, 1, 0.25, 1}, {2, 2, 0.5, 1}, {math.MaxFloat64, math.MaxFloat64, 0.25, 1}})
	if !slices.Equal(got, want) {
		t.Errorf("got %v", got)
	}
}

func TestAreaIsThatUnderTheDistributionFunction(t *testing.T) {
	cells := Cells{{1, 1, 0.5, 1}, {2, 4, 0.5, 4}} // a quarter of the second at each end, and half between
	got := cells.Area(0, 5)
	if got != 0.5*4+0.5*2 || cells.Area(3, 2) != -(0.5+0.5*0.375) {
		t.Errorf("got %v and %v", got, cells.Area(3, 2))
	}
}
