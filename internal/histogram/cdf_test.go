package histogram

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/mcrun/mcrun/internal/dev/formulatest"
	"github.com/mcrun/mcrun/internal/dev/suite"
	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/pkg/results"
)

func fixedFunction(t *testing.T, text string) compiler.FixedFunction {
	t.Helper()
	f, err := compiler.NewScope(compiler.Model{}, compiler.Sampling{}).
		FixedFunction(formulatest.Define(t, "cdf", text).Formula, "the cdf")
	if err != nil {
		t.Fatal(err)
	}
	return f
}

func heads(r *rand.Rand, tosses int) float64 {
	count := 0
	for range tosses {
		count += r.IntN(2)
	}
	return float64(count)
}

func positivePart(r *rand.Rand) float64 { return max(0, r.NormFloat64()) }

// walkOfTenths reaches each value with several roundings.
func walkOfTenths(r *rand.Rand) float64 {
	sum := 0.0
	for range 10 {
		sum += []float64{-0.1, 0.1}[r.IntN(2)]
	}
	return sum
}

var lawsWithAtoms = []struct {
	right, wrong string
	draw         func(r *rand.Rand) float64
}{
	{"t -> if(t < 0, 0, pnorm(t))", "t -> if(t < 0, 0, pnorm(t - 0.3))", positivePart},
	{"t -> pnorm(t)", "t -> 2 * pnorm(t) - 1", positivePart},
	{
		"t -> 1 - 0.5 * exp(-t)", "t -> 1 - 0.7 * exp(-t)",
		func(r *rand.Rand) float64 { return heads(r, 1) * r.ExpFloat64() },
	},
	{
		"t -> if(t < 1, 1 - exp(-t), 1)", "t -> if(t < 1, 1 - exp(-2 * t), 1)",
		func(r *rand.Rand) float64 { return min(1, r.ExpFloat64()) },
	},
	{
		"t -> cdf(binomial(10, 0.5), 2 * t)", "t -> cdf(binomial(10, 0.45), 2 * t)",
		func(r *rand.Rand) float64 { return heads(r, 10) / 2 },
	},
	{"t -> cdf(binomial(10, 0.5), 5 * t + 5)", "t -> cdf(binomial(10, 0.45), 5 * t + 5)", walkOfTenths},
	{
		"t -> (cdf(binomial(3, 0.5), 10 * t) + pnorm(t)) / 2", "t -> pnorm(t)",
		func(r *rand.Rand) float64 { return []float64{0.1 * heads(r, 3), r.NormFloat64()}[r.IntN(2)] },
	},
}

func TestACDFMayHaveAtoms(t *testing.T) {
	suite.Long(t)
	for _, c := range lawsWithAtoms {
		t.Run(c.right, func(t *testing.T) {
			t.Parallel()
			pValue := func(f compiler.FixedFunction, test model.Test, count, seed int) float64 {
				random := rand.New(rand.NewPCG(uint64(seed), 6))
				data := make([]float64, count)
				for i := range data {
					data[i] = c.draw(random)
				}
				var h results.Histogram
				DescribeAgainstCDF(&h, OfData(data), f, Options{Test: test, Key: rng.NewKey(int64(seed), "")})
				return h.PValue.Float64()
			}

			right := fixedFunction(t, c.right)
			for _, test := range allTests {
				var underNull []float64
				for seed := range 100 {
					underNull = append(underNull, pValue(right, test, 300, seed))
				}
				requireUniform(t, test, underNull)
				p := pValue(fixedFunction(t, c.wrong), test, 2000, 0)
				if !(p < 1e-6) {
					t.Errorf("%s gives %s the p-value %v", test, c.wrong, p)
				}
			}
		})
	}
}

// The counts are 30, 40 and 30 where 25, 50 and 25 are expected, so χ² = 4 and p = e⁻².
func TestAStepCDFOnHalvesIsDiscrete(t *testing.T) {
	data := slices.Concat(copies(0, 30), copies(0.5, 40), copies(1, 30))
	var h results.Histogram
	DescribeAgainstCDF(&h, OfData(data), fixedFunction(t, "t -> cdf(binomial(2, 0.5), 2 * t)"), Options{})
	if !(math.Abs(h.PValue.Float64()-math.Exp(-2)) < 1e-10) || h.Note != "" {
		t.Errorf("the %s test gives %v: %s", h.Test, h.PValue, h.Note)
	}
}

func TestTheLowestAtomIsNoEvidenceForACDF(t *testing.T) {
	die := fixedFunction(t, "t -> floor(t) / 6")
	var sixes results.Histogram
	DescribeAgainstCDF(&sixes, OfData(copies(6, 8)), die, Options{})
	if sixes.PValue.Known() || sixes.Note == "" {
		t.Errorf("eight sixes have the p-value %v, and the note %q", sixes.PValue, sixes.Note)
	}

	var high results.Histogram
	DescribeAgainstCDF(&high, OfData(slices.Concat(copies(5, 50), copies(6, 10))), die, Options{})
	if !strings.Contains(high.Note, "The lowest value, 5,") {
		t.Errorf("fives and sixes have the note %q", high.Note)
	}
}
