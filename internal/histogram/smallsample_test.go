package histogram

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/mcrun/mcrun/internal/dev/suite"
	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/pkg/results"
)

func copies(x float64, count int) []float64 { return slices.Repeat([]float64{x}, count) }

func describeData(t *testing.T, data []float64, law string, test model.Test) results.Histogram {
	t.Helper()
	h := results.Histogram{Data: true}
	options := Options{Test: test, Key: rng.NewKey(1, "")}
	if law != "" {
		options.Law = fixedLaw(t, law)
	}
	Describe(&h, OfData(data), options)
	return h
}

// The p-values are exact: sums of SciPy's multinomial.pmf over all the counts with a statistic as large.
func TestAFewRollsOfADie(t *testing.T) {
	for _, c := range []struct {
		rolls        []float64
		statistic, p float64
	}{
		{copies(6, 8), 40, 3.572e-06},
		{slices.Concat(copies(1, 6), copies(6, 6)), 24, 0.0002956},
		{[]float64{1, 2, 2, 3, 6, 6, 6, 6, 6, 6}, 15.2, 0.01469},
		{slices.Repeat([]float64{1, 3, 5}, 7), 21, 0.001048},
	} {
		h := describeData(t, c.rolls, "integers(1, 6)", "")
		tolerance := 4*math.Sqrt(c.p/simulatedSamples) + 1.0/simulatedSamples
		isRight := math.Abs(h.Statistic.Float64()-c.statistic) < 1e-9 && math.Abs(h.PValue.Float64()-c.p) < tolerance
		if !isRight || h.Test != simulatedTest || h.Note == "" {
			t.Errorf("the %s test of %v gives %v, and p = %v", h.Test, c.rolls, h.Statistic, h.PValue)
		}
	}
}

func TestAbsurdCountsDoNotFit(t *testing.T) {
	usual := []float64{0, 1, 1, 1, 2, 2, 2, 3, 3, 4}
	for _, data := range [][]float64{
		copies(1000, 10),
		copies(1, 10),
		slices.Concat(copies(0, 4), copies(40, 10)),
		slices.Concat(usual, []float64{40}),
		slices.Concat(slices.Repeat(usual, 10), []float64{40}),
	} {
		h := describeData(t, data, "poisson(2)", "")
		if !(h.PValue.Float64() < 0.01) {
			t.Errorf("the %s test of %v gives %v", h.Test, data, h.PValue)
		}
	}
}

// Eight heads have the two-sided p-value 2/2⁸.
func TestAFewTossesGetAnExactTest(t *testing.T) {
	h := describeData(t, copies(1, 8), "bernoulli(0.5)", "")
	if !(math.Abs(h.PValue.Float64()-1.0/128) < 1e-12) {
		t.Errorf("the %s test gives %v", h.Test, h.PValue)
	}
}

func TestSimulatedPValuesAreUniform(t *testing.T) {
	suite.Long(t)
	options := Options{Law: fixedLaw(t, "geometric(1 - exp(-0.5))")}
	var underNull []float64
	for seed := range 400 {
		random := rand.New(rand.NewPCG(uint64(seed), 7))
		data := make([]float64, 12)
		for i := range data {
			data[i] = math.Ceil(2 * random.ExpFloat64())
		}
		options.Key = rng.NewKey(int64(seed), "")
		underNull = append(underNull, pValues(OfData(data), options)[model.ChiSquare])
	}
	requireUniform(t, model.ChiSquare, underNull)
}

func TestTooFewValuesForBinsGetNoPValue(t *testing.T) {
	for _, h := range []results.Histogram{
		describeData(t, slices.Concat(copies(-9, 6), copies(9, 6)), "normal(0, 1)", model.ChiSquare),
		describeData(t, []float64{1, 2, 3, 4}, "integers(1, 6)", ""),
	} {
		if h.PValue.Known() || h.Note == "" {
			t.Errorf("against %s the p-value is %v, and the note %q", h.Against, h.PValue, h.Note)
		}
	}
}

// The p-values are those of SciPy's kstest.
func TestAValueAtTheEndOfTheRange(t *testing.T) {
	waits := []float64{0, 0.3, 1.7, 0.9, 4.2, 0.1, 1.1, 2.9, 0.6, 0.5, 3.3, 1.2}
	for _, c := range []struct {
		data []float64
		law  string
		p    float64
	}{
		{waits, "exponential(0.7)", 0.9883072208556604},
		{[]float64{0, 1, 1, 2, 2, 2, 3, 3, 4, 7}, "exponential(0.4)", 0.4807427592214818},
		{[]float64{0.1, 0.3, 0.35, 0.7, 1}, "uniform(0, 1)", 0.8446},
	} {
		h := describeData(t, c.data, c.law, "")
		if !(math.Abs(h.PValue.Float64()-c.p) < 1e-9) || !strings.Contains(h.Note, "very end") {
			t.Errorf("against %s, the %s test gives %v: %s", c.law, h.Test, h.PValue, h.Note)
		}
		named := describeData(t, c.data, c.law, model.AndersonDarling)
		if named.PValue.Known() || !strings.Contains(named.Note, "very end") {
			t.Errorf("against %s, A² has the p-value %v: %s", c.law, named.PValue, named.Note)
		}
	}

	for _, beyond := range []float64{-0.1, 5000} {
		h := describeData(t, slices.Concat(waits, []float64{beyond}), "exponential(0.7)", "")
		if h.PValue.Float64() != 0 || strings.Contains(h.Note, "cannot give") != (beyond < 0) {
			t.Errorf("with %v the p-value is %v: %s", beyond, h.PValue, h.Note)
		}
	}
}
