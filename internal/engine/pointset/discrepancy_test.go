package pointset

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestStarClosedForms(t *testing.T) {
	for _, c := range []struct {
		points [][]float64
		want   float64
	}{
		{[][]float64{{0.875, 0.125, 0.625, 0.375}}, 1.0 / 8},
		{[][]float64{{0, 0.5, 0.25, 0.75}}, 1.0 / 4},
		{[][]float64{{0.25, 0.25, 0.25}}, 0.75},
		{[][]float64{{0.5}, {0.5}}, 0.75},
		{[][]float64{{0.875}, {0.5}}, 0.875},
		{[][]float64{{0.25, 0.25, 0.75, 0.75}, {0.25, 0.75, 0.25, 0.75}}, 1 - 0.75*0.75},
	} {
		got := StarDiscrepancy(c.points)
		if got != c.want {
			t.Errorf("%v: got %v, want %v", c.points, got, c.want)
		}
	}
}

// Hammersley's 2ᵐ points have n·D* = m/3 + 13/9 − (−1)ᵐ·4/(9n), for m ≥ 2 (Halton and Zaremba 1969).
func TestStarOfHammersleysPoints(t *testing.T) {
	for m := 2; m <= 9; m++ {
		n := float64(pow(2, m))
		points := [][]float64{column(Halton.New(1, int64(n), false), 0, 0, int(n), testKey(t)), nil}
		for i := range int(n) {
			points[1] = append(points[1], float64(i)/n)
		}
		want := (float64(m)/3 + 13.0/9 - float64(pow(-1, m))*4/(9*n)) / n
		got := StarDiscrepancy(points)
		if !(math.Abs(got-want) < 1e-14) {
			t.Errorf("m = %d: got %v, want %v", m, got, want)
		}
	}
}

// The points lie on a coarse grid, with many ties, so the worst box ends just before or after its lines.
func TestStarMatchesBruteForce(t *testing.T) {
	const (
		lines = 12
		nudge = 1e-12
	)
	var ends []float64
	for k := range lines {
		ends = append(ends, float64(k)/lines+nudge, float64(k+1)/lines-nudge)
	}
	random := rand.New(rand.NewPCG(1, 2))
	for n := 1; n <= 60; n++ {
		xs := make([]float64, n)
		ys := make([]float64, n)
		for i := range n {
			xs[i], ys[i] = float64(random.IntN(lines))/lines, float64(random.IntN(lines))/lines
		}
		for axes, heights := range map[int][]float64{1: {1}, 2: ends} {
			want := 0.0
			for _, width := range ends {
				for _, height := range heights {
					count := 0.0
					for i := range n {
						if xs[i] < width && ys[i] < height {
							count++
						}
					}
					want = max(want, math.Abs(count/float64(n)-width*height))
				}
			}
			points := [][]float64{slices.Clone(xs), slices.Clone(ys)}
			got := StarDiscrepancy(points[:axes])
			if !(math.Abs(got-want) < 3*nudge) {
				t.Errorf("%v: got %v, want %v", points[:axes], got, want)
			}
			if !slices.Equal(points[0], xs) || !slices.Equal(points[1], ys) {
				t.Fatal("the points were changed")
			}
		}
	}
}

// Points that all lie at (x, …, x) have D² = 3⁻ᵈ − 2((1−x²)/2)ᵈ + (1−x)ᵈ, and one term swamps the rest.
func TestL2StarInManyDimensions(t *testing.T) {
	const axes = 5000
	for x, largest := range map[float64]float64{0: 1, 0.5: 0.5, 0.9: 1.0 / 3, 1 - 0x1p-53: 1.0 / 3, 1: 1.0 / 3} {
		got := LogL2StarDiscrepancy(slices.Repeat([][]float64{{x, x, x}}, axes))
		want := axes * math.Log(largest) / 2
		if !(math.Abs(got-want) < 1e-10) {
			t.Errorf("x = %v: got %v, want %v", x, got, want)
		}
	}
}

// The midpoints of n strata have D² = 1/(12n²), which Warnock's terms reach by cancelling.
func TestL2StarOfMidpoints(t *testing.T) {
	const n = 1000
	points := make([]float64, n)
	for i := range points {
		points[i] = (float64(i) + 0.5) / n
	}
	got := LogL2StarDiscrepancy([][]float64{points})
	want := -math.Log(12*n*n) / 2
	if !(math.Abs(got-want) < 1e-7) {
		t.Errorf("got %v, want %v", got, want)
	}
}
