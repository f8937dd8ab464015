package vec

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestSiftKeepsAndCountsWhatComparingEachValueWould(t *testing.T) {
	atEachLevel(func(set string) {
		random := rand.New(rand.NewPCG(2, 6))
		for trial := range 400 {
			// Whole numbers meet the windows' edges often.
			windows := make(Windows, 1+trial%8)
			edge := -1.0
			for k := range windows {
				windows[k].Low = edge + float64(1+random.IntN(3))
				edge = windows[k].Low + float64(random.IntN(3))
				windows[k].High = edge
			}
			values := make([]float64, []int{0, 3, 16, 223, MaxSifted}[trial%5])
			for i := range values {
				values[i] = float64(random.IntN(int(edge)+6) - 3)
				if trial%7 == 0 {
					values[i] = edge + 1 // a count as large as can be
				} else if random.IntN(30) == 0 {
					values[i] = awkward[random.IntN(len(awkward))]
				}
			}
			if trial%3 == 0 {
				windows[0].Low = math.Inf(-1)
			}

			var wantKept []float64
			wantCounts := make([]float64, len(windows)+1)
			for _, x := range values {
				zone := 0
				for zone < len(windows) && x > windows[zone].High {
					zone++
				}
				if zone == len(windows) || x < windows[zone].Low {
					wantCounts[zone]++
				} else {
					wantKept = append(wantKept, x)
				}
			}

			counts := make([]float64, len(windows)+1)
			kept := windows.Sift(values, counts, new(SiftScratch))
			if slices.ContainsFunc(values, math.IsNaN) {
				if !slices.ContainsFunc(kept, math.IsNaN) {
					t.Fatalf("%s, windows %v: it has lost a NaN", set, windows)
				}
				continue
			}
			slices.Sort(kept)
			slices.Sort(wantKept)
			if !slices.Equal(kept, wantKept) || !slices.Equal(counts, wantCounts) {
				t.Fatalf("%s, windows %v: it keeps %d and counts %v, want %d and %v", set, windows, len(kept), counts,
					len(wantKept), wantCounts)
			}
		}
	})
}

func BenchmarkSift(b *testing.B) {
	random := rand.New(rand.NewPCG(1, 1))
	values := make([]float64, 256)
	for i := range values {
		values[i] = random.Float64()
	}
	windows := Windows{{0.04, 0.06}, {0.475, 0.525}, {0.94, 0.96}}
	counts := make([]float64, len(windows)+1)
	scratch := new(SiftScratch)
	for b.Loop() {
		windows.Sift(values, counts, scratch)
	}
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*len(values)), "ns/element")
}
