package run_test

import (
	"bytes"
	"errors"
	"math"
	"reflect"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/mcrun/mcrun/internal/dev/suite"
	"github.com/mcrun/mcrun/pkg/report"
	"github.com/mcrun/mcrun/pkg/results"
	"github.com/mcrun/mcrun/pkg/run"
	"github.com/mcrun/mcrun/pkg/spec"
)

// withGap supplies |a − b|, and then overwrites its arguments, which the engine must not rely on afterwards.
func withGap(t *testing.T) spec.Override {
	return spec.WithFunction("gap", 2, func(dst []float64, args [][]float64) {
		for i := range dst {
			dst[i] = math.Abs(args[0][i] - args[1][i])
		}
		for j, arg := range args {
			fitsExactly := len(arg) == len(dst) && cap(arg) == len(dst)
			if !fitsExactly || len(dst) == 0 || slices.ContainsFunc(arg, math.IsNaN) {
				t.Errorf("dst has %d numbers, and an argument is %v", len(dst), arg)
			}
			clear(arg)
			args[j] = nil
		}
	})
}

// withSurd supplies a square root that panics under 0.
var withSurd = spec.WithFunction("surd", 1, func(dst []float64, args [][]float64) {
	for i, x := range args[0] {
		if x < 0 {
			panic("negative")
		}
		dst[i] = math.Sqrt(x)
	}
})

// trialsOf returns the trials.csv of a run, in which no method may have failed.
func trialsOf(t *testing.T, r *results.Results) []byte {
	t.Helper()
	for _, row := range r.Rows {
		if row.Error != nil {
			t.Errorf("%s failed: %s", row.Method, *row.Error)
		}
	}
	files, err := r.Encode()
	if err != nil {
		t.Fatal(err)
	}
	return files["trials.csv"]
}

// Wherever gap stands, the run with the Go function has the same bits as the run with gap written as a formula.
func TestAGoFunctionHasTheTrialsOfItsFormula(t *testing.T) {
	const pair = "\ntarget = { x = 'normal(0, 1)', y = 'normal(1, 2)' }\n"
	for name, text := range map[string]string{
		"points": `integrand = "gap(x, y)"` +
			"\nmethod = ['antithetic', 'lhs', 'halton', 'vegas', 'importance']\nproposal = { x = 'normal(0, 2)' }" +
			pair,
		"factor": "integrand = 'x'\nmethod = ['metropolis', 'sir', 'smc', 'rejection']\n" +
			"target = { x = 'normal(0, 1)', log_likelihood = '-gap(x, 1)' }",
		"options": "integrand = 'x * y'\nmethod = [{ kind = 'gibbs', conditionals = { x = 'normal(gap(y, y), 1)', " +
			"y = 'normal(1, gap(1, 3))' } }]" + pair,
		"law":     "integrand = 'y'\ntarget = { x = 'normal(gap(1, 3), 1)', y = 'poisson(gap(x, 1))' }",
		"density": "integrand = 'x'\ntarget = { x = 'custom(t -> gap(t, 2), 0, 1)' }",
		"vectors": "integrand = 'sum(gap(z, [1, 2, 3])) * fold(gap, 0, z)'\ntarget = { z = 'iid(3, normal(0, 1))' }",
		"rows":    "integrand = 'sum(gap(gap(seq(1, 2500), 7), x)) + y'" + pair,
		"sweep":   "integrand = 'd'\nsweep = { c = 'gap([1, 2], 5)', d = ['gap(x, c)', 'gap(x, y)'] }" + pair,
		"summary": "estimate = { v = 'var(gap(x, y))', d = 'median(gap(x, 0))' }" + pair,
		"process": "integrand = 'k'\n[[process]]\nstart = { s = 0 }\ndraw = { z = 'normal(0, 1)' }\n" +
			"next = { s = 'gap(s, z)' }\nuntil = 'gap(s, 0) > 2'\ncount = 'k'",
		"figures": "integrand = 'd'\nlet = { d = 'gap(x, y)' }" + pair +
			"[[histogram]]\nof = 'gap(x, 1)'\n[[plot]]\nx = 'x'\ny = ['gap(x, y)', 't -> gap(t, 1)']",
	} {
		t.Run(name, func(t *testing.T) {
			if name == "rows" {
				suite.Long(t)
			}
			text = "n = 1002\nreplicates = 3\n" + text
			const formula = "gap = '(a, b) -> abs(a - b)'"
			written := "let = { " + formula + " }\n" + text
			if strings.Contains(text, "let = {") {
				written = strings.Replace(text, "let = {", "let = { "+formula+",", 1)
			}
			want := runText(t, written, 1)
			for _, workers := range []int{1, 4} {
				got := runText(t, text, workers, withGap(t), withSurd)
				if !bytes.Equal(trialsOf(t, got), trialsOf(t, want)) {
					t.Errorf("with %d workers the trials are\n%s\nwant\n%s", workers, trialsOf(t, got),
						trialsOf(t, want))
				}
				if !reflect.DeepEqual(got.Histograms, want.Histograms) || !reflect.DeepEqual(got.Plots, want.Plots) {
					t.Error("the figures differ")
				}
				if !slices.Equal(got.Experiment.Functions, []string{"gap"}) {
					t.Errorf("it has used %v", got.Experiment.Functions)
				}
			}
		})
	}
}

// A Go function has no derivative, yet each estimate must lie within 5 standard errors of the exact value.
func TestMethodsDoWithoutTheSlopeOfAGoFunction(t *testing.T) {
	const sizes = "n = 4096\nreplicates = 8\nplain = false\n"
	tail := math.Erfc(3 / math.Sqrt2) // P(|x| > 3) for a standard normal x
	for text, exact := range map[string]float64{
		"integrand = 'gap(z)'\nmethod = ['auto', 'adaptive']\ntarget = { z = 'iid(2, normal(0, 1))' }": 2 /
			math.SqrtPi,
		"integrand = 'gap(x, 0) > 3'\nmethod = ['auto', 'adaptive', 'subset']\ntarget = { x = 'normal(0, 1)' }": tail,
		"integrand = 'gap(x, 0)'\nmethod = ['nuts']\ntarget = { x = 'normal(0, 1)' }":                           math.Sqrt2 / math.SqrtPi,
		"integrand = 'x'\nmethod = ['auto', 'adaptive', 'smc']\n" +
			"target = { x = 'normal(0, 1)', log_likelihood = '-gap(x, 1)^2/2' }": 0.5,
	} {
		for _, row := range runText(t, sizes+text, 2, withGap(t)).Rows {
			if !(math.Abs(row.Estimate.Float64()-exact) <= 5*row.StdError.Float64()) {
				t.Errorf("%s gives %v ± %v, want %v, for\n%s", row.Method, row.Estimate.Float64(),
					row.StdError.Float64(), exact, text)
			}
		}
	}
}

func TestAPanicOfAGoFunctionFailsTheMethodThatNeedsIt(t *testing.T) {
	const x = "\ntarget = { x = 'normal(0, 1)' }"
	// short panics on more than 8 points at once, and idle never writes its result.
	short := spec.WithFunction("short", 1, func(dst []float64, _ [][]float64) {
		copy(dst, make([]float64, 8)[:len(dst)])
	})
	idle := spec.WithFunction("idle", 1, func([]float64, [][]float64) {})
	for text, want := range map[string]string{
		"integrand = 'surd(x)'\nmethod = ['metropolis', 'auto', 'vegas']" +
			x: `) panics with "negative"`,
		"integrand = 'gap(surd(x), 1) > 0.9'\nmethod = ['subset', 'adaptive']" +
			x: "the Go function surd(-",
		"integrand = 'x'\nmethod = ['sir', 'metropolis', 'smc', 'adaptive']\n" +
			"target = { x = 'normal(0, 1)', likelihood = 'surd(x)' }": `panics with "negative"`,
		"integrand = 'sum(surd(x * seq(1, 2500)))'" +
			x: "the Go function surd",
		"integrand = 'surd(x - 0.5)'\ntarget = { x = 'custom(t -> surd(t), 0, 1)' }": `panics with "negative"`,
		"integrand = 's'\n[[process]]\nstart = { s = 1 }\ndraw = { z = 'normal(0, 1)' }\n" +
			"next = { s = 'surd(s + z)' }\nsteps=9": "spoils the next s: the Go function surd(-",
		"integrand = 'sqrt(x - 0.5)'\ntarget = { x = 'custom(t -> surd(pdf(normal(0, t), 1)), 0.1, 1)' }": "is not a number",
		"integrand = 's'\nmethod = ['smc']\n[[process]]\nstart = { s = 1 }\ndraw = { z = 'normal(0, 1)' }\n" +
			"next = { s = 'z' }\nlikelihood = 'surd(s)'\nsteps = 3": "not a number",
		"integrand = 'short(x)'" + x: "on a block of points",
		"integrand = 'idle(x)'" + x:  "is not a number",
	} {
		for _, row := range runText(t, "n = 4000\nreplicates = 2\n"+text, 2, withSurd, withGap(t), short, idle).Rows {
			if row.Error == nil {
				t.Errorf("%s has not failed for\n%s", row.Method, text)
			} else if !strings.Contains(*row.Error, want) {
				t.Errorf("%s fails with %q, want %q", row.Method, *row.Error, want)
			}
		}
	}
}

func TestAPanicOfAGoFunctionFailsItsHistogramAlone(t *testing.T) {
	r := runText(t, "n = 100\nintegrand = 'x'\ntarget = { x = 'normal(0, 1)' }\n[[histogram]]\nof = 'surd(x)'\n"+
		"[[plot]]\nx = 'x'\ny = ['surd(x)', 'surd']", 2, withSurd)
	onlyHistogramFails := r.Rows[0].Error == nil && r.Histograms[0].Error != nil
	plotSaysSo := strings.Contains(r.Plots[0].Chart.Caption, "left out")
	if !onlyHistogramFails || !plotSaysSo {
		t.Errorf("the row has the error %v, the histogram %v, and the plot says %q", r.Rows[0].Error,
			r.Histograms[0].Error, r.Plots[0].Chart.Caption)
	}
}

func TestAPanicInABranchThatIsNotTakenIsHarmless(t *testing.T) {
	const text = "n = 1000\nreplicates = 2\nintegrand = 'if(x > 0, surd(x), 0) + if(1 > 2, surd(-1), 0)'\n" +
		"target = { x = 'normal(0, 1)' }"
	got := runText(t, text, 2, withSurd)
	want := runText(t, strings.ReplaceAll(text, "surd", "sqrt"), 2)
	if !bytes.Equal(trialsOf(t, got), trialsOf(t, want)) {
		t.Error("the trials are not those of sqrt")
	}
}

// Each text is parsed with gap, surd and one extra override, and must be refused with these words and a remedy.
func TestFaultsOfGoFunctions(t *testing.T) {
	const x = "\ntarget = { x = 'normal(0, 1)' }"
	const sound = "integrand = 'x'" + x
	named := func(name string) spec.Override { return spec.WithFunction(name, 1, func([]float64, [][]float64) {}) }
	for _, c := range []struct {
		text  string
		extra spec.Override
		want  string
	}{
		{sound, named("my f"), `"my f" cannot be the name of a Go function`},
		{sound, named(""), `"" cannot be the name`},
		{sound, named("gap"), "gap is given twice"},
		{sound, spec.WithFunction("g", 0, func([]float64, [][]float64) {}), "has the arity 0"},
		{sound, spec.WithFunction("g", 1, nil), "g is nil"},
		{sound, named("x"), "test.toml:2:12: x is declared here, and is a Go function too"},
		{sound + "\nlet = { gap = 't -> t' }", spec.Override{}, "test.toml:3:9: gap is declared here"},
		{sound + "\nparams = { θ = 1 }", named("theta"), "θ is declared here"},
		{"integrand = 's'\n[[process]]\nstart = { s = 1 }\ndraw = { gap = 'normal(0, 1)' }\nnext = { s = 'gap' }\nsteps = 2", spec.Override{}, "gap is declared here"},
		{"integrand = 'gap(x, 1, 2)'" + x, spec.Override{},
			"test.toml:1:14: the Go function gap takes 2 arguments, and is given 3"},
		{"integrand = 'gap([x, 1, 2])'" + x, spec.Override{}, "is given a vector of length 3"},
		{"integrand = 'surd()'" + x, spec.Override{}, "takes 1 argument, and is given 0"},
		{"integrand = 'gap(x, b = 1)'" + x, spec.Override{}, "have no names"},
		{"integrand = 'gap'" + x, spec.Override{}, "this is the Go function gap"},
		{"integrand = 'surdd(x)'" + x, spec.Override{}, "did you mean surd?"},
		{"integrand = 'x + surd(-4)'" + x, spec.Override{},
			`test.toml:1:18: the Go function surd(-4) panics with "negative"`},
		{"integrand = 'sum(x * surd(2400 - seq(1, 2500)))'" + x, spec.Override{}, `surd(-1) panics with "negative"`},
		{"integrand = 'x'\nmethod = ['nuts']\ntarget = { x = 'normal(0, 1)', log_likelihood = '-gap(x, 1)' }",
			spec.Override{}, "Go function gap has no derivative"},
		{"integrand = 'x'\nmethod = ['hmc']\ntarget = { x = 'custom(t -> gap(t, 2), 0, 1)' }", spec.Override{},
			"has no derivative"},
		{"integrand = 'x'\nmethod = ['nuts']\ntarget = { x = 'normal(0, 1)', log_likelihood = '-mean(gap(x, seq(1, " +
			"2500)))' }", spec.Override{}, "has no derivative"},
	} {
		_, err := spec.Parse("test.toml", []byte(c.text), withGap(t), withSurd, c.extra)
		fault, ok := errors.AsType[*spec.Error](err)
		hasRemedy := ok && fault.Diagnostics[0].Remedy != ""
		if !hasRemedy || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q and a remedy", err, c.want)
		}
	}
}

func TestTrialsOfGoCodeAreNeverResumed(t *testing.T) {
	const text = "n = 100\nreplicates = 4\nintegrand = 'gap(x, 1)'\ntarget = { x = 'normal(0, 1)' }"
	experiment := parseText(t, text, withGap(t))
	dir := t.TempDir()
	_, err := run.Experiment(t.Context(), experiment, run.Options{Folder: dir})
	if err != nil {
		t.Fatal(err)
	}
	_, resumed := run.Experiment(t.Context(), experiment, run.Options{Folder: dir, Resume: true})
	_, sharded := run.Shard(t.Context(), experiment, 1, 2, run.Options{Folder: dir})
	for _, err := range []error{resumed, sharded} {
		if err == nil || !strings.Contains(err.Error(), "uses the Go function gap, and mcrun cannot tell") {
			t.Errorf("got %v", err)
		}
	}

	// A function that is supplied but not used is no obstacle, and a formula of the same name gets none of the Go
	// code's trials.
	var calls atomic.Int64
	written := parseText(t, text+"\nlet = { gap = '(a, b) -> a + b' }",
		spec.WithFunction("spare", 1, func([]float64, [][]float64) { calls.Add(1) }))
	for _, want := range []int{0, 4} {
		r, err := run.Experiment(t.Context(), written, run.Options{Folder: dir, Resume: true})
		if err != nil {
			t.Fatal(err)
		}
		usedGoCode := r.Experiment.Functions != nil || calls.Load() > 0
		if r.Timing.Resumed != want || usedGoCode {
			t.Errorf("%d trials are resumed, want %d; it has used %v", r.Timing.Resumed, want, r.Experiment.Functions)
		}
	}
}

func TestTheReportOfAGoFunctionAsksForTheProgram(t *testing.T) {
	markdown, _, err := report.Text(runText(t, "n = 100\nintegrand = 'gap(x, 1)'\ntarget = { x = 'normal(0, 1)' }", 1,
		withGap(t)))
	if err != nil {
		t.Fatal(err)
	}
	isWanted := map[string]bool{
		`\mathrm{gap}`: true,
		"It supplied `gap`, so only that program": true,
		"mcrun run":    false,
		"mcrun verify": false,
	}
	for part, wanted := range isWanted {
		if strings.Contains(string(markdown), part) != wanted {
			t.Errorf("want %q to be there: %v, in\n%s", part, wanted, markdown)
		}
	}
}
