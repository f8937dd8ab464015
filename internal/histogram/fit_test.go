package histogram

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/mcrun/mcrun/internal/dev/suite"
	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/pkg/results"
)

var allTests = []model.Test{model.AndersonDarling, model.KolmogorovSmirnov, model.ChiSquare}

// The values are SciPy's, from kstest, goodness_of_fit and chisquare.
func TestStatisticsOfSmallDataSets(t *testing.T) {
	waits := []float64{1.2, 0.3, 2.2, 0.8, 0.1, 1.9, 0.6, 3.1, 0.8, 0.45}
	var rolls []float64
	for face, count := range []int{5, 8, 9, 8, 10, 20} {
		rolls = append(rolls, slices.Repeat([]float64{float64(face + 1)}, count)...)
	}

	for _, c := range []struct {
		data                     []float64
		law                      string
		test                     model.Test
		df                       int
		statistic, p, pTolerance float64
	}{
		{waits, "exponential(1)", model.KolmogorovSmirnov, 0, 0.1623718483782267, 0.9179507925115709, 1e-10},
		// SciPy simulates this p-value for ten values, and mcrun takes that of a large sample.
		{waits, "exponential(1)", model.AndersonDarling, 0, 0.4093094892343334, 0.835, 0.006},
		{rolls, "integers(1, 6)", model.ChiSquare, 5, 13.4, 0.01990522033477438, 1e-10},
	} {
		h := results.Histogram{Data: true}
		Describe(&h, OfData(c.data), Options{Law: fixedLaw(t, c.law), Test: c.test})
		isRight := math.Abs(h.Statistic.Float64()-c.statistic) < 1e-10 &&
			math.Abs(h.PValue.Float64()-c.p) < c.pTolerance
		if !isRight || h.DF != c.df || h.Tested != len(c.data) {
			t.Errorf("%s gives %v with %d degrees of freedom, and p = %v", c.test, h.Statistic, h.DF, h.PValue)
		}
	}
}

// drawsOfNormal are some kinds of draws, all of which pool to normal(shift, 1).
var drawsOfNormal = map[string]func(r *rand.Rand, shift float64) Draws{
	"copies": func(r *rand.Rand, shift float64) Draws {
		d := Draws{Length: 5, LogWeights: make([]float64, 1000)}
		for range d.Count() {
			d.Values = append(d.Values, slices.Repeat([]float64{shift + r.NormFloat64()}, d.Length)...)
		}
		return d
	},
	"elements with other laws": func(r *rand.Rand, shift float64) Draws {
		d := Draws{Length: 2, LogWeights: make([]float64, 1000)}
		for range d.Count() {
			size := math.Abs(r.NormFloat64())
			d.Values = append(d.Values, shift-size, shift+size)
		}
		return d
	},
	"equal pairs": func(r *rand.Rand, shift float64) Draws {
		d := Draws{Length: 1, LogWeights: make([]float64, 2000)}
		for range d.Count() / 2 {
			x := shift + r.NormFloat64()
			d.Values = append(d.Values, x, x)
			d.Mirrored = append(d.Mirrored, false, true)
		}
		return d
	},
	"weighted copies": func(r *rand.Rand, shift float64) Draws {
		d := Draws{Length: 2}
		for range 4000 {
			z := 2 * r.NormFloat64()
			d.Values = append(d.Values, shift+z, shift+z)
			d.LogWeights = append(d.LogWeights, z*z/8-z*z/2)
		}
		return d
	},
	"a chain": func(r *rand.Rand, shift float64) Draws {
		return autoregression(r, shift, 1, 20_000)
	},
	"a chain of vectors": func(r *rand.Rand, shift float64) Draws {
		return autoregression(r, shift, 4, 20_000)
	},
	"a weighted chain": func(r *rand.Rand, shift float64) Draws {
		d := autoregression(r, 0, 1, 40_000)
		for i, score := range d.Values {
			z := 1.3 * score
			d.Values[i] = shift + z
			d.LogWeights[i] = score*score/2 - z*z/2
		}
		return d
	},
}

// persistence is the correlation of a state of autoregression with the next.
const persistence = 0.8

// autoregression is a chain whose elements are independent, and each normal(shift, 1).
func autoregression(r *rand.Rand, shift float64, length, count int) Draws {
	d := Draws{Length: length, LogWeights: make([]float64, count), Dependent: true}
	state := make([]float64, length)
	for j := range state {
		state[j] = r.NormFloat64()
	}
	for range count {
		for j := range state {
			state[j] = persistence*state[j] + math.Sqrt(1-persistence*persistence)*r.NormFloat64()
			d.Values = append(d.Values, shift+state[j])
		}
	}
	return d
}

// requireUniform allows four standard errors at each of some levels.
func requireUniform(t *testing.T, test model.Test, pValues []float64) {
	t.Helper()
	if slices.ContainsFunc(pValues, math.IsNaN) {
		t.Fatalf("%s has given no p-value", test)
	}
	slices.Sort(pValues)
	count := float64(len(pValues))
	for _, level := range []float64{0.05, 0.5, 0.9} {
		under, _ := slices.BinarySearch(pValues, level)
		share := float64(under) / count
		if math.Abs(share-level) > 4*math.Sqrt(level*(1-level)/count) {
			t.Errorf("%.3f of the p-values of %s are under %v", share, test, level)
		}
	}
}

// pValues returns that of each test.
func pValues(draws Draws, options Options) map[model.Test]float64 {
	independent := draws.independent()
	found := map[model.Test]float64{}
	for _, test := range allTests {
		var h results.Histogram
		options.Test = test
		independent.testFit(&h, options)
		found[test] = h.PValue.Float64()
	}
	return found
}

func TestEachTestSuitsDependentAndWeightedDraws(t *testing.T) {
	suite.Long(t)
	for name, draw := range drawsOfNormal {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			options := Options{Law: fixedLaw(t, "normal(0, 1)")}
			underNull := map[model.Test][]float64{}
			for seed := range 200 {
				options.Key = rng.NewKey(int64(seed), "")
				for test, p := range pValues(draw(rand.New(rand.NewPCG(uint64(seed), 2)), 0), options) {
					underNull[test] = append(underNull[test], p)
				}
			}

			for test, p := range pValues(draw(rand.New(rand.NewPCG(0, 3)), 0.4), options) {
				requireUniform(t, test, underNull[test])
				if !(p < 1e-6) {
					t.Errorf("%s gives shifted draws the p-value %v", test, p)
				}
			}
		})
	}
}

// Without the random places, each tie would count against the law.
func TestEachTestSuitsADiscreteLaw(t *testing.T) {
	suite.Long(t)
	options := Options{Law: fixedLaw(t, "geometric(1 - exp(-0.5))")}
	underNull := map[model.Test][]float64{}
	for seed := range 1000 {
		random := rand.New(rand.NewPCG(uint64(seed), 4))
		data := make([]float64, 100)
		for i := range data {
			data[i] = math.Ceil(2 * random.ExpFloat64())
		}
		options.Key = rng.NewKey(int64(seed), "")
		for test, p := range pValues(OfData(data), options) {
			underNull[test] = append(underNull[test], p)
		}
	}
	for _, test := range allTests {
		requireUniform(t, test, underNull[test])
	}
}

func TestEachTestIsRefutedByAnImpossibleValue(t *testing.T) {
	data := append(slices.Repeat([]float64{0, 1, 2}, 20), 1.5)
	for test, p := range pValues(OfData(data), Options{Law: fixedLaw(t, "integers(0, 2)")}) {
		if p != 0 {
			t.Errorf("%s gives %v", test, p)
		}
	}
}

func TestAFewValuesGetNoPValue(t *testing.T) {
	onePath := Draws{Values: evenlySpaced(500, -2, 2), Length: 500, LogWeights: []float64{0}}
	for test, p := range pValues(onePath, Options{Law: fixedLaw(t, "normal(0, 1)")}) {
		if !math.IsNaN(p) {
			t.Errorf("%s gives %v", test, p)
		}
	}
}

// For normal states with the correlation ρ, the event x ≤ 0 has the correlation (2/π)·arcsin ρ. No other has more.
func TestCorrelationTimeOfAnAutoregression(t *testing.T) {
	want := 1.0
	for lag := 1.0; lag < 200; lag++ {
		want += 4 / math.Pi * math.Asin(math.Pow(persistence, lag))
	}
	for _, length := range []int{1, 4} {
		got := correlationTime(autoregression(rand.New(rand.NewPCG(1, 5)), 0, length, 20_000))
		if math.Abs(got/want-1) > 0.3 { // three of its standard errors
			t.Errorf("with %d elements the time is %v, not %v", length, got, want)
		}
	}
}
