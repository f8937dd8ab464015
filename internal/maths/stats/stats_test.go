package stats

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

func near(got, want, relative float64) bool { return math.Abs(got-want) <= relative*math.Abs(want) }

func TestWideGoesPastFloat64(t *testing.T) {
	tiny := Widen(3e-200).Mul(Widen(3e-200))
	for name, c := range map[string][2]float64{
		"root":       {tiny.Sqrt().Float(), 3e-200},
		"odd root":   {tiny.Times(2).Sqrt().Float(), 3e-200 * math.Sqrt2},
		"sum":        {tiny.Add(tiny.Times(3)).Div(tiny).Float(), 4},
		"zero":       {Wide{}.Add(tiny).Sub(Wide{}).Div(tiny).Float(), 1},
		"logarithm":  {tiny.Log(), 2 * math.Log(3e-200)},
		"from a log": {FromLog(-1500).Div(FromLog(-1502)).Float(), math.Exp(2)},
	} {
		if !near(c[0], c[1], 1e-12) {
			t.Errorf("%s: got %v, want %v", name, c[0], c[1])
		}
	}
}

func observe(group, exponent int, columns ...[]float64) *Moments {
	m := NewMoments(len(columns))
	var blocks []Column
	var scratch [][]float64
	for _, values := range columns {
		scaled := slices.Clone(values)
		floats.Scale(math.Ldexp(1, -exponent), scaled)
		blocks = append(blocks, NewColumn(scaled, exponent))
		scratch = append(scratch, scaled)
	}
	m.Observe(blocks, group, scratch)
	return &m
}

var (
	first  = []Wide{Widen(1), {}}
	second = []Wide{{}, Widen(1)}
)

func TestPoolingMatchesTheTwoPassFormulas(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var x, y, shifted []float64
	for range 20_000 {
		a := math.Round(random.NormFloat64()*1024) / 1024 // so that adding 1e9 is exact
		x = append(x, a)
		y = append(y, a+random.Float64())
		shifted = append(shifted, 1e9+a)
	}
	m := NewMoments(2)
	for start := 0; start < len(x); {
		end := min(len(x), start+1+random.IntN(30))
		m.Pool(observe(end-start, random.IntN(200)-100, shifted[start:end], y[start:end]))
		start = end
	}
	df := float64(len(x) - 1)
	got := m.Mean(0).Float()
	want := 1e9 + stat.Mean(x, nil)
	if got != want {
		t.Errorf("mean %v, want %v", got, want)
	}
	if got, want := m.Covariance(first, first).Float()/df, stat.Variance(x, nil); !near(got, want, 1e-12) {
		t.Errorf("variance %v, want %v", got, want)
	}
	if got, want := m.Covariance(first, second).Float()/df, stat.Covariance(x, y, nil); !near(got, want, 1e-12) {
		t.Errorf("covariance %v, want %v", got, want)
	}
}

func TestStrataFollowTheTextbookFormula(t *testing.T) {
	// Two strata of probability 0.1 with two points each, and one of 0.8 with three.
	m := NewMoments(1)
	m.AddStrata(observe(2, 0, []float64{1, 3, 10, 16}), 0.2, 2)
	m.AddStrata(observe(3, 7, []float64{4, 5, 9}), 0.8, 1)
	mean := 0.1*2 + 0.1*13 + 0.8*6
	variance := 0.01*2/2 + 0.01*18/2 + 0.64*7/3
	got := m.Mean(0).Float()
	if !near(got, mean, 1e-14) {
		t.Errorf("mean %v, want %v", got, mean)
	}
	if got := m.SD(first[:1]).Float(); !near(got, math.Sqrt(variance), 1e-14) {
		t.Errorf("standard error %v, want %v", got, math.Sqrt(variance))
	}
}

func TestDescribeAtAnyScale(t *testing.T) {
	for _, scale := range []float64{1, 1e-300, 1e-90, 1e-30, 1e28, 1e90, 1e307} {
		values := []float64{2 * scale, 4 * scale, 4 * scale, 10 * scale}
		s := Describe(values)

		// The deviations are −3, −1, −1 and 5. Their squares sum to 36, and their fourth powers to 708.
		meanAgrees := near(s.Mean, 5*scale, 1e-15)
		sdAgrees := near(s.SD, math.Sqrt(12)*scale, 1e-15)
		kurtosisAgrees := near(s.Kurtosis, 4*708.0/(36*36), 1e-14)
		if !meanAgrees || !sdAgrees || !kurtosisAgrees {
			t.Errorf("scale %v: %+v", scale, s)
		}
		got := RootMeanSquare(values)
		if !near(got, math.Sqrt(34)*scale, 1e-15) {
			t.Errorf("scale %v: root mean square %v", scale, got)
		}
	}
}

// The expected values in the next two tests are from scipy.stats.
func TestStudentCritical(t *testing.T) {
	for _, c := range []struct{ level, df, want float64 }{
		{0.95, 1, 12.70620474},
		{0.95, 2, 4.30265273},
		{0.5, 7, 0.7111417781},
		{0.99, 199, 2.600760216},
		{0.95, 999, 1.962341461},
		{0.95, 1000, 1.962339081},
		{0.999999, 100000, 4.891943341},
		{0.999999, 3, 130.1545894},
		{0.95, 1e+09, 1.959963987},
	} {
		got := StudentCritical(c.level, c.df)
		if !near(got, c.want, 1e-7) {
			t.Errorf("level %v, df %v: got %v, want %v", c.level, c.df, got, c.want)
		}
	}
}

func TestRatioIntervalIsTheFIntervalForNormalTrials(t *testing.T) {
	normal := func(count float64) float64 { return Sample{Count: count, Kurtosis: 3}.VarianceError() }
	for _, c := range []struct{ firstCount, secondCount, low, high float64 }{
		{2, 2, 0.0015437125, 647.78901},
		{200, 200, 0.75678659, 1.3213765},
		{5, 40, 0.31893403, 8.415009},
		{1e+06, 200, 0.8131826, 1.2058534},
		{1e+06, 1e+06, 0.99608774, 1.0039276},
	} {
		low, high := RatioFactors(0.95, normal(c.firstCount), normal(c.secondCount))
		if !near(low, c.low, 1e-6) || !near(high, c.high, 1e-6) {
			t.Errorf("%v: got %v, %v", c, low, high)
		}
	}
}

// Laplace trials have kurtosis 6, at which the F interval covers only 79%.
func TestRatioIntervalAllowsForKurtosis(t *testing.T) {
	const repeats = 2000
	random := rand.New(rand.NewPCG(3, 4))
	sample := func() Sample {
		values := make([]float64, 200)
		for i := range values {
			values[i] = random.ExpFloat64() - random.ExpFloat64()
		}
		return Describe(values)
	}
	covered := 0.0
	for range repeats {
		a := sample()
		b := sample()
		ratio := a.SD * a.SD / (b.SD * b.SD)
		low, high := RatioFactors(0.95, a.VarianceError(), b.VarianceError())
		if ratio*low <= 1 && 1 <= ratio*high {
			covered++
		}
	}
	if share := covered / repeats; math.Abs(share-0.95) > 4*math.Sqrt(0.95*0.05/repeats) {
		t.Errorf("the interval covers %v", share)
	}
}

// Anderson and Darling (1954) give the points for 10% and 5%. Far out, the tail tends to √3·erfc(√z).
func TestAndersonDarlingTail(t *testing.T) {
	for _, c := range []struct{ z, want, tolerance float64 }{
		{0.031, 1, 1e-9},
		{1.933, 0.10, 1e-3},
		{2.492, 0.05, 1e-3},
		{200, math.Sqrt(3) * math.Erfc(math.Sqrt(200)), 3e-3},
		{math.Inf(1), 0, 0},
	} {
		got := AndersonDarlingTail(c.z)
		if !near(got, c.want, c.tolerance) {
			t.Errorf("the tail at %v is %v, want %v", c.z, got, c.want)
		}
	}
}
