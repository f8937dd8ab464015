package study_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/mcrun/mcrun/internal/dev/runtest"
	"github.com/mcrun/mcrun/internal/dev/suite"
	"github.com/mcrun/mcrun/internal/method/config"
	"github.com/mcrun/mcrun/pkg/results"
)

// The targets on which trials are replayed. Each defines x, and a y that x does not depend on.
const (
	twoNormals = `
target = { y = "normal()", a = "normal(0, 1)", b = "normal(1, 2)" }
let = { x = "a + b" }`
	posterior = `
target = { y = "normal()", a = "normal(0, 1)", b = "normal(1, 2)", likelihood = "exp(-(a + b - 2)^2)" }
let = { x = "a + b" }`
	bounded = `
target = { y = "normal()", x = "beta(2, 3)" }`
	walk = `
[[process]]
start = { y = 0, x = 0 }
draw = { e = "normal()", z = "normal()" }
next = { y = "y + e", x = "x + z" }
steps = 90`
	filter = walk + `
likelihood = "dnorm(1, x, 2)"`
)

// replayed has a line for each kind of method. options follow the kind in its table.
var replayed = []struct{ kind, options, target string }{
	{`"plain"`, "", twoNormals},
	{`"plain"`, "", posterior},
	{`"plain"`, "", walk},
	{`"plain"`, `, generator = "minstd"`, twoNormals},
	{`"antithetic"`, "", twoNormals},
	{`"antithetic"`, "", walk},
	{`"stratified"`, `, strata = 7`, twoNormals},
	{`"stratified"`, `, strata = 7, allocation = "optimal"`, twoNormals},
	{`["stratified", "antithetic"]`, `, strata = 7`, twoNormals},
	{`"lhs"`, "", twoNormals},
	{`"sobol"`, "", walk},
	{`"halton"`, "", twoNormals},
	{`"faure"`, "", twoNormals},
	{`"niederreiter"`, "", twoNormals},
	{`"lattice"`, "", twoNormals},
	{`"importance"`, `, proposal = { a = "normal(1, 2)" }`, twoNormals},
	{`"importance"`, `, proposal = { a = "normal(m, 2)" }, tune = { m = 0 }`, twoNormals},
	{`"self-normalized"`, `, proposal = { a = "normal(1, 2)" }`, twoNormals},
	{`"vegas"`, "", twoNormals},
	{`"adaptive"`, "", posterior},
	{`"rejection"`, `, proposal = { x = "uniform(0, 1)" }`, bounded},
	{`"sir"`, `, proposal = { a = "normal(1, 2)" }`, posterior},
	{`"smc"`, "", posterior},
	{`"smc"`, "", filter},
	{`"subset"`, "", twoNormals},
	{`"metropolis"`, "", posterior},
	{`"gibbs"`, `, conditionals = { a = "normal(0, 1)", b = "normal(1, 2)" }`, twoNormals},
	{`"nuts"`, "", posterior},
	{`"hmc"`, "", posterior},
	{`"rectangle"`, "", bounded},
	{`"trapezoid"`, "", bounded},
	{`"simpson"`, "", bounded},
	{`"gauss"`, "", bounded},
	{`"auto"`, "", twoNormals},
}

func isNear(got, want float64) bool { return math.Abs(got-want) <= 1e-10*(1+math.Abs(want)) }

// A histogram's weights add up to 1, so its mean is the estimate of x over that of a certain event.
func TestAHistogramHasTheSampleOfALoneTrial(t *testing.T) {
	suite.Long(t)
	for _, c := range replayed {
		// The larger budget has several chunks, and neither is a whole number of blocks.
		for _, n := range []int{3001, 70_001} {
			t.Run(fmt.Sprint(c.kind, c.options, n), func(t *testing.T) {
				if c.kind == `"auto"` && n > 3001 {
					n = 4001 // a tournament takes 200·n
				}
				r := runtest.Untimed(t, fmt.Sprintf(`
					n = %d
					replicates = 1
					plain = false
					integrand = { far = "x > 0.9", x = "x", all = "x > -1e9" }
					method = { name = "m", kind = %s%s }
					histogram = [{ of = "x", method = "m" }, { of = ["y", "x"], method = "m" }]
					%s`, n, c.kind, c.options, c.target))
				h := r.Histograms[0]
				want := r.Rows[1].Estimate.Float64() / r.Rows[2].Estimate.Float64()
				if !isNear(h.Mean.Float64(), want) || !h.OnlyTrial || h.TrialN != int64(n) {
					t.Errorf("the mean is %v, and the estimate %v: %+v", h.Mean.Float64(), want, h.Error)
				}
				beside := r.Histograms[1]
				if beside.Error != nil || !isNear(beside.Margins[1].Mean.Float64(), want) {
					t.Errorf("beside y the margins are %v, and the estimate %v: %v", beside.Margins, want, beside.Error)
				}
			})
		}
	}
}

// A sampler that took no notice of trial.Request.Replay would have its own draws shown as those of the estimate.
func TestEveryKindIsReplayed(t *testing.T) {
	// These change what is averaged, and leave the draws to another kind.
	drawNothing := []string{"control", "conditional"}
	for _, kind := range config.Kinds() {
		isListed := false
		for _, c := range replayed {
			isListed = isListed || strings.Contains(c.kind, `"`+kind.Name+`"`)
		}
		if !isListed && !slices.Contains(drawNothing, kind.Name) {
			t.Errorf("replayed has no line for %s", kind.Name)
		}
	}
}

func TestWhichSampleAHistogramShows(t *testing.T) {
	const file = `
		n = [100, 300]
		integrand = "x"
		sweep = { m = [0, 5] }
		target = { x = "normal(m, 1)" }
		histogram = [{ of = "x" }, { of = "x", draws = 100 }, { of = "x", draws = 200 }]
	`
	lone := runtest.Untimed(t, "replicates = 1"+file)
	several := runtest.Untimed(t, "replicates = 3"+strings.Replace(file, `{ of = "x" }, `, "", 1))

	for point := range 2 {
		atSmallN := lone.Rows[2*point].Estimate.Float64()
		atLargeN := lone.Rows[2*point+1].Estimate.Float64()
		for _, c := range []struct {
			h      results.Histogram
			mean   float64
			trialN int64
			isOnly bool
		}{
			{lone.Histograms[3*point], atLargeN, 300, true},
			{lone.Histograms[3*point+1], atSmallN, 100, true},
			{several.Histograms[2*point], atSmallN, 100, false},
		} {
			if !isNear(c.h.Mean.Float64(), c.mean) || c.h.TrialN != c.trialN || c.h.OnlyTrial != c.isOnly {
				t.Errorf("at n = %d the estimate is %v, but the histogram is %+v", c.trialN, c.mean, c.h.Mean)
			}
		}

		own := lone.Histograms[3*point+2]
		if own.TrialN != 0 || own.Draws != 200 {
			t.Errorf("%d draws are said to be a trial's at n = %d", own.Draws, own.TrialN)
		}
	}
}

// The elements of a vector need more registers than the trial did, and so would have shorter blocks.
func TestAPooledVectorHasTheSampleOfTheTrial(t *testing.T) {
	r := runtest.Untimed(t, `
		n = 700
		replicates = 1
		integrand = "mean(z)"
		method = { kind = "stratified", strata = 7 }
		target = { z = "iid(300, normal(0, 1))" }
		histogram = [{ of = "z" }, { of = "z", method = "stratified" }]`)
	for i, h := range r.Histograms {
		if !isNear(h.Mean.Float64(), r.Rows[i].Estimate.Float64()) || h.Draws != 700 || h.Elements != 300 {
			t.Errorf("%d draws of %d have the mean %v, not %v", h.Draws, h.Elements, h.Mean, r.Rows[i].Estimate)
		}
	}
}

func TestATrialWithAToleranceIsNotClaimed(t *testing.T) {
	h := runtest.Untimed(t, `
		n = 5000
		replicates = 1
		tolerance = { abs = 0.1 }
		integrand = "x"
		target = { x = "normal(0, 1)" }
		histogram = { of = "x", draws = 5000 }`).Histograms[0]
	if h.TrialN != 0 || h.Draws != 5000 {
		t.Errorf("%d draws are said to be a trial's at n = %d", h.Draws, h.TrialN)
	}
}

func TestWithoutPlainSamplingATargetWithAFactorTakesTheBaseline(t *testing.T) {
	const methods = `
		n = 200
		replicates = 2
		method = ["sobol", "metropolis"]
		histogram = { of = "x", draws = 500 }
	`
	for _, c := range []struct{ settings, target, want string }{
		{"integrand = 'x'", posterior, ""},
		{"integrand = 'x'\nplain = false", twoNormals, ""},
		{"integrand = 'x'\nplain = false", posterior, "sobol"},
		{"integrand = 'x'\nplain = false\nbaseline = 'metropolis'", posterior, "metropolis"},
		{"plain = false\nbaseline = 'metropolis'", posterior, "metropolis"},
	} {
		h := runtest.Untimed(t, c.settings+methods+c.target).Histograms[0]
		if h.Method != c.want || h.Error != nil {
			t.Errorf("with %q the draws are by %q, not %q", c.settings, h.Method, c.want)
		}
	}
}

// The mixture's heavy tails reach scores whose uniforms round to 1, where an exponential draw is infinite.
func TestInfiniteDrawsWithoutWeightAreLeftOut(t *testing.T) {
	suite.Long(t)
	h := runtest.Untimed(t, `
		n = 4096
		replicates = 2
		integrand = "s > 8"
		method = { kind = ["adaptive", "lhs"], name = "m" }
		histogram = { of = "s", method = "m" }
		[[process]]
		start = { s = 0 }
		draw = { z = "normal(0, 1)", e = "exponential(1)" }
		next = { s = "s + z + 0.1 * (e - 1)" }
		steps = 200`).Histograms[0]

	sd := math.Sqrt(200 * 1.01)
	if h.Error != nil || h.Draws == 100_000 || !(math.Abs(h.Mean.Float64()) < 4*sd/math.Sqrt(h.ESS.Float64())) {
		t.Errorf("%d draws have the mean %v, and the error %v", h.Draws, h.Mean, h.Error)
	}
}

func TestAllElementsAreTestedOnlyIfTheyAreIID(t *testing.T) {
	const draws = 50
	for _, c := range []struct {
		of, factor string
		tested     int
	}{
		{"u", "", 4 * draws},
		{"-log(u) / 2", "", 4 * draws},
		{"[x, y]", "", 2 * draws},
		{"[x * u[1], y * u[2]]", "", 2 * draws},
		{"[x, x]", "", draws},
		{"[x, y + 1]", "", draws},
		{"[x + 2, y + 1]", "", draws},
		{"[x * x, y * z]", "", draws},
		{"u * x", "", draws},
		{"cumsum(u)", "", draws},
		{"sort(u)", "", draws},
		{"[x, y]", `, given = "abs(x - y) < 100"`, draws},
	} {
		h := runtest.Untimed(t, fmt.Sprintf(`
			target = { u = "iid(4, uniform(0, 1))", x = "normal()", y = "normal()", z = "normal()"%s }
			histogram = { of = %q, against = "normal()", draws = %d }`, c.factor, c.of, draws)).Histograms[0]
		if h.Tested != c.tested || h.ESS.Float64() != float64(c.tested) {
			t.Errorf("%s%s has %d values tested, and the effective size %v", c.of, c.factor, h.Tested, h.ESS)
		}
	}
}

func TestAConstantAxisIsNoStuckChain(t *testing.T) {
	r := runtest.Untimed(t, `
		target = { x = "normal(0, 1)" }
		method = { kind = "metropolis", step = 2.4 }
		histogram = { of = ["[1, 2]", "[x, 2 * x]"], method = "metropolis", draws = 5000 }`)
	h := r.Histograms[0]
	if len(h.Warnings) > 0 || !(h.ESS.Float64() < 2500) {
		t.Errorf("the effective size is %v, with the warnings %v", h.ESS, h.Warnings)
	}
}

// The trial draws y, and z for the sake of the factor. It never draws x.
func TestOnlyVariablesThatTheTrialDrewAreClaimed(t *testing.T) {
	for _, wanted := range []string{`integrand = "y"`, `estimate = "quantile(y, 0.3)"`, `estimate = "mean(y) / sd(y)"`} {
		r := runtest.Untimed(t, wanted+`
			n = 1000
			replicates = 1
			plain = false
			target = { x = "normal()", y = "normal()", z = "normal()", likelihood = "exp(-z^2)" }
			method = "metropolis"
			histogram = [{ of = "x" }, { of = ["x", "y"] }, { of = "y" }, { of = ["z", "y"] }]`)
		for i, isClaimed := range []bool{false, false, true, true} {
			h := r.Histograms[i]
			if h.OnlyTrial != isClaimed || (h.TrialN > 0) != isClaimed {
				t.Errorf("with %s, %s is said to be a trial's at n = %d", wanted, h.Of, h.TrialN)
			}
		}
		if !isNear(r.Histograms[2].Mean.Float64(), r.Histograms[3].Margins[1].Mean.Float64()) {
			t.Errorf("with %s, two histograms of one sample differ", wanted)
		}
	}
}
