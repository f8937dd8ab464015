package law_test

import (
	"maps"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"

	"github.com/mcrun/mcrun/internal/dev/formulatest"
	"github.com/mcrun/mcrun/internal/engine/law"
	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/formula"
)

// awkward laws join those of the reference file in the battery.
var awkward = []string{
	"bernoulli(0.3 * k)", "bernoulli(k)", "binomial(5, k)", "binomial(0, 0.5 * k)", "binomial(7, 0 * k)",
	"poisson(0 * k)",
	"geometric(k)", "negative_binomial(3, k)", "integers(2, 2 * k)", "binomial(1e9, 0.25 * k)", "poisson(1e12 * k)",
	"negative_binomial(0.05, 0.001 * k)", "triangular(-1, k, k)", "beta(k, 1)", "f(2 * k, 1)", "t(0.3 * k)",
	"gamma(1e9 * k, scale = 1)",
	"discrete([0.5, -1, 0.5, 7], [0.2, 0.7 * k, 0.1, 0])", "discrete([3 * k, 1, 2], [0.2, 0.7, 0.1])",
	"0.1 * k * poisson(3) + 0.7", "1 - k * binomial(6, 0.3)", "binomial(10, 0.5) / (-10 * k)",
	"normal(1, 1) / (3 * k)", "truncated(0.1 * poisson(6 * k), 0.3, 0.7)",
	"truncated(binomial(2000, 0.5 * k), -5, 100.5)", "truncated(t(3 * k), -inf, -1e6)",
	"truncated(beta(2, 3 * k), -1, 0.5)",
	"truncated(truncated(normal(k, 1), 0, 5), -1, 2)",
	"truncated(mixture([0.5, 0.5], normal(0, k), normal(4, 1)), 1, 3)",
	"mixture([0.3 * k, 0.7], uniform(0, 1), uniform(2, 5))",
	"mixture([0.2, 0.3, 0.5], cauchy(0, k), 5 + exponential(1), beta(2, 2))",
	"mixture([0.4, 0.6], discrete([0.5], [1]), poisson(3 * k))", "mixture([k, 0], normal(0, 1), normal(50, 1))",
	"custom(t -> t^(2 * k), 0, 2)", "custom(t -> exp(-t), 0, 3 * k)", "custom(t -> (t > 0.3) * (t < 0.9), 0, 1)",
	"custom(t -> 1 / sqrt(t * (1 - t)), 0, 1)", "custom(t -> (1 - cos(t)) / t^2, 0, 6)",
	"custom(t -> sinh(t) / cosh(t)^3, 0, inf)",
	"custom(t -> t^3 / (exp(t) - 1), 0, inf)", "custom(t -> t / (exp(t) - 1), 0, 5)",
	"hypergeometric(4, 0 * k, 3)", "hypergeometric(1e8, 3e8 * k, 1e4)", "discrete([4 * k, 1, 2])",
	"lognormal(mean = 50 * k, sd = 10)", "weibull(mean = 62 * k, sd = 14)", "gumbel(mean = k, sd = 2)",
	"truncated(custom(t -> exp(-t^2 / 2), -inf, inf), 60, 61)",
}

func discrete(t *testing.T, text string) bool {
	t.Helper()
	if strings.Contains(text, "custom") {
		return false // spares a search for its mass
	}
	scope := compiler.NewScope(compiler.Model{Lets: []compiler.Definition{formulatest.Define(t, "k", "1")}},
		compiler.Sampling{})
	fixed, err := scope.FixedLaw(formulatest.Define(t, "L", text).Formula, "the law")
	if err != nil {
		t.Fatal(err)
	}
	return fixed.Measure == law.Discrete
}

func TestEveryFamilyIsTested(t *testing.T) {
	tested := slices.Concat(slices.Collect(maps.Keys(readReferences(t))), vectorLaws())
	for _, family := range law.Families {
		covered := func(text string) bool { return strings.HasPrefix(text, family.Name+"(") }
		// Interval is no law, and whole experiments test it.
		if family.Name != "interval" && !slices.ContainsFunc(tested, covered) {
			t.Errorf("%s has no reference values", family.Name)
		}
	}
}

// TestBattery checks that a law's density, tails, quantiles and draws agree, with constant and with random parameters.
func TestBattery(t *testing.T) {
	met := map[string]int{}
	for i, text := range slices.Concat(slices.Sorted(maps.Keys(readReferences(t))), awkward) {
		all := subjects(text)
		family, _, _ := strings.Cut(text, "(")
		met[family]++
		if testing.Short() && met[family] > 3 {
			continue
		}
		if testing.Short() {
			all = all[i%len(all):][:1]
		}
		for _, s := range all {
			t.Run(s.String(), func(t *testing.T) {
				skipSlowSearch(t, text)
				t.Parallel()
				checkExtremes(t, s)
				checkDraws(t, s)
				if discrete(t, text) {
					checkSteps(t, s)
				} else {
					checkDensity(t, s)
				}
			})
		}
	}
}

// checkExtremes walks the whole line, inside the support and out.
func checkExtremes(t *testing.T, s subject) {
	inf := math.Inf(1)
	x := []float64{
		-inf,
		-math.MaxFloat64,
		-1e150,
		-1e9,
		-800,
		-1.5,
		-1,
		-1e-300,
		0,
		1e-320,
		1e-300,
		0.5,
		1,
		1.5,
		2,
		800,
		1e9,
		1e150,
		math.MaxFloat64,
		inf,
	}
	cdf := s.at(t, "cdf(L, x)", x...)
	sf := s.at(t, "sf(L, x)", x...)
	pdf := s.at(t, "pdf(L, x)", x...)
	ends := s.at(t, "quantile(L, x)", 0, 1)
	for i := range x {
		outside := x[i] < ends[0] || x[i] > ends[1] || math.IsInf(x[i], 0)
		nonNegative := cdf[i] >= 0 && sf[i] >= 0 && pdf[i] >= 0
		tailsSumToOne := math.Abs(cdf[i]+sf[i]-1) < 1e-9
		cdfFalls := i > 0 && cdf[i] < cdf[i-1]*(1-1e-12)
		sfRises := i > 0 && sf[i] > sf[i-1]*(1+1e-12)
		allInOneTail := cdf[i]*sf[i] == 0 && max(cdf[i], sf[i]) == 1
		switch {
		case !nonNegative || !tailsSumToOne:
			t.Errorf("at %v: cdf %v, sf %v, pdf %v", x[i], cdf[i], sf[i], pdf[i])
		case cdfFalls || sfRises:
			t.Errorf("the CDF falls from %v to %v at %v", cdf[i-1], cdf[i], x[i])
		case outside && (pdf[i] != 0 || !allInOneTail):
			t.Errorf("outside %v, at %v: cdf %v, sf %v, pdf %v", ends, x[i], cdf[i], sf[i], pdf[i])
		}
	}

	// Nothing is defined at x = NaN, nor is a quantile outside 0 to 1.
	for _, text := range []string{
		"cdf(L, x)", "sf(L, x)", "pdf(L, x)", "quantile(L, x)", "quantile(L, -0.1 + 0 * k)", "quantile(L, 1.1 + 0 * k)",
	} {
		got := s.at(t, text, math.NaN())[0]
		if !math.IsNaN(got) {
			t.Errorf("%s is %v, want NaN", text, got)
		}
	}
}

// checkDraws maps seeded uniforms through the law as a trial does. Each draw
// must land where the CDF passes its uniform, and rise with it.
func checkDraws(t *testing.T, s subject) {
	u := make([]float64, 400)
	var stream rng.Stream
	stream.Seed(rng.NewKey(1, s.text))
	stream.Fill(u)
	u = append(u, 0x1p-53, 1e-12, 1e-7, 0.5, 1-1e-7, 1-1e-12, 1-0x1p-53)
	slices.Sort(u)
	x := s.draw(t, [][]float64{u})[0]
	atomic := discrete(t, s.text)
	before := make([]float64, len(x))
	after := make([]float64, len(x))
	for i := range x {
		slack := 1e-9*math.Abs(x[i]) + 1e-300
		if atomic {
			slack = 0.01
		}
		before[i], after[i] = x[i]-slack, x[i]+slack
	}
	below := s.at(t, "cdf(L, x)", before...)
	reached := s.at(t, "cdf(L, x)", after...)
	for i := range x {
		const slack = 1e-9
		cdfPassesU := below[i] <= u[i]+slack && u[i] <= reached[i]+slack
		drawFalls := i > 0 && after[i] < x[i-1]
		if !cdfPassesU || drawFalls {
			t.Errorf("u = %v draws %v, where the CDF goes from %v to %v", u[i], x[i], below[i], reached[i])
		}
	}
}

// draw declares a variable with the law, and feeds it the uniforms, a column for each that it takes.
func (s subject) draw(t *testing.T, uniforms [][]float64) [][]float64 {
	t.Helper()
	if s.random {
		return formulatest.Draw(t, s.text, formulatest.Columns{"k": slices.Repeat([]float64{1}, len(uniforms[0]))},
			uniforms)
	}
	return formulatest.Draw(t, s.text, nil, uniforms, formulatest.Define(t, "k", "1"))
}

// checkDensity integrates the density between quantiles. Nine in ten pieces must
// agree closely; the others may hold a jump, a kink or a pole, which the rule cannot follow.
func checkDensity(t *testing.T, s subject) {
	const (
		pieces = 50
		order  = 20
		share  = 0.002
	)
	levels := floats.Span(make([]float64, pieces), 0.05, 0.95)
	from := s.at(t, "quantile(L, x)", levels...)
	floats.AddConst(share, levels)
	to := s.at(t, "quantile(L, x)", levels...)
	nodes := make([]float64, pieces*order)
	weights := make([]float64, pieces*order)
	for i := range pieces {
		quad.Legendre{}.FixedLocations(nodes[i*order:][:order], weights[i*order:][:order], from[i], to[i])
	}
	pdf := s.at(t, "pdf(L, x)", nodes...)
	agreed := 0
	for i := range pieces {
		integral := floats.Dot(pdf[i*order:][:order], weights[i*order:][:order])
		if math.Abs(integral/share-1) < 1e-6 {
			agreed++
		}
	}
	if agreed < pieces*9/10 {
		t.Errorf("the density's integral matches the quantiles in only %d of %d pieces", agreed, pieces)
	}
}

// checkSteps finds the atoms by their quantiles. The CDF must jump by the mass at each, and the quantile invert it
// exactly.
func checkSteps(t *testing.T, s subject) {
	levels := floats.Span(make([]float64, 60), 0.001, 0.999)
	for power := 3.0; power < 300; power *= 1.3 {
		levels = append(levels, math.Pow(10, -power), 1-math.Pow(10, -min(power, 15)))
	}
	atoms := slices.Compact(slices.Sorted(slices.Values(s.at(t, "quantile(L, x)", levels...))))
	cdf := s.at(t, "cdf(L, x)", atoms...)
	mass := s.at(t, "pdf(L, x)", atoms...)
	under := s.at(t, "cdf(L, x - 0.01)", atoms...)
	between := s.at(t, "pdf(L, x + 0.01)", atoms...)
	above := make([]float64, len(cdf))
	for i := range cdf {
		above[i] = math.Nextafter(cdf[i], 2)
	}
	back := s.at(t, "quantile(L, x)", cdf...)
	next := s.at(t, "quantile(L, x)", above...)
	for i, x := range atoms {
		isAtom := mass[i] > 0 && between[i] == 0
		jumpsByMass := math.Abs(cdf[i]-under[i]-mass[i]) <= 1e-11*cdf[i]
		if !isAtom || !jumpsByMass {
			t.Errorf("at %v the CDF goes from %v to %v, but the mass is %v", x, under[i], cdf[i], mass[i])
		}
		stepShows := under[i] < cdf[i] && cdf[i] < 1 // rounding hides the steps of a far tail
		invertsExactly := back[i] == x && next[i] > x
		if stepShows && !invertsExactly {
			t.Errorf("the CDF at %v is %v, whose quantile is %v; just above, it is %v", x, cdf[i], back[i], next[i])
		}
	}
}

func TestTiesOfExactArithmetic(t *testing.T) {
	for text, want := range map[string]float64{
		"quantile(binomial(5, 0.5), 0.5)":                                              2,
		"quantile(binomial(1031, 0.5), 0.5)":                                           515,
		"quantile(binomial(2, 0.3), 0.49)":                                             0,
		"quantile(discrete([1, 2, 3], [0.7, 0.1, 0.2]), 0.8)":                          2,
		"quantile(geometric(0.5), 0.875)":                                              3,
		"quantile(integers(1, 10), 0.3)":                                               3,
		"quantile(-integers(1, 4), 0.5)":                                               -3,
		"quantile(integers(1, 10) / 10, 0.3)":                                          0.3,
		"pdf(discrete([0.1, 0.3], [0, 1]), 3 * 0.1)":                                   1,
		"quantile(mixture([0.5, 0.5], uniform(0, 1), uniform(2, 3)), 0.5) < 1 + 1e-12": 1,
		"quantile(mixture([0.3, 0.7], uniform(0, 1), uniform(2, 3)), 0.3) < 1 + 1e-12": 1,
		"abs(cdf(custom(t -> 1 / sqrt(abs(t - 0.3)), 0, 1), 0.3) - 0.39564392) < 1e-6": 1,
		"quantile(poisson(3), 1)":                                                      math.Inf(1),
		"cdf(mixture([0.3, 0.7], discrete([0], [1]), exponential(1)), 0)":              0.3,
		"quantile(mixture([0.3, 0.7], discrete([0], [1]), normal(0, 1)), 0.6)":         0,
	} {
		got := formulatest.Constant(t, text)[0]
		if got != want {
			t.Errorf("%s is %v, want %v", text, got, want)
		}
	}
}

// Draws of a law with an atom come from a table too, and must land on the atom exactly.
func TestAZeroInflatedLawDrawsItsAtom(t *testing.T) {
	u := floats.Span(make([]float64, 1000), 0.0005, 0.9995)
	inflated := subject{text: "mixture([0.3, 0.7], discrete([0.1], [1]), 0.1 + exponential(1))"}
	for i, x := range inflated.draw(t, [][]float64{u})[0] {
		want := 0.1 - math.Log(min(1, (1-u[i])/0.7))
		missesAtom := u[i] < 0.3 && x != 0.1
		if missesAtom || math.Abs(x-want) > 1e-9*want {
			t.Errorf("u = %v draws %v, want %v", u[i], x, want)
		}
	}
}

// The search must find a mode a thousandth as wide as its distance from 0, wherever it is, even with nothing around it.
func TestCustomFindsNarrowModes(t *testing.T) {
	t.Parallel()
	for _, centre := range []float64{-9.9e11, -3.3, 1.7e-11, 0.0123, 1, 777.7, 4.56e7} {
		lets := []compiler.Definition{formulatest.Define(t, "m", formula.FormatNumber(centre))}
		got := formulatest.Constant(t,
			"quantile(custom(t -> abs(t / m - 1) < 0.0005, -inf, inf), [0.25, 0.75]) / abs(m) - sign(m)", lets...)
		if !floats.EqualApprox(got, []float64{-0.00025, 0.00025}, 1e-11) {
			t.Errorf("around %v the quartiles are at %v", centre, got)
		}
	}
}
