package resample

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/maths/stats"
)

func systematicCounts(weights []float64, size int, offset float64) []float64 {
	parents := make([]int32, size)
	Systematic(parents, weights, offset)
	counts := make([]float64, len(weights))
	for _, parent := range parents {
		counts[parent]++
	}
	return counts
}

func TestTheExampleOfSystematic(t *testing.T) {
	parents := make([]int32, 4)
	Systematic(parents, []float64{1, 0, 5, 2}, 0.25)
	if !slices.Equal(parents, []int32{0, 2, 2, 3}) {
		t.Errorf("it picks %v", parents)
	}
}

func TestSystematicGivesEachPointItsDueRoundedUpOrDown(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 200 {
		weights := make([]float64, 3+random.IntN(300))
		for i := 1; i < len(weights)-1; i++ { // the two ends have no weight
			weights[i] = math.Exp(3 * random.NormFloat64())
		}
		size := 1 + random.IntN(500)
		total := floats.Sum(weights)

		for _, offset := range []float64{0x1p-53, random.Float64(), 1 - 0x1p-53} {
			for i, count := range systematicCounts(weights, size, offset) {
				due := weights[i] / total * float64(size)
				copiedWithoutWeight := due == 0 && count > 0
				if math.Abs(count-due) > 1 || copiedWithoutWeight {
					t.Fatalf("at the offset %v, a point whose due is %v gets %v copies", offset, due, count)
				}
			}
		}
	}
}

func TestSystematicIsUnbiased(t *testing.T) {
	const offsets = 1000
	weights := []float64{0.13, 0.4, 0, 0.02, 0.45}
	means := make([]float64, len(weights))
	for k := range offsets {
		floats.AddScaled(means, 1.0/offsets, systematicCounts(weights, 7, (float64(k)+0.5)/offsets))
	}
	for i, mean := range means {
		if math.Abs(mean-7*weights[i]) > 1.0/offsets {
			t.Errorf("a point whose due is %v gets %v copies on average", 7*weights[i], mean)
		}
	}
}

func TestMultinomialCountsAreBinomial(t *testing.T) {
	const size = 600 // more than two batches
	const repeats = 4000
	shares := []float64{0.125, 0, 0.5, 0.375}

	counts := make([][]float64, len(shares))
	for repeat := range int64(repeats) {
		m := NewMultinomial(rng.NewKey(repeat, "multinomial"), size)
		total := int64(0)
		for i, share := range shares {
			copies := m.Copies(share)
			counts[i] = append(counts[i], float64(copies))
			total += copies
		}
		if total != size {
			t.Fatalf("it makes %d copies, not %d", total, size)
		}
	}

	for i, share := range shares {
		got := stats.Describe(counts[i])
		sd := math.Sqrt(size * share * (1 - share))
		meanIsOff := math.Abs(got.Mean-size*share) > 4*sd/math.Sqrt(repeats)
		sdIsOff := math.Abs(got.SD-sd) > 4*sd/math.Sqrt(2*repeats)
		if meanIsOff || sdIsOff {
			t.Errorf("the share %v gets %v copies with the sd %v; want %v and %v", share, got.Mean, got.SD, size*share,
				sd)
		}
	}
}
