package chain

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/mcrun/mcrun/internal/estimand"
	"github.com/mcrun/mcrun/internal/maths/stats"
)

// The mean of n states of x′ = ρ·x + √(1 − ρ²)·noise has nearly the variance (1 + ρ)/(1 − ρ)/n.
func TestBatchMeansFindTheErrorOfAnAutoregression(t *testing.T) {
	const batchLength = 1024
	const chains = 100
	const n = maxBatches * batchLength
	random := rand.New(rand.NewPCG(1, 2))
	space := estimand.NewSeriesSpace(batchLength)

	for _, rho := range []float64{-0.5, 0, 0.8} {
		wantESS := n * (1 - rho) / (1 + rho)
		var varianceRatios, essRatios []float64
		for range chains {
			b := newBatchMeans()
			x := random.NormFloat64()
			values := make([]float64, batchLength)
			for batch := range maxBatches {
				for i := range values {
					x = rho*x + math.Sqrt(1-rho*rho)*random.NormFloat64()
					values[i] = x
				}
				half := 2 * batch / maxBatches
				b.add(values, half, space)
				b.cut(half)
			}
			o, _ := b.conclude(stats.Widen(1), batchLength, false)
			varianceRatios = append(varianceRatios, o.StdError*o.StdError*wantESS)
			essRatios = append(essRatios, o.ESS/wantESS)
		}

		for name, ratios := range map[string][]float64{"variance": varianceRatios, "effective size": essRatios} {
			s := stats.Describe(ratios)
			if math.Abs(s.Mean-1) > 4*s.StdError() {
				t.Errorf("with ρ = %v the %s is %v ± %v times the truth", rho, name, s.Mean, s.StdError())
			}
		}
	}
}

func TestAScheduleSpendsTheBudgetInAnEvenNumberOfBatches(t *testing.T) {
	for n := int64(leastBudget); n < 3000; n++ {
		s := newSchedule(n, 1, n/10)
		if s.BurnIn+s.Kept() != n || s.BurnIn < n/10 || s.BurnIn >= n/10+s.batches || s.batches%2 != 0 {
			t.Fatalf("n = %d gives %+v", n, s)
		}
		middle := s.BurnIn + s.Kept()/2
		if s.halfOf(middle-1) != 0 || s.halfOf(middle) != 1 || s.leftInBatch(n-1) != 1 {
			t.Fatalf("n = %d: the halves or the batches of %+v end in the wrong place", n, s)
		}
	}
}

func TestVisitedStatesDoNotFallInStepWithAPeriod(t *testing.T) {
	const period = 4
	v := &visitedStates{capacity: 1000, limit: math.MaxUint64}
	states := make([]float64, 1<<16)
	for i := range states {
		states[i] = float64(i % period)
	}
	v.add([][]float64{states})

	counts := make([]float64, period)
	for _, x := range v.values {
		counts[int(x)]++
	}
	for _, count := range counts {
		// Independent picks would stray by about 10.
		if len(v.values) < 500 || len(v.values) > 1000 || math.Abs(count-float64(len(v.values))/period) > 10 {
			t.Fatalf("it keeps %v of each state", counts)
		}
	}
}

func TestUnvisitedPartsAreNamed(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	draws := func(one func() float64) [][]float64 {
		values := make([]float64, 2000)
		for i := range values {
			values[i] = one()
		}
		return [][]float64{values}
	}
	die := func() float64 { return float64(1 + random.IntN(6)) }
	features := []feature{{name: "x", of: func(states [][]float64) []float64 { return states[0] }}}

	for _, c := range []struct {
		visited func() float64
		target  func() float64
		want    string
	}{
		{random.NormFloat64, random.NormFloat64, ""},
		{die, die, ""},
		{func() float64 { return max(3, die()) }, die, "x is below 3"},
		{func() float64 { return 2 * math.Ceil(die()/2) }, die, "x is odd"},
	} {
		got := ""
		part := findUnvisited(features, draws(c.visited), draws(c.target))
		if part != nil {
			got = part.Where
		}
		if got != c.want {
			t.Errorf("it finds %q, want %q", got, c.want)
		}
	}
}
