package methods_test

import (
	"fmt"
	"maps"
	"math"
	"regexp"
	"runtime/debug"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/mcrun/mcrun/internal/dev/runtest"
	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/methods"
	"github.com/mcrun/mcrun/pkg/results"
	"github.com/mcrun/mcrun/pkg/run"
	"github.com/mcrun/mcrun/pkg/spec"
)

// problem is an experiment with a known answer, and the options that each kind needs in it.
type problem struct {
	name, text string
	exact      float64
	options    map[string]string
	// unbounded says that a variable's range has no end, at which a closed rule would need a node.
	unbounded bool
}

var problems = []problem{
	{"an expectation", `integrand = "exp(x / 2) * (y < 0.5)"
target = { x = "normal(0, 1)", y = "uniform(0, 1)" }
proposal = { x = "normal(0.3, 1.2)" }`, math.Exp(1.0/8) / 2, map[string]string{
		"conditional": `integrand = "exp(x / 2) / 2"`, "control": `controls = [{ formula = "x", mean = 0 }, { formula = "abs(x)", mean = "sqrt(2 / pi)" }]`,
		"stratified": "strata = 7", "gibbs": `conditionals = { x = "normal(0, 1)", y = "uniform(0, 1)" }`,
	}, true},
	{"an integral", `integrand = "x^3 * y"
target = { x = "interval(0, 2)", y = "interval(1, 2)" }
proposal = { x = "laplace(1.3, 1)" }`, 6, map[string]string{
		"conditional": `integrand = "1.5 * x^3"`, "control": `controls = [{ formula = "x", mean = 2 }]`,
		"stratified": "breaks = [0.5, 1.5]\nallocation = \"optimal\"", "gibbs": `conditionals = { x = "uniform(0, 2)", y = "uniform(1, 2)" }`,
		"metropolis": `proposal = { x = "laplace(1.3, 1)" }`,
	}, false},
	{"a posterior", `integrand = "x^2 + y"
target = { x = "normal(0, 1)", y = "bernoulli(0.25)", log_likelihood = "-(x - 1)^2 / 2 - 900" }
proposal = { x = "normal(0.4, 1)" }`, 1, map[string]string{
		"conditional": `integrand = "x^2 + 0.25"`, "control": `controls = [{ formula = "x", mean = 0.5 }]`,
		"stratified": "strata = 40\nallocation = \"optimal\"", "gibbs": `conditionals = { x = "normal(0.5, var = 0.5)", y = "bernoulli(0.25)" }`,
	}, true},
}

// tuned stands among the kinds for importance sampling with a tuner.
const tuned = "tuned"

func (p problem) with(kinds []string) string {
	listed := strings.Replace(strings.Join(kinds, "+"), tuned, "importance", 1)
	text := fmt.Sprintf("exact = %v\n%s\n[[method]]\nname = \"plain\"\nkind = %q\n", p.exact, p.text, listed)
	for _, kind := range slices.Compact(slices.Sorted(slices.Values(kinds))) {
		text += p.options[kind] + "\n"
	}
	if slices.Contains(kinds, tuned) {
		text += "proposal = { x = \"laplace(mu, 1)\" }\ntune = { mu = { start = 0, min = -1, max = 2 } }\n"
	}
	if among(kinds, tuned, "vegas", "adaptive") {
		text = strings.Replace(text, "breaks = [0.5, 1.5]", "strata = 3", 1)
	}
	return text
}

// refusal is a part of the message for kinds that cannot serve, and else empty.
func (p problem) refusal(kinds []string) string {
	switch {
	case among(kinds, "trapezoid", "simpson") && p.unbounded:
		return "which is infinite"
	case among(kinds, "nuts", "hmc") && strings.Contains(p.text, "bernoulli"):
		return "y is discrete"
	case among(kinds, "smc") && !strings.Contains(p.text, "likelihood"):
		return "needs a target with a factor"
	case among(kinds, "subset") && !strings.Contains(p.text, "<"):
		return "the integrand has none"
	}
	return ""
}

// validCombinations follows the rule of the manual: at most one kind from each slot, or one that stands alone.
func validCombinations() (valid [][]string) {
	slots := map[string][][]string{"points": {{"antithetic", "stratified"}}, "measure": {{tuned}}}
	for _, kind := range methods.Kinds() {
		slots[kind.Slot] = append(slots[kind.Slot], []string{kind.Name})
	}
	valid = [][]string{nil}
	for _, slot := range slices.Sorted(maps.Keys(slots)) {
		if slot == "alone" {
			continue
		}
		for _, earlier := range valid {
			for _, choice := range slots[slot] {
				valid = append(valid, slices.Concat(earlier, choice))
			}
		}
	}
	return slices.Concat(valid[1:], slots["alone"])
}

func among(kinds []string, names ...string) bool {
	return slices.ContainsFunc(kinds, func(kind string) bool { return slices.Contains(names, kind) })
}

// inQuickSample gives each single kind to one problem, and every eighth combination too.
func inQuickSample(index int, kinds []string, problem int) bool {
	if len(kinds) == 1 {
		return index%len(problems) == problem
	}
	return index%(8*len(problems)) == problem
}

// Every combination must be unbiased, keep to its budget, and know its own error if its design has one.
func TestEveryValidCombination(t *testing.T) {
	const n = 4096
	for turn, p := range problems {
		t.Run(p.name, func(t *testing.T) {
			t.Parallel()
			for i, kinds := range validCombinations() {
				if testing.Short() && !inQuickSample(i, kinds, turn) {
					continue
				}
				if reason := p.refusal(kinds); reason != "" {
					if _, err := spec.Parse("test.toml", []byte(p.with(kinds))); err == nil || !strings.Contains(err.Error(), reason) {
						t.Errorf("%v: %v", kinds, err)
					}
					continue
				}
				// The integral's weight jumps to 0 at 99.3% of a cell of 1/4096. A point set in that one
				// dimension crosses the jump in 0.7% of its trials, so it takes many before their mean is normal.
				replicates, evenly := 100, among(kinds, "lhs", "sobol", "halton", "faure", "niederreiter", "lattice")
				if evenly && !p.unbounded && among(kinds, "conditional") && among(kinds, "importance", "self-normalized") {
					replicates = 1500
				}
				row := runtest.Run(t, p.with(kinds), spec.WithN(n), spec.WithReplicates(replicates)).Rows[0]
				// The biased warning is set for one experiment. The tests here allow for the many that run.
				// The weights of VEGAS jump, which two points a stratum often miss: their variance is unbiased, as is tested below, but too rough for an interval.
				others := slices.DeleteFunc(row.Warnings, func(w results.Warning) bool {
					return w.Code == results.Biased || w.Code == results.UnderCoverage && among(kinds, "vegas") && among(kinds, "stratified")
				})
				if among(kinds, "rectangle", "trapezoid", "simpson", "gauss") {
					// With 63 or 64 nodes an axis, not even a jump costs more than a node's weight.
					if !(row.RMSE.Float64() < p.exact/64) || row.Replicates != 1 || row.Variance.Known() || !(row.Evaluations.Float64() <= n) || len(others) > 0 {
						t.Errorf("%v: %+v", kinds, row)
					}
					continue
				}
				if z := row.Bias.Float64() / row.StdError.Float64(); !(math.Abs(z) < 4.5) {
					t.Errorf("%v: the estimate is %.1f standard errors off", kinds, z)
				}
				ownVariance := math.Pow(row.MeanStdError.Float64(), 2)
				z := math.Log(row.Variance.Float64()/ownVariance) * row.Variance.Float64() / row.MCSE.Variance.Float64()
				staged, own := among(kinds, "subset", "smc"), !evenly && !among(kinds, "subset", "smc", "auto")
				if row.MeanStdError.Known() != own && kinds[0] != "auto" || own && !(math.Abs(z) < 4.5) {
					t.Errorf("%v: the trials vary by %v but claim %v", kinds, row.SD.Float64(), row.MeanStdError.Float64())
				}
				// Stages of whole chains leave a little of n.
				if spent := row.Evaluations.Float64(); spent != n && !(staged && spent < n && spent > 0.97*n) || len(others) > 0 {
					t.Errorf("%v: %v evaluations, warnings %v", kinds, row.Evaluations.Float64(), others)
				}
			}
		})
	}
}

// Any invalid combination holds a pair that is, and a third kind must not hide it.
func TestEveryInvalidCombinationGetsItsReason(t *testing.T) {
	t.Parallel()
	for _, first := range methods.Kinds() {
		for _, second := range methods.Kinds() {
			kinds, reason := []string{first.Name, second.Name}, "cannot be combined: both choose the "+first.Slot
			switch {
			case first.Name == second.Name:
				reason = "is listed twice"
			case first.Slot == "alone" || second.Slot == "alone":
				reason = "is a whole method, which stands alone"
			case first.Slot != second.Slot || among(kinds, "antithetic") && among(kinds, "stratified"):
				continue
			}
			for _, listed := range [][]string{kinds, {first.Name, "control", second.Name}, {"antithetic", first.Name, second.Name}} {
				_, err := spec.Parse("test.toml", []byte(problems[0].with(listed)))
				if len(listed) > 2 {
					reason = ""
				}
				if err == nil || !strings.Contains(err.Error(), reason) || !regexp.MustCompile("cannot be combined: |is listed twice").MatchString(err.Error()) {
					t.Errorf("%v: %v", listed, err)
				}
			}
		}
	}
}

// At the least budgets, a method either refuses with an n that is enough or gives a finite estimate within n.
func TestSmallBudgets(t *testing.T) {
	t.Parallel()
	p, advice := problems[1], regexp.MustCompile(`raise n to at least (\d+)`)
	for i, kinds := range validCombinations() {
		for turn, n := range []int64{1, 2, 3, 4, 7, 15, 29, 161} {
			if testing.Short() && i%24 != 3*turn && len(kinds) > 1 || p.refusal(kinds) != "" {
				continue
			}
			experiment, err := spec.Parse("test.toml", []byte(p.with(kinds)), spec.WithN(n), spec.WithReplicates(12))
			for range 2 { // the pilot and the strata each have their say
				if enough := advice.FindStringSubmatch(fmt.Sprint(err)); enough != nil {
					n, _ = strconv.ParseInt(enough[1], 10, 64)
					experiment, err = spec.Parse("test.toml", []byte(p.with(kinds)), spec.WithN(n), spec.WithReplicates(12))
				}
			}
			if err != nil {
				t.Fatalf("%v at n = %d: %v", kinds, n, err)
			}
			r, err := run.Experiment(t.Context(), experiment, run.Options{})
			if err != nil || !r.Rows[0].Estimate.Known() || !(r.Rows[0].Evaluations.Float64() <= float64(n)) {
				t.Errorf("%v at n = %d: %+v, %v", kinds, n, r, err)
			}
		}
	}
}

// A trial's allocations, and so its memory, must not grow with n.
func TestTheHotLoopDoesNotAllocate(t *testing.T) {
	defer debug.SetGCPercent(debug.SetGCPercent(-1)) // a collection would empty the pools of workspaces
	for _, kinds := range [][]string{{"plain"}, {"antithetic", "stratified", "importance", "control"}, {"self-normalized"}, {"sobol"}, {"rejection"}, {"gauss"}} {
		experiment, err := spec.Parse("test.toml", []byte(problems[0].with(kinds)), spec.WithN(2_000, 2_000_000))
		if err != nil {
			t.Fatal(err)
		}
		var allocations []float64
		for _, job := range (*model.Handle)(experiment).Open().Points[0].Methods[0].Jobs {
			allocations = append(allocations, testing.AllocsPerRun(2, func() {
				if _, err := job.Run(t.Context(), trial.Request{Key: rng.NewKey(1, ""), Team: trial.Alone{}}); err != nil {
					t.Error(err)
				}
			}))
		}
		if allocations[1] > allocations[0] {
			t.Errorf("%v: %v allocations at n = 2e3, and %v at 2e6", kinds, allocations[0], allocations[1])
		}
	}
}

func BenchmarkTrial(b *testing.B) {
	for _, kinds := range [][]string{{"plain"}, {"antithetic"}, {"stratified"}, {"importance"}, {"control"}, {"sobol"}, {tuned}, {"vegas"}, {"rejection"}, {"sir"}} {
		b.Run(kinds[0], func(b *testing.B) {
			experiment, err := spec.Parse("test.toml", []byte(problems[0].with(kinds)))
			if err != nil {
				b.Fatal(err)
			}
			job := (*model.Handle)(experiment).Open().Points[0].Methods[0].Jobs[0]
			for b.Loop() {
				if _, err := job.Run(b.Context(), trial.Request{Key: rng.NewKey(1, ""), Team: trial.Alone{}}); err != nil {
					b.Fatal(err)
				}
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N)/float64(job.N), "ns/sample")
		})
	}
}
