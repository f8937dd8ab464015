package run_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/mcrun/mcrun/internal/dev/suite"
	"github.com/mcrun/mcrun/pkg/results"
	"github.com/mcrun/mcrun/pkg/run"
	"github.com/mcrun/mcrun/pkg/spec"
)

func parseText(t testing.TB, text string, overrides ...spec.Override) *spec.Experiment {
	t.Helper()
	experiment, err := spec.Parse("test.toml", []byte(text), overrides...)
	if err != nil {
		t.Fatal(err)
	}
	return experiment
}

func runText(t testing.TB, text string, workers int, overrides ...spec.Override) *results.Results {
	t.Helper()
	options := run.Options{Workers: workers, NoTiming: true}
	r, err := run.Experiment(t.Context(), parseText(t, text, overrides...), options)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// basicKinds has the methods that draw independent points, and one that fails.
const basicKinds = `
integrand = "exp(x) + y"
exact = "exp(1/2) + 1/2"
method = [
  "antithetic", "stratified", "importance", "self-normalized",
  { kind = "conditional", integrand = "exp(x) + 1/2" },
  { kind = "control", controls = [{ formula = "x", mean = 0 }] },
  { name = "optimal", kind = "stratified", breaks = [0, 1], allocation = "optimal" },
  { name = "fails", kind = "plain", integrand = "log(x + 3.5)" },
]
[target]
x = "normal(0, 1)"
y = "uniform(0, 1)"
[proposal]
x = "normal(0.5, 1.2)"
`

// everyKind adds a method for each other way of drawing.
var everyKind = strings.Replace(basicKinds, "method = [\n", `method = [
  "lhs", "sobol", "halton", "faure", "niederreiter", "lattice", "vegas", "rejection", "sir", "metropolis", "rectangle", "gauss",
  { name = "minstd", kind = "plain", generator = "minstd" },
  { kind = "nuts", start = [{ x = -1 }, { x = 2 }, { y = 0.1 }] },
  { name = "independence", kind = "metropolis", proposal = { x = "normal(0.5, 1.2)" } },
  { kind = "gibbs", conditionals = { x = "normal(0, 1)", y = "uniform(0, 1)" } },
  { name = "robbins-monro", kind = "importance", proposal = { x = "normal(mu, s)" }, tune = { mu = 0, s = 1 } },
  { name = "cross-entropy", kind = "importance", proposal = { x = "normal(mu, s)" }, tune = { mu = 0, s = 1 }, tuner = "cross-entropy" },
`, 1)

func TestWorkersChangeNoByte(t *testing.T) {
	t.Parallel()
	// Many small trials share out whole; one large trial is split into chunks.
	sizes := []struct{ n, replicates int }{{1000, 150}, {700_000, 1}, {50_000, 3}}
	if testing.Short() {
		sizes = []struct{ n, replicates int }{{1000, 8}, {40_000, 1}}
	}
	for _, size := range sizes {
		var first map[string][]byte
		for _, workers := range []int{1, 2, 7} {
			if testing.Short() && workers == 2 {
				continue
			}
			r := runText(t, everyKind, workers, spec.WithN(int64(size.n)), spec.WithReplicates(size.replicates))
			files, err := r.Encode()
			if err != nil {
				t.Fatal(err)
			}
			if first == nil {
				first = files
			}
			for name, content := range files {
				if !bytes.Equal(content, first[name]) {
					t.Errorf("%+v: %s differs between 1 and %d workers", size, name, workers)
				}
			}
		}
	}
}

func TestASweepIsItsPointsOnCommonRandomNumbers(t *testing.T) {
	t.Parallel()
	const rest = `n = [100, 300]
replicates = 5
integrand = "sum(x) > c"
method = "antithetic"
target = { x = "iid(d, exponential(1))" }
`
	swept := runText(t, rest+`sweep = { d = [1, 3], c = "[1, 2, 3] * 0.1" }`, 0)
	if len(swept.Rows) != 24 || len(swept.Rates) != 12 {
		t.Fatalf("%d rows and %d rates", len(swept.Rows), len(swept.Rates))
	}
	for point := range 6 {
		d := []float64{1, 3}[point/3]
		c := []float64{0.1, 0.2, 0.3}[point%3]
		for i, want := range runText(t, rest+fmt.Sprintf("params = { d = %v, c = %v }", d, c), 0).Rows {
			got := swept.Rows[4*point+i]
			if got.Params["d"] != d || got.Params["c"] != c || !reflect.DeepEqual(got.Trials, want.Trials) {
				t.Errorf("the row %+v is not that of d = %v and c = %v alone", got.Key, d, c)
			}
		}
	}
}

func TestExpectations(t *testing.T) {
	t.Parallel()
	const experiment = `n = [256, 1024, 4096]
integrand = { smooth = "exp(u)", line = "u", rare = "u < 1e-9" }
exact = { smooth = "e - 1", line = 0.5 }
method = ["antithetic", "sobol", "simpson"]
target = { u = "uniform(0, 1)" }
`
	// The variance of exp(u) is 0.2420, so a plain trial of 4096 errs by 0.007687.
	// Each claim is listed with whether it must pass.
	claims := map[string]bool{
		`method = "plain", estimate = "e - 1"`:                                true,
		`method = "plain", estimate = 1.725`:                                  false,
		`method = "sobol", estimate = 1.718`:                                  true,
		`method = "sobol", estimate = 1.71830`:                                false,
		`method = "sobol", estimate = 1.72`:                                   false,
		`method = "simpson", estimate = "e - 1"`:                              true,
		`method = "simpson", estimate = "e - 1 + 1e-8"`:                       false,
		`method = "antithetic", variance_ratio = 30.93`:                       true,
		`method = "antithetic", variance_ratio = 32`:                          false,
		`method = "antithetic", min_variance_ratio = 30`:                      true,
		`method = "antithetic", min_variance_ratio = 32`:                      false,
		`method = "sobol", min_variance_ratio = 1e7`:                          true,
		`method = "sobol", min_variance_ratio = 4e7`:                          false,
		`method = "sobol", variance_ratio = 5e6`:                              false,
		`method = "plain", max_rmse = 0.0077`:                                 true,
		`method = "plain", max_rmse = 0.0075`:                                 false,
		`method = "sobol", max_rmse = 3e-6`:                                   true,
		`method = "sobol", max_rmse = 1e-6`:                                   false,
		`method = "simpson", max_rmse = 1e-12`:                                true,
		`method = "sobol", slope = -1.5`:                                      true,
		`method = "sobol", slope = -1`:                                        false,
		`method = "plain", warning = "none"`:                                  true,
		`method = "plain", warning = "no-hits"`:                               false,
		`method = "antithetic", integrand = "line", min_variance_ratio = 1e9`: true,
		`method = "antithetic", integrand = "line", variance_ratio = 1e9`:     false,
		`method = "plain", integrand = "rare", warning = "no-hits"`:           true,
		`method = "plain", integrand = "rare", warning = "none"`:              false,
		`method = "plain", integrand = "rare", estimate = 1e-9`:               true,
		`method = "plain", integrand = "rare", estimate = 1e-4`:               false,
		`method = "sobol", integrand = "rare", variance_ratio = 1`:            false,
	}
	texts := slices.Sorted(maps.Keys(claims))
	tables := ""
	for _, claim := range texts {
		if !strings.Contains(claim, "integrand") {
			claim += `, integrand = "smooth"`
		}
		tables += "{ n = 4096, " + claim + " },\n"
	}
	for i, e := range runText(t, experiment+"expect = [\n"+tables+"]", 0).Expectations[:len(texts)] {
		if e.Passed != claims[texts[i]] {
			t.Errorf("%s: passed is %v, with %s", texts[i], e.Passed, e.Found)
		}
	}
}

func TestTrialsDependOnNothingElse(t *testing.T) {
	t.Parallel()
	const alone = `n = 5000
replicates = 5
integrand = { a = "x^2" }
method = "antithetic"
target = { x = "normal(0, 1)" }`
	const crowded = `n = [100, 5000]
replicates = 9
integrand = { b = "x * w", a = "x^2" }
method = ["stratified", "antithetic"]
target = { w = "uniform(0, 1)", x = "normal(0, 1)" }`
	find := func(r *results.Results) []results.Trial {
		for _, row := range r.Rows {
			if row.Method == "antithetic" && row.Integrand == "a" && row.N == 5000 {
				return row.Trials[:5]
			}
		}
		t.Fatal("no such row")
		return nil
	}
	want := find(runText(t, alone, 0))
	got := find(runText(t, crowded, 0))
	if !reflect.DeepEqual(got, want) {
		t.Errorf("other methods, integrands, variables, budgets and replicates changed the trials:\n%v\n%v", got, want)
	}
	if got := find(runText(t, alone, 0, spec.WithSeed(0))); got[0] == want[0] {
		t.Error("the seed changed nothing")
	}
}

// TestSummariesAreCalibrated repeats a whole experiment over many seeds. Each
// reported standard error must match the spread of its figure, and each interval cover as it claims.
func TestSummariesAreCalibrated(t *testing.T) {
	suite.Long(t)
	t.Parallel()
	const seeds = 600.0
	const text = `n = 64
replicates = 100
integrand = "exp(u)"
exact = "e - 1"
method = "antithetic"
target = { u = "uniform(0, 1)" }`
	variance := (math.Exp(2)-1)/2 - (math.E-1)*(math.E-1)
	const ratio = 30.93109216046
	// holds counts 1 for an interval that covers x.
	holds := func(i results.Interval, x float64) float64 {
		if i.Low.Float64() <= x && x <= i.High.Float64() {
			return 1
		}
		return 0
	}
	type reportedFigure struct {
		value    float64
		truth    float64
		stdError float64
	}

	var estimatesCovered, ratiosCovered float64
	squaredErrors := map[string]float64{}
	reported := map[string]float64{}
	for seed := range int64(seeds) {
		r := runText(t, text, 1, spec.WithSeed(seed))
		plain := r.Rows[0]
		estimatesCovered += holds(*plain.Interval, math.E-1)
		ratiosCovered += holds(r.Rows[1].VarianceRatio.Interval, ratio)
		for name, figure := range map[string]reportedFigure{
			"bias":     {plain.Bias.Float64(), 0, plain.MCSE.Bias.Float64()},
			"variance": {plain.Variance.Float64(), variance / 64, plain.MCSE.Variance.Float64()},
			"rmse":     {plain.RMSE.Float64(), math.Sqrt(variance / 64), plain.MCSE.RMSE.Float64()},
			"coverage": {plain.Coverage.Float64(), 0.95, plain.MCSE.Coverage.Float64()},
		} {
			squaredErrors[name] += (figure.value - figure.truth) * (figure.value - figure.truth)
			reported[name] += figure.stdError * figure.stdError
		}
	}
	for name, covered := range map[string]float64{"estimate": estimatesCovered, "variance ratio": ratiosCovered} {
		if share := covered / seeds; math.Abs(share-0.95) > 4*math.Sqrt(0.95*0.05/seeds) {
			t.Errorf("the interval of the %s covers %.3f", name, share)
		}
	}
	for name := range reported {
		if actual := squaredErrors[name] / reported[name]; math.Abs(actual-1) > 4*math.Sqrt(2.0/seeds) {
			t.Errorf("the squared error of the %s is %.2f times what its MCSE says", name, actual)
		}
	}
}

func TestTrialsThatAgreeByChanceAreNotExact(t *testing.T) {
	t.Parallel()
	const text = `n = 200
replicates = 2
integrand = "x"
target = { x = "bernoulli(0.5)" }`
	agreed := 0
	for seed := range int64(200) { // two such trials agree once in 25 seeds
		row := runText(t, text, 1, spec.WithSeed(seed)).Rows[0]
		if math.Abs(row.Trials[0].Estimate.Float64()-row.Trials[1].Estimate.Float64()) > 1e-9 {
			continue
		}
		agreed++
		want := math.Sqrt(0.25 / 400)
		rightError := math.Abs(row.StdError.Float64()/want-1) < 0.05
		if row.Warns(results.ZeroVariance) || row.Variance.Known() || !rightError {
			t.Errorf("seed %d: standard error %v, variance %v, warnings %v",
				seed, row.StdError, row.Variance, row.Warnings)
		}
	}
	if agreed == 0 {
		t.Error("no trials agreed, so nothing was tested")
	}
}

// Only the stratum that holds the jump varies, and its two points often agree.
func TestThinStrataAreNeverTakenForExact(t *testing.T) {
	t.Parallel()
	const text = "integrand = 'x > 1'\nreplicates = 1\nmethod = 'stratified'\ntarget = { x = 'normal()' }"
	unknown := 0
	for seed := range int64(20) {
		row := runText(t, text, 1, spec.WithSeed(seed)).Rows[1]
		if !row.StdError.Known() {
			unknown++
		} else if row.StdError.Float64() < 1e-5 {
			t.Errorf("seed %d: the standard error is %v", seed, row.StdError)
		}
	}
	if unknown == 0 {
		t.Error("the points never agreed, so nothing was tested")
	}
}

func TestFailureNamesTheFormulaAndThePoint(t *testing.T) {
	t.Parallel()
	for _, c := range []struct{ integrand, target, want string }{
		{"log(x)", `x = "0 - bernoulli(1)"`, "the integrand log(x) is not a number at x = -1;"},
		{"y / x", `x = "bernoulli(0)", y = "2 + bernoulli(0)"`, "the integrand y / x is infinite at x = 0, y = 2;"},
		{
			"x",
			`x = "bernoulli(1)", density = "x - 3"`,
			"the weight from density = x - 3 is not a number at x = 1: a density cannot be negative",
		},
		{
			"x",
			`s = "1 - 2 * bernoulli(0.5)", x = "normal(0, s)"`,
			"at s = -1, x = NaN: sd of normal must be positive and finite",
		},
		{"1e308", `x = "interval(0, 100)"`, "the estimate is about 1e310, too large"},
	} {
		row := runText(t, fmt.Sprintf("integrand = %q\ntarget = { %s }", c.integrand, c.target), 0).Rows[0]
		if row.Error == nil || !strings.Contains(*row.Error, c.want) || row.Estimate.Known() {
			t.Errorf("%s: got %+v, want the error %q", c.integrand, row, c.want)
		}
	}
}

// The point in a message must be the very one at fault, however deep in a trial it lies.
func TestFailureReplaysTheRightPoint(t *testing.T) {
	t.Parallel()
	const text = `n = 1e6
integrand = "y * sqrt(4.3 - x)"
method = ["antithetic", ["stratified", "antithetic"]]
target = { y = "uniform(0, 1)", x = "normal(0, 1)" }`
	for _, row := range runText(t, text, 0).Rows {
		if row.Error == nil {
			t.Fatalf("%s did not fail", row.Method)
		}
		_, point, _ := strings.Cut(*row.Error, ", x = ")
		point, _, _ = strings.Cut(point, ";")
		if parse(t, point) <= 4.3 {
			t.Errorf("%s: %s", row.Method, *row.Error)
		}
	}
}

func TestRunningEstimateEndsAtTheResult(t *testing.T) {
	t.Parallel()
	for _, row := range runText(t, basicKinds, 0, spec.WithN(3000), spec.WithReplicates(30)).Rows {
		steps := row.Figures.Running
		if row.Error != nil {
			continue
		}
		for i, step := range steps {
			if i > 0 && step.Evaluations <= steps[i-1].Evaluations {
				t.Errorf("%s: evaluations go from %d to %d", row.Method, steps[i-1].Evaluations, step.Evaluations)
			}
			if step.Evaluations == 3000 && step.Estimate != row.Trials[0].Estimate {
				t.Errorf("%s: at n the curve is not the first trial", row.Method)
			}
		}
		if last := steps[len(steps)-1]; last.Evaluations != 90_000 || last.Estimate != row.Estimate {
			t.Errorf("%s ends at %+v, but its estimate is %v", row.Method, last, row.Estimate)
		}
	}
}

func TestPlacementShowsTheProposal(t *testing.T) {
	t.Parallel()
	r := runFile(t, "../../experiments/six-sigma.toml")
	plain := r.Rows[0].Figures.Placement
	importance := r.Rows[1].Figures.Placement
	// For the proposal normal(6, 1), the effective share is Φ(−6)² / (e³⁶·Φ(−12)). Its standard error is 0.002.
	if plain.Useful != 0 || math.Abs(importance.Useful-0.12709) > 0.01 {
		t.Errorf("effective shares %v and %v", plain.Useful, importance.Useful)
	}
	width := (importance.High - importance.Low) / float64(len(importance.Contribution))
	for i, share := range importance.Contribution {
		if end := importance.Low + width*float64(i+1); end < 6 && share != 0 {
			t.Errorf("the bin that ends at %v contributes %v", end, share)
		}
	}
}

func TestEfficiencyIsTheRatioTimesTheSpeed(t *testing.T) {
	t.Parallel()
	r := must(run.Experiment(t.Context(), parseText(t, basicKinds, spec.WithN(2000)), run.Options{}))(t)
	for i, row := range r.Rows[:len(r.Rows)-1] {
		timing := r.Timing.Rows[i]
		want := row.Gain().Value.Float64() * r.Timing.Rows[0].CPUSeconds.Float64() / timing.CPUSeconds.Float64()
		if timing.Method != row.Method || !(math.Abs(timing.Efficiency.Value.Float64()/want-1) < 1e-12) {
			t.Errorf("%s: %+v, want efficiency %v", row.Method, timing, want)
		}
	}
}

func TestProgressAndCancelling(t *testing.T) {
	t.Parallel()
	var last run.Progress
	options := run.Options{Progress: func(p run.Progress) {
		if p.Done < last.Done || p.Done > p.Total {
			t.Errorf("progress went from %+v to %+v", last, p)
		}
		last = p
	}}
	_, err := run.Experiment(t.Context(), parseText(t, basicKinds, spec.WithN(1001)), options)
	if err != nil {
		t.Fatal(err)
	}
	if want := int64(9 * 200 * 1001); last.Done != want || last.Total != want {
		t.Errorf("progress ended at %+v, want %d", last, want)
	}

	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	endless := parseText(t, basicKinds, spec.WithN(1e12))
	r, err := run.Experiment(ctx, endless, run.Options{Progress: func(run.Progress) { cancel() }})
	if r != nil || !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled run gave %v, %v", r, err)
	}
	_, err = run.Experiment(t.Context(), &spec.Experiment{}, run.Options{})
	if err == nil {
		t.Error("an experiment that was never loaded ran")
	}
}
