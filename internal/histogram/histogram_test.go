package histogram

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/mcrun/mcrun/internal/dev/formulatest"
	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/pkg/results"
)

// sampler gives a draw and its log-weight, from the standard library's generator.
type sampler func(r *rand.Rand) (x, logWeight float64)

func fixedLaw(t *testing.T, text string) *compiler.FixedLaw {
	t.Helper()
	law, err := compiler.NewScope(compiler.Model{}, compiler.Sampling{}).
		FixedLaw(formulatest.Define(t, "law", text).Formula, "the law")
	if err != nil {
		t.Fatal(err)
	}
	return law
}

func describe(draw sampler, law *compiler.FixedLaw, count int, seed uint64) (h results.Histogram) {
	random := rand.New(rand.NewPCG(seed, 1))
	x := make([]float64, count)
	logWeights := make([]float64, count)
	for i := range x {
		x[i], logWeights[i] = draw(random)
	}
	Describe(
		&h,
		Draws{Values: x, Length: 1, LogWeights: logWeights},
		Options{Law: law, Key: rng.NewKey(int64(seed), "")},
	)
	return h
}

func normal(r *rand.Rand) (float64, float64) { return r.NormFloat64(), 0 }

var samplers = []struct {
	name, right, wrong, test string
	draw                     sampler
}{
	{"continuous", "normal(0, 1)", "t(10)", andersonDarlingTest, normal},
	{"with an atom", "mixture([0.5, 0.5], discrete([0], [1]), truncated(normal(), 0, inf))",
		"truncated(normal(), 0, inf)", andersonDarlingTest,
		func(r *rand.Rand) (float64, float64) { return max(0, r.NormFloat64()), 0 }},
	{"discrete", "0.1 * geometric(1 - exp(-0.2))", "0.1 * geometric(0.2)", chiSquareTest,
		func(r *rand.Rand) (float64, float64) { return math.Ceil(5*r.ExpFloat64()) / 10, 0 }},
	{"weighted", "normal(1, 1)", "normal(1.1, 1)", weightedTest, func(r *rand.Rand) (float64, float64) {
		x := 1.5 * r.NormFloat64()
		return x, x*x/4.5 - (x-1)*(x-1)/2
	}},
	{"weighted and discrete", "discrete([1, 2, 3], [1/6, 2/6, 3/6])", "discrete([1, 2, 3], [0.2, 0.3, 0.5])",
		weightedTest, func(r *rand.Rand) (float64, float64) {
			x := float64(1 + r.IntN(3))
			return x, math.Log(x * r.ExpFloat64())
		}},
}

// Under the right law, p-values must be uniform. Under a slightly wrong one, tiny.
func TestPValues(t *testing.T) {
	const draws = 10_000
	repeats := 200.0
	if testing.Short() {
		repeats = 40 // make test-long runs them all
	}
	for _, c := range samplers {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			right := fixedLaw(t, c.right)
			var pValues []float64
			for seed := range uint64(repeats) {
				pValues = append(pValues, describe(c.draw, right, draws, seed).PValue.Float64())
			}
			slices.Sort(pValues)
			for _, level := range []float64{0.05, 0.5, 0.9} {
				under, _ := slices.BinarySearch(pValues, level)
				if share := float64(under) / repeats; math.Abs(share-level) > 4*math.Sqrt(level*(1-level)/repeats) {
					t.Errorf("%.3f of the p-values are under %v", share, level)
				}
			}
			h := describe(c.draw, fixedLaw(t, c.wrong), 10*draws, 0)
			if !(h.PValue.Float64() < 1e-6) || h.Test != c.test {
				t.Errorf("against %s, the %s test gives %v", c.wrong, h.Test, h.PValue.Float64())
			}
		})
	}
}

func TestAnImpossibleValueIsNamed(t *testing.T) {
	for _, law := range []string{"exponential(1)", "poisson(1)"} {
		h := describe(normal, fixedLaw(t, law), 1000, 0)
		if h.PValue.Float64() != 0 || h.Note == "" {
			t.Errorf("%s: %+v", law, h.PValue)
		}
	}
}

// Five hits where one is expected: twice the binomial tail, 2 × 0.003657.
func TestARareEventGetsAnExactTest(t *testing.T) {
	drawn := 0
	h := describe(func(*rand.Rand) (float64, float64) {
		drawn++
		return float64(min(1, 5/drawn)), 0
	}, fixedLaw(t, "bernoulli(1e-4)"), 10_000, 0)
	if !(math.Abs(h.PValue.Float64()-0.007314) < 2e-6) {
		t.Errorf("the %s test gives %v", h.Test, h.PValue)
	}
}

func TestAnAtomAtTheEndIsInTheBars(t *testing.T) {
	f := describe(samplers[1].draw, fixedLaw(t, samplers[1].right), 10_000, 0).Figure
	bar := f.Bars[0].Y * f.Width
	curve := f.Curve[0].Y * f.Width / curveSteps
	if bar < 0.48 || curve < 0.5 {
		t.Errorf("the first bar holds %v, and the curve's first step %v", bar, curve)
	}
}

func TestTooFewEffectiveDrawsGiveNoPValue(t *testing.T) {
	h := describe(func(r *rand.Rand) (float64, float64) {
		x := r.NormFloat64()
		return x, -50 * (x - 4) * (x - 4)
	}, fixedLaw(t, "normal(400 / 101, 1 / sqrt(101))"), 10_000, 0)
	if h.PValue.Known() || h.Note == "" {
		t.Errorf("p-value %v, note %q", h.PValue, h.Note)
	}
}

func TestBarsAndCurveAreOnOneScale(t *testing.T) {
	const draws = 100_000
	f := describe(normal, fixedLaw(t, "normal(0, 1)"), draws, 0).Figure
	density := func(x float64) float64 { return math.Exp(-x*x/2) / math.Sqrt(2*math.Pi) }
	for _, bar := range f.Bars {
		if math.Abs(bar.Y-density(bar.X)) > 4.5*math.Sqrt(density(bar.X)/f.Width/draws) {
			t.Errorf("the bar at %v has the height %v", bar.X, bar.Y)
		}
	}
	for _, at := range f.Curve {
		if math.Abs(at.Y-density(at.X)) > 1e-4 {
			t.Errorf("the curve at %v is %v", at.X, at.Y)
		}
	}
	if len(f.Bars) != usualBars || len(f.Curve) < usualBars || len(f.Quantiles) < 100 {
		t.Errorf("%d bars, %d points of the curve and %d quantiles", len(f.Bars), len(f.Curve), len(f.Quantiles))
	}
}
