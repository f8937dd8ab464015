package run_test

import (
	"fmt"
	"math"
	"reflect"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/mcrun/mcrun/internal/dev/suite"
	"github.com/mcrun/mcrun/pkg/results"
)

// loneRow runs one method, given as the inside of its table, after some further lines.
func loneRow(t *testing.T, lines, target, method string) *results.Row {
	t.Helper()
	text := fmt.Sprintf("plain = false\n%s\ntarget = { %s }\nmethod = { %s }", lines, target, method)
	return &runText(t, text, 1).Rows[0]
}

// messageOf returns the message of a row's warning with that code, or "".
func messageOf(row *results.Row, code results.Code) string {
	for _, warning := range row.Warnings {
		if warning.Code == code {
			return warning.Message
		}
	}
	return ""
}

func TestAPartThatChainsCannotReachIsNamed(t *testing.T) {
	suite.Long(t)
	const walk = "kind = 'metropolis', "
	for _, c := range []struct {
		name      string
		integrand string
		target    string
		trapped   string // a method that cannot reach a part of the target
		sound     string // a method that can
		part      string // how the warning names that part
	}{
		{
			name:      "a sign",
			integrand: "x^2",
			target:    "x = 'normal(1, 1)'",
			trapped:   walk + "start = 1, move.x = 'lognormal(log(x), 0.5)'",
			sound:     walk + "start = 1, move.x = 'normal(x, 2)'",
			part:      "x is below",
		},
		{
			name:      "a sign, in a peaked posterior",
			integrand: "x^2",
			target:    "x = 'normal(0, 1000)', likelihood = 'dnorm(x, 0.01, 0.01)'",
			trapped:   walk + "start = 0.01, move.x = 'lognormal(log(x), 1)'",
			sound:     walk + "start = 0.01, move.x = 'normal(x, 0.02)'",
			part:      "x is below",
		},
		{
			name:      "a parity",
			integrand: "k",
			target:    "k = 'integers(1, 1000000)'",
			trapped:   walk + "start = 1, move.k = 'k + 2 * integers(-300000, 300000)'",
			sound:     walk + "start = 1, move.k = 'k + integers(-600000, 600000)'",
			part:      "k is even",
		},
		{
			name:      "the parity of a sum",
			integrand: "a * b",
			target:    "a = 'poisson(2)', b = 'poisson(2)'",
			trapped:   walk + "start = 0, move = { a = 'discrete([a - 1, a + 1])', b = 'discrete([b - 1, b + 1])' }",
			sound: walk + "start = 0, update = 'each', move = { a = 'discrete([a - 1, a + 1])', " +
				"b = 'discrete([b - 1, b + 1])' }",
			part: "a + b is odd",
		},
		{
			name:      "a sum that a shuffle keeps",
			integrand: "b[1]",
			target:    "b = 'iid(8, bernoulli(0.5))'",
			trapped:   walk + "start.b = [1, 1, 1, 0, 0, 0, 0, 0], move.b = 'sample(b, 8, replace = false)'",
			sound:     walk + "move.b = 'iid(8, bernoulli(0.5))'",
			part:      "sum(b) is",
		},
		{
			name:      "a variable that stays, beside a peaked one",
			integrand: "x[1] + y",
			target:    "x = 'iid(2, normal(0, 100))', y = 'bernoulli(0.4)', log_likelihood = '-50 * sum(x^2)'",
			trapped:   walk + "start = 0, move = { x = 'normal(x, 0.15)', y = 'y' }",
			sound:     walk + "start = 0, move = { x = 'normal(x, 0.15)', y = 'bernoulli(0.5)' }",
			part:      "y is",
		},
		{
			name:      "conditionals that cannot cross",
			integrand: "x + y",
			target:    "x = 'uniform(0, 2)', y = 'uniform(floor(x), floor(x) + 1)'",
			trapped: "kind = 'gibbs', start = 0.5, conditionals = { x = 'uniform(floor(y), floor(y) + 1)', " +
				"y = 'uniform(floor(x), floor(x) + 1)' }",
			sound: walk + "start = 0.5, step = 0.7",
			part:  "x is above",
		},
		{
			name:      "a cycle, whose period must not be taken for a parity",
			integrand: "k",
			target:    "k = 'integers(0, 5)'",
			trapped:   walk + "start = 0, move.k = 'discrete([mod(k + 2, 6), mod(k - 2, 6)])'",
			sound:     walk + "start = 0, move.k = 'discrete([mod(k + 1, 6), mod(k - 1, 6)])'",
			part:      "k is odd",
		},
	} {
		for _, replicates := range []int{1, 10} {
			lines := fmt.Sprintf("n = 8000\nreplicates = %d\nintegrand = '%s'", replicates, c.integrand)
			row := loneRow(t, lines, c.target, c.trapped)
			if !strings.Contains(messageOf(row, results.Support), "where "+c.part) {
				t.Errorf("%s, %d chains: no warning names the part where %s: %v", c.name, replicates, c.part,
					row.Warnings)
			}
			row = loneRow(t, lines, c.target, c.sound)
			if len(row.Warnings) > 0 {
				t.Errorf("%s, %d sound chains: %v", c.name, replicates, row.Warnings)
			}
		}
	}
}

// slowGibbs has an x that is AR(1), with the autocorrelation time tau, and an independent e.
func slowGibbs(tau float64) (target, method string) {
	rho := math.Sqrt((tau - 1) / (tau + 1))
	sd := math.Sqrt(1 - rho*rho)
	target = fmt.Sprintf("x = 'normal(0, 1)', y = 'normal(%v * x, %v)', e = 'normal(0, 1)'", rho, sd)
	method = fmt.Sprintf("kind = 'gibbs', conditionals = { y = 'normal(%v * x, %v)', "+
		"x = 'normal(%[1]v * y, %[2]v)', e = 'normal(0, 1)' }", rho, sd)
	return target, method
}

// varianceOfMean sums the autocorrelations of that x over all pairs of its draws.
func varianceOfMean(tau float64, draws int) float64 {
	sum := 1.0
	for lag := 1; lag < draws; lag++ {
		sum += 2 * (1 - float64(lag)/float64(draws)) * math.Pow((tau-1)/(tau+1), float64(lag))
	}
	return sum / float64(draws)
}

func TestASlowChainHasItsTrueSizeAndError(t *testing.T) {
	suite.Long(t)
	const n = 3555
	const draws = 3200 // after the burn-in
	for _, c := range []struct {
		worth      float64 // draws ÷ tau
		replicates int
		tolerance  float64
		warned     bool
	}{
		{5, 200, 0.1, true},
		{25, 200, 0.06, true},
		{60, 200, 0.06, false},
		{1000, 200, 0.06, false},
		{10, 10, 0.3, true},
		{60, 10, 0.25, false},
		{10, 3, 0.5, true},
		{100, 3, 0.5, false},
	} {
		target, method := slowGibbs(draws / c.worth)
		lines := fmt.Sprintf("n = %d\nreplicates = %d\nintegrand = 'x'\nexact = 0", n, c.replicates)
		row := loneRow(t, lines, target, method)

		variance := varianceOfMean(draws/c.worth, draws)
		own := row.MeanStdError.Float64()
		ess := row.Details.ESS.Float64()
		if !(math.Abs(ess*variance-1) < c.tolerance) {
			t.Errorf("%+v: ess is %v, and should be %v", c, ess, 1/variance)
		}
		if !(math.Abs(own/math.Sqrt(variance)-1) < c.tolerance) {
			t.Errorf("%+v: a trial's own error is %v, and should be %v", c, own, math.Sqrt(variance))
		}
		if row.Warns(results.NotConverged) != c.warned || row.Warns(results.UnderCoverage) {
			t.Errorf("%+v: the warnings are %v", c, row.Warnings)
		}
	}
}

func TestFastNoiseDoesNotHideASlowDrift(t *testing.T) {
	const (
		draws = 3200 // after the burn-in
		tau   = 64   // the autocorrelation time of the slow drift
		noise = 6    // the standard deviation of the fast noise
	)
	target, method := slowGibbs(tau)
	row := loneRow(t, fmt.Sprintf("n = 3555\nreplicates = 400\nintegrand = 'x + %d * e'", noise), target, method)
	want := (1 + noise*noise) / (varianceOfMean(tau, draws) + float64(noise*noise)/draws)
	ess := row.Details.ESS.Float64()
	if !(math.Abs(ess/want-1) < 0.1) {
		t.Errorf("ess is %v, and should be %v", ess, want)
	}
}

func TestAStuckChainIsNotToldToTrustItsTrials(t *testing.T) {
	const lines = "n = 2000\nreplicates = 30\nintegrand = 'x'\nexact = 0"
	row := loneRow(t, lines, "x = 'normal(0, 1)'", "kind = 'metropolis', step = 0.001, start = 1")
	if !row.Warns(results.NotConverged) ||
		!strings.Contains(messageOf(row, results.UnderCoverage), "may be too small as well") {
		t.Errorf("the warnings are %v", row.Warnings)
	}
}

func TestATraceShadesTheBurnInOfTheRun(t *testing.T) {
	const lines = "replicates = 2\nintegrand = 'x'\n"
	const target = "x = 'normal(0, 1)'"
	for _, c := range []struct {
		lines  string
		method string
		burnIn int64 // its share of n, or of the first stage, and what does not divide into the batches
	}{
		{"n = 3200", "kind = 'metropolis'", 320},
		{"n = 320000", "kind = 'metropolis'", 32000},
		{"n = 64000", "kind = 'nuts', burn_in = 0.75", 48000},
		{"n = 1e9\ntolerance.abs = 0.1", "kind = 'metropolis', burn_in = 0.25", 1024 - 26*29},
	} {
		figure := loneRow(t, lines+c.lines, target, c.method).Figures.Method
		line := figure.Traces[0].Lines[0]
		if end := line[len(line)-1].X; figure.BurnIn != c.burnIn || end < 1.3*float64(c.burnIn) {
			t.Errorf("%+v: %d evaluations are shaded, of %v", c, figure.BurnIn, end)
		}
	}
}

// A row with a quantile compiles its method again, and so runs its figure's chains again, as a resumed one does.
func TestATraceIsTheSameWhenItsChainIsRunAgain(t *testing.T) {
	const lines = "n = 100000\nreplicates = 2\n"
	const target = "x = 'normal(0, 1)'"
	for _, method := range []string{"kind = 'metropolis'", "kind = 'nuts'"} {
		followed := loneRow(t, lines+"integrand = 'x'", target, method).Figures.Method
		repeated := loneRow(t, lines+"estimate = 'median(x)'", target, method).Figures.Method
		if followed.Traces == nil || !reflect.DeepEqual(followed, repeated) {
			t.Errorf("%s: the two figures differ", method)
		}
	}
}

func TestAnAdvisedNIsEnough(t *testing.T) {
	advice := regexp.MustCompile(`aise n to (?:about )?([\d,]*\d)`)
	for _, c := range []struct {
		code     results.Code
		lines    string
		target   string
		method   string
		numbered bool // whether the advice names an n
	}{
		{
			code:     results.LowESS,
			lines:    "replicates = 100",
			target:   "x = 'normal(0, 1)'",
			method:   "kind = 'self-normalized', proposal.x = 'normal(0, 100)'",
			numbered: true,
		},
		{
			code:   results.LowESS,
			lines:  "replicates = 100",
			target: "x = 'normal(0, 1)'",
			method: "kind = 'self-normalized', proposal.x = 'normal(3, 1)'",
		},
		{
			code:     results.NotConverged,
			lines:    "replicates = 20\ntolerance.abs = 0.05",
			target:   "x = 'normal(0, 1)'",
			method:   "kind = 'metropolis'",
			numbered: true,
		},
		{
			code: results.LowESS,
			lines: "replicates = 50\nprocess = [{ steps = 5, start.x = 0, draw.z = 'normal(0, 1)', " +
				"next.x = 'x + z', likelihood = 'dnorm(x, 1, 0.02)' }]",
			method: "kind = 'smc'",
		},
	} {
		lines := c.lines + "\nintegrand = 'x'\nn = "
		message := messageOf(loneRow(t, lines+"1024", c.target, c.method), c.code)
		match := advice.FindStringSubmatch(message)
		if message == "" || (match != nil) != c.numbered {
			t.Errorf("%s: the advice is %q", c.method, message)
		}
		if match == nil {
			continue
		}
		n, _ := strconv.Atoi(strings.ReplaceAll(match[1], ",", ""))
		again := loneRow(t, lines+strconv.Itoa(n), c.target, c.method)
		if again.Warns(c.code) {
			t.Errorf("%s: at the advised n = %d: %v", c.method, n, again.Warnings)
		}
	}
}

func TestLongStepsOfHMCMayFlyOffInATail(t *testing.T) {
	row := loneRow(t, "n = 4096\nreplicates = 50\nintegrand = 'x'", "x = 'gamma(3, rate = 1)'", "kind = 'hmc'")
	divergences := row.Details.Named["divergences"].Float64()
	biased := math.Abs(row.Estimate.Float64()-3) > 4*row.StdError.Float64()
	if divergences < 1 || len(row.Warnings) > 0 || biased {
		t.Errorf("%v ± %v, with %v and %v", row.Estimate, row.StdError, row.Details.Named, row.Warnings)
	}

	const funnel = "v = 'normal(0, 3)', x = 'iid(4, interval(-inf, inf))', " +
		"log_density = 'sum(logpdf(normal(0, exp(v / 2)), x))'"
	row = loneRow(t, "n = 4096\nreplicates = 50\nintegrand = 'v'", funnel, "kind = 'hmc'")
	if !row.Warns(results.Divergent) {
		t.Errorf("a funnel has the warnings %v", row.Warnings)
	}
}

func TestAChainsFigureShowsWhatMatters(t *testing.T) {
	const lines = "n = 4000\nreplicates = 2\n"
	const target = "v = 'iid(8, normal(0, 1))', s = 'normal(0, 1)', likelihood = 'exp(-sum(v)^2 / 100)'"
	// Only v[6] has steps that are far too small.
	const method = "kind = 'metropolis', step = { v = [0.7, 0.7, 0.7, 0.7, 0.7, 0.001, 0.7, 0.7], s = 0.7 }"
	for integrand, want := range map[string][]string{
		"'s > 1'":                {"s", "v[1]", "v[2]", "v[6]"},
		"{ m = 'mean(v) + s' }":  {"s", "m", "v[1]", "v[6]"},
		"{ a = 'v[8] * s > 0' }": {"v[8]", "s", "v[1]", "v[6]"},
	} {
		var names []string
		for _, trace := range loneRow(t, lines+"integrand = "+integrand, target, method).Figures.Method.Traces {
			names = append(names, trace.Name)
		}
		if !reflect.DeepEqual(names, want) {
			t.Errorf("for %s it shows %v, want %v", integrand, names, want)
		}
	}
}
