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
	name    string
	text    string
	exact   float64
	options map[string]string
	// unbounded says that a variable's range has no end, at which a closed rule would need a node.
	unbounded bool
}

var problems = []problem{
	{
		name: "an expectation",
		text: `integrand = "exp(x / 2) * (y < 0.5)"
target = { x = "normal(0, 1)", y = "uniform(0, 1)" }
proposal = { x = "normal(0.3, 1.2)" }`,
		exact: math.Exp(1.0/8) / 2,
		options: map[string]string{
			"conditional": `integrand = "exp(x / 2) / 2"`,
			"control":     `controls = [{ formula = "x", mean = 0 }, { formula = "abs(x)", mean = "sqrt(2 / pi)" }]`,
			"stratified":  "strata = 7",
			"gibbs":       `conditionals = { x = "normal(0, 1)", y = "uniform(0, 1)" }`,
		},
		unbounded: true,
	},
	{
		name: "an integral",
		text: `integrand = "x^3 * y"
target = { x = "interval(0, 2)", y = "interval(1, 2)" }
proposal = { x = "laplace(1.3, 1)" }`,
		exact: 6,
		options: map[string]string{
			"conditional": `integrand = "1.5 * x^3"`,
			"control":     `controls = [{ formula = "x", mean = 2 }]`,
			"stratified":  "breaks = [0.5, 1.5]\nallocation = \"optimal\"",
			"gibbs":       `conditionals = { x = "uniform(0, 2)", y = "uniform(1, 2)" }`,
			"metropolis":  `proposal = { x = "laplace(1.3, 1)" }`,
		},
	},
	{
		name: "a posterior",
		text: `integrand = "x^2 + y"
target = { x = "normal(0, 1)", y = "bernoulli(0.25)", log_likelihood = "-(x - 1)^2 / 2 - 900" }
proposal = { x = "normal(0.4, 1)" }`,
		exact: 1,
		options: map[string]string{
			"conditional": `integrand = "x^2 + 0.25"`,
			"control":     `controls = [{ formula = "x", mean = 0.5 }]`,
			"stratified":  "strata = 40\nallocation = \"optimal\"",
			"gibbs":       `conditionals = { x = "normal(0.5, var = 0.5)", y = "bernoulli(0.25)" }`,
		},
		unbounded: true,
	},
}

// tuned stands among the kinds for importance sampling with a tuner.
const tuned = "tuned"

// with writes the experiment file in which the only method combines these kinds.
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

	// Start from the empty combination. Each slot in turn adds its choices to all the combinations so far.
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

// among reports whether any of the names is one of the kinds.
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

// combinationBudget is the n of TestEveryValidCombination.
const combinationBudget = 4096

// Every combination must be unbiased, keep to its budget, and know its own error if its design has one.
func TestEveryValidCombination(t *testing.T) {
	for turn, p := range problems {
		t.Run(p.name, func(t *testing.T) {
			t.Parallel()
			for i, kinds := range validCombinations() {
				if testing.Short() && !inQuickSample(i, kinds, turn) {
					continue
				}
				p.checkCombination(t, kinds)
			}
		})
	}
}

// checkCombination runs the kinds on the problem, or checks that they are refused for the right reason.
func (p problem) checkCombination(t *testing.T, kinds []string) {
	reason := p.refusal(kinds)
	if reason != "" {
		_, err := spec.Parse("test.toml", []byte(p.with(kinds)))
		if err == nil || !strings.Contains(err.Error(), reason) {
			t.Errorf("%v: %v", kinds, err)
		}
		return
	}

	row := &runtest.Untimed(t, p.with(kinds), spec.WithN(combinationBudget),
		spec.WithReplicates(p.replicates(kinds))).Rows[0]
	warnings := unexpectedWarnings(row, kinds)
	if among(kinds, "rectangle", "trapezoid", "simpson", "gauss") {
		// With 63 or 64 nodes an axis, not even a jump costs more than a node's weight.
		accurate := row.RMSE.Float64() < p.exact/64
		deterministic := row.Replicates == 1 && !row.Variance.Known()
		withinBudget := row.Evaluations.Float64() <= combinationBudget
		if !accurate || !deterministic || !withinBudget || len(warnings) > 0 {
			t.Errorf("%v: %+v", kinds, *row)
		}
		return
	}

	z := row.Bias.Float64() / row.StdError.Float64()
	if !(math.Abs(z) < 4.5) {
		t.Errorf("%v: the estimate is %.1f standard errors off", kinds, z)
	}
	checkOwnError(t, row, kinds)

	spent := row.Evaluations.Float64()
	spentAll := spent == combinationBudget
	// Levels of whole chains leave a little of n.
	leftALittle := among(kinds, "subset", "smc") && spent < combinationBudget && spent > 0.97*combinationBudget
	if !spentAll && !leftALittle || len(warnings) > 0 {
		t.Errorf("%v: %v evaluations, warnings %v", kinds, spent, warnings)
	}
}

// usesPointSet reports whether the kinds spread their points evenly, so that the draws are not independent.
func usesPointSet(kinds []string) bool {
	return among(kinds, "lhs", "sobol", "halton", "faure", "niederreiter", "lattice")
}

// replicates returns how many trials the kinds need before their mean is normal.
func (p problem) replicates(kinds []string) int {
	// The integral's weight jumps to 0 at 99.3% of a cell of 1/4096. A point set in that one
	// dimension crosses the jump in 0.7% of its trials, so it takes many.
	weighted := among(kinds, "importance", "self-normalized")
	if usesPointSet(kinds) && !p.unbounded && among(kinds, "conditional") && weighted {
		return 1500
	}
	return 100
}

// unexpectedWarnings returns a row's warnings, without those that a sound method may get here.
func unexpectedWarnings(row *results.Row, kinds []string) []results.Warning {
	// The weights of VEGAS jump, which two points a stratum often miss: their variance is unbiased, as
	// checkOwnError tests, but too rough for an interval.
	roughVariance := among(kinds, "vegas") && among(kinds, "stratified")
	return slices.DeleteFunc(slices.Clone(row.Warnings), func(w results.Warning) bool {
		// The biased warning is set for one experiment. The tests here allow for the many that run.
		return w.Code == results.Biased || w.Code == results.UnderCoverage && roughVariance
	})
}

// checkOwnError checks that a trial has a standard error of its own just where its design allows one, and that this
// agrees with the spread of the trials.
func checkOwnError(t *testing.T, row *results.Row, kinds []string) {
	wantsOwn := !usesPointSet(kinds) && !among(kinds, "subset", "smc", "auto")
	presenceIsWrong := row.MeanStdError.Known() != wantsOwn && kinds[0] != "auto"

	// z is the log of the ratio of the two variances, over its standard error.
	variance := row.Variance.Float64()
	ownVariance := math.Pow(row.MeanStdError.Float64(), 2)
	z := math.Log(variance/ownVariance) * variance / row.MCSE.Variance.Float64()
	sizeIsWrong := wantsOwn && !(math.Abs(z) < 4.5)

	if presenceIsWrong || sizeIsWrong {
		t.Errorf("%v: the trials vary by %v but claim %v", kinds, row.SD.Float64(), row.MeanStdError.Float64())
	}
}

// Any invalid combination holds a pair that is, and a third kind must not hide it.
func TestEveryInvalidCombinationGetsItsReason(t *testing.T) {
	t.Parallel()
	anyReason := regexp.MustCompile("cannot be combined: |is listed twice")
	for _, first := range methods.Kinds() {
		for _, second := range methods.Kinds() {
			kinds := []string{first.Name, second.Name}
			reason := "cannot be combined: both choose the " + first.Slot
			switch {
			case first.Name == second.Name:
				reason = "is listed twice"
			case first.Slot == "alone" || second.Slot == "alone":
				reason = "is a whole method, which stands alone"
			case first.Slot != second.Slot || among(kinds, "antithetic") && among(kinds, "stratified"):
				continue
			}

			lists := [][]string{kinds, {first.Name, "control", second.Name}, {"antithetic", first.Name, second.Name}}
			for _, listed := range lists {
				_, err := spec.Parse("test.toml", []byte(problems[0].with(listed)))
				if len(listed) > 2 {
					reason = "" // the third kind may bring a reason of its own
				}
				if err == nil || !strings.Contains(err.Error(), reason) || !anyReason.MatchString(err.Error()) {
					t.Errorf("%v: %v", listed, err)
				}
			}
		}
	}
}

// At the least budgets, a method either refuses with an n that is enough or gives a finite estimate within n.
func TestSmallBudgets(t *testing.T) {
	t.Parallel()
	p := problems[1]
	advice := regexp.MustCompile(`raise n to at least (\d+)`)
	for i, kinds := range validCombinations() {
		for turn, n := range []int64{1, 2, 3, 4, 7, 15, 29, 161} {
			inSample := len(kinds) <= 1 && turn%2 == 0 || i%48 == 6*turn
			if testing.Short() && !inSample || p.refusal(kinds) != "" {
				continue
			}
			experiment, err := spec.Parse("test.toml", []byte(p.with(kinds)), spec.WithN(n), spec.WithReplicates(12))
			for range 2 { // the pilot and the strata each have their say
				enough := advice.FindStringSubmatch(fmt.Sprint(err))
				if enough != nil {
					n, _ = strconv.ParseInt(enough[1], 10, 64)
					experiment, err = spec.Parse("test.toml", []byte(p.with(kinds)), spec.WithN(n),
						spec.WithReplicates(12))
				}
			}
			if err != nil {
				t.Fatalf("%v at n = %d: %v", kinds, n, err)
			}
			r, err := run.Experiment(t.Context(), experiment, run.Options{NoTiming: true})
			if err != nil || !r.Rows[0].Estimate.Known() || !(r.Rows[0].Evaluations.Float64() <= float64(n)) {
				t.Errorf("%v at n = %d: %+v, %v", kinds, n, r, err)
			}
		}
	}
}

// A trial's allocations, and so its memory, must not grow with n.
func TestTheHotLoopDoesNotAllocate(t *testing.T) {
	// A collection would empty the pools of workspaces.
	gcPercent := debug.SetGCPercent(-1)
	defer debug.SetGCPercent(gcPercent)

	combinations := [][]string{
		{"plain"},
		{"antithetic", "stratified", "importance", "control"},
		{"self-normalized"},
		{"sobol"},
		{"rejection"},
		{"gauss"},
	}
	for _, kinds := range combinations {
		experiment, err := spec.Parse("test.toml", []byte(problems[0].with(kinds)), spec.WithN(2_000, 2_000_000))
		if err != nil {
			t.Fatal(err)
		}
		var allocations []float64
		for _, job := range (*model.Handle)(experiment).Open().Points[0].Methods[0].Jobs {
			allocations = append(allocations, testing.AllocsPerRun(2, func() {
				_, err := job.Run(t.Context(), trial.Request{Key: rng.NewKey(1, ""), Team: trial.Alone{}})
				if err != nil {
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
	kinds := []string{
		"plain", "antithetic", "stratified", "importance", "control", "sobol", tuned, "vegas", "rejection", "sir",
	}
	for _, kind := range kinds {
		b.Run(kind, func(b *testing.B) {
			experiment, err := spec.Parse("test.toml", []byte(problems[0].with([]string{kind})))
			if err != nil {
				b.Fatal(err)
			}
			job := (*model.Handle)(experiment).Open().Points[0].Methods[0].Jobs[0]
			for b.Loop() {
				_, err := job.Run(b.Context(), trial.Request{Key: rng.NewKey(1, ""), Team: trial.Alone{}})
				if err != nil {
					b.Fatal(err)
				}
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N)/float64(job.N), "ns/sample")
		})
	}
}
