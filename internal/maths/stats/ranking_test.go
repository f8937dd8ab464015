package stats

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/mcrun/mcrun/internal/maths/vec"
)

func normalDraws(random *rand.Rand, count int) []float64 {
	x := make([]float64, count)
	for i := range x {
		x[i] = random.NormFloat64()
	}
	return x
}

// Sifted, sketched coarsely and thinned coarsely, the trials must still pool to about the quantile that sorting gives.
func TestSiftedSketchesPoolToTheQuantilesOfAllTheDraws(t *testing.T) {
	const (
		n      = 8192
		trials = 100
	)
	probabilities := []float64{0.01, 0.5, 0.9}
	anchors := []float64{-2.3, 0.01, 1.28}
	random := rand.New(rand.NewPCG(3, 1))
	reader := &SketchReader{}
	sketch := NewSketch(Coarse, anchors...)
	sketch.Add(normalDraws(random, n), nil, Widen(1))
	sieve := NewSieve(reader.Read(sketch, false), probabilities)
	if sieve == nil || sieve.Share > 0.25 {
		t.Fatalf("the sieve is %+v", sieve)
	}

	var all []float64
	pooled := make([]Cells, len(probabilities))
	for range trials {
		x := normalDraws(random, n)
		counts := make([]float64, sieve.Zones())
		all = append(all, x...)
		sketch.Reset()
		for block := range slices.Chunk(x, 1000) {
			sketch.Add(sieve.Sift(block, counts, new(vec.SiftScratch)), nil, Widen(1))
		}
		sketch.AddZones(sieve, counts, Widen(1))
		ranking := reader.Read(sketch, false)
		if ranking.Count() != n {
			t.Fatalf("the sketch has %v draws", ranking.Count())
		}
		for k, p := range probabilities {
			pooled[k] = append(pooled[k], ranking.Thin(p/trials, 1.0/trials, math.Sqrt(n*p*(1-p)), CoarseSpacing)...)
		}
	}

	slices.Sort(all)
	for k, p := range probabilities {
		got, _ := pooled[k].Invert(p)
		rank, _ := slices.BinarySearch(all, got)
		miss := (float64(rank) - p*n*trials) / math.Sqrt(n*trials*p*(1-p))
		if math.Abs(miss) > 0.2 {
			t.Errorf("p = %v: it is %.2f standard errors off", p, miss)
		}
		focus := pooled[k].FocusOn(got, 0.001)
		for _, level := range []float64{p - 0.005, p - 0.0005, p + 0.0005, p + 0.005} {
			want, _ := pooled[k].Invert(level)
			if focused, _ := focus.Invert(level); math.Abs(focused-want) > 1e-9 {
				t.Errorf("at %v, the focus gives %v and the cells %v", level, focused, want)
			}
		}
	}
}

func TestThinningKeepsAGapNearTheQuantile(t *testing.T) {
	random := rand.New(rand.NewPCG(4, 1))
	x := make([]float64, 10_000)
	for i := range x {
		x[i] = random.Float64()
		if x[i] > 0.51 {
			x[i] += 0.05
		}
	}
	sketch := NewSketch(Fine, 0.5)
	sketch.Add(x, nil, Widen(1))
	cells := new(SketchReader).Read(sketch, false).Thin(0.5, 1, 50, CoarseSpacing)
	gap := cells.LongestGap(0, 1)
	if gap < 0.05 || gap > 0.051 {
		t.Errorf("the gap is %v long", gap)
	}
}
