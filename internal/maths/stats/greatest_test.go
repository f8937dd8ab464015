package stats

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestTopKKeepsTheGreatestHoweverTheyArrive(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	values := make([]float64, 3000)
	for i := range values {
		values[i] = r.NormFloat64() * float64(i)
	}
	for _, sign := range []float64{1, -1} {
		var whole, part TopK
		whole.Reset(50)
		for block := range slices.Chunk(values, 170) {
			part.Follow(&whole)
			part.Offer(block, slices.Min(block), slices.Max(block), Scaled(sign, -5000))
			whole.Merge(&part)
		}
		var want []float64
		for _, x := range values {
			want = append(want, sign*x)
		}
		slices.Sort(want)
		for i, x := range want[len(want)-50:] {
			if got := math.Ldexp(whole.Values[i], whole.Exponent+5000); got != x {
				t.Fatalf("value %d is %v, want %v", i, got, x)
			}
		}
	}
}

func TestTopKKeepsTies(t *testing.T) {
	var l TopK
	l.Reset(3)
	l.Offer([]float64{2, -3, 2, 2, 1, 2, 2.5, 2}, -3, 2.5, Widen(1))
	for i, want := range []float64{2, 2, 2.5} {
		if got := math.Ldexp(l.Values[i], l.Exponent); got != want {
			t.Errorf("value %d is %v, want %v", i, got, want)
		}
	}
}

func TestARangeHoldsNumbersOfAnySize(t *testing.T) {
	var r Range
	r.Include(NewRange(1, 2, Scaled(1, 5000)))
	r.Include(Range{})
	r.Include(NewRange(3, 4, Scaled(1, -5000)))
	if r.Low != Scaled(3, -5000) || r.High != Scaled(2, 5000) {
		t.Errorf("the range is %v", r)
	}
}

// If P(K ≥ j) = 2⁻ʲ, then b^K has a Pareto tail with k = log₂ b.
func TestATailWithTiesHasItsShape(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 4))
	for _, k := range []float64{0.3, 0.7, 1.2} {
		values := make([]float64, 200_000)
		for i := range values {
			values[i] = math.Exp2(k * math.Floor(r.ExpFloat64()/math.Ln2))
		}
		slices.Sort(values)
		tail := FitTail(SpreadTies(values[len(values)-1000:]))
		if !(math.Abs(tail.K-k) < 4*tail.StdError(k)) {
			t.Errorf("k is %v, want %v", tail.K, k)
		}
	}
}
