package results_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/mcrun/mcrun/internal/dev/runtest"
	"github.com/mcrun/mcrun/pkg/results"
)

// significance is the level of the comparisons.
const significance = 0.01

// variant is an experiment on a uniform u, with one method. By default it integrates exp(u), and has the default seed
// and number of replicates.
type variant struct {
	kind, integrand  string
	seed, replicates int
}

// run returns its results as one side of a comparison. The method is called plain whatever its kind, so that the rows
// of any two variants are paired.
func (v variant) run(t *testing.T) map[string]*results.Results {
	t.Helper()
	text := "n = 256\nintegrand = 'exp(u)'\ntarget = { u = 'uniform(0, 1)' }\n"
	if v.seed != 0 {
		text += fmt.Sprintf("seed = %d\n", v.seed)
	}
	if v.replicates != 0 {
		text += fmt.Sprintf("replicates = %d\n", v.replicates)
	}
	text += fmt.Sprintf("[[method]]\nname = 'plain'\nkind = '%s'\n", v.kind)
	if v.integrand != "" {
		text += fmt.Sprintf("integrand = '%s'\n", v.integrand)
	}
	return map[string]*results.Results{"": runtest.Run(t, text)}
}

func isRegression(v results.Verdict) bool {
	return v == results.Moved || v == results.VarianceGrew || v == results.Lost
}

// Each case runs an experiment before and after a change whose effect is known, and holds the verdicts against it.
func TestVerdicts(t *testing.T) {
	type verdicts = []results.Verdict
	plain := variant{kind: "plain"}
	sobol := variant{kind: "sobol"}
	simpson := variant{kind: "simpson"}
	// Stretching the integrand about its mean by √2 doubles the variance.
	const doubled = "e - 1 + sqrt(2) * (exp(u) - e + 1)"
	for _, c := range []struct {
		name          string
		before, after variant
		want          verdicts
	}{
		{
			name:   "no change",
			before: plain,
			after:  plain,
			want:   verdicts{results.Identical},
		},
		{
			name:   "more replicates",
			before: plain,
			after:  variant{kind: "plain", replicates: 300},
			want:   verdicts{results.Identical},
		},
		{
			name:   "the same function but for rounding",
			before: plain,
			after:  variant{kind: "plain", integrand: "exp(u / 3)^3"},
			want:   verdicts{results.Identical},
		},
		{
			name:   "another seed",
			before: plain,
			after:  variant{kind: "plain", seed: 2},
			want:   verdicts{results.NoDifference},
		},
		{
			name:   "other draws of the same law",
			before: plain,
			after:  variant{kind: "plain", integrand: "exp(1 - u)"},
			want:   verdicts{results.NoDifference},
		},
		{
			name:   "a shift, with another seed",
			before: plain,
			after:  variant{kind: "plain", integrand: "exp(u) + 0.03", seed: 2},
			want:   verdicts{results.Moved},
		},
		{
			name:   "paired trials show a shift of a twentieth of a standard error",
			before: plain,
			after:  variant{kind: "plain", integrand: "exp(u) + 1e-4"},
			want:   verdicts{results.Moved},
		},
		{
			name:   "more variance about a huge mean",
			before: variant{kind: "plain", integrand: "1e9 + u"},
			after:  variant{kind: "plain", integrand: "1e9 + 0.5 + 2 * (u - 0.5)"},
			want:   verdicts{results.VarianceGrew},
		},
		{
			name:   "twice the variance, with another seed",
			before: plain,
			after:  variant{kind: "plain", integrand: doubled, seed: 2},
			want:   verdicts{results.VarianceGrew},
		},
		{
			name:   "twice the variance of Sobol points",
			before: sobol,
			after:  variant{kind: "sobol", integrand: doubled},
			want:   verdicts{results.VarianceGrew},
		},
		{
			name:   "a better method",
			before: plain,
			after:  variant{kind: "antithetic"},
			want:   verdicts{results.VarianceShrank},
		},
		{
			name:   "another mean and a worse method",
			before: sobol,
			after:  variant{kind: "plain", integrand: "2 * exp(u)"},
			want:   verdicts{results.Moved, results.VarianceGrew},
		},
		{
			name:   "too few replicates to tell",
			before: variant{kind: "sobol", replicates: 8},
			after:  variant{kind: "sobol", replicates: 8, seed: 2},
			want:   verdicts{results.Unclear},
		},
		{
			name:   "one replicate",
			before: variant{kind: "plain", replicates: 1},
			after:  variant{kind: "plain", replicates: 1, seed: 2},
			want:   verdicts{results.Unclear},
		},
		{
			name:   "a rule that uses no seed",
			before: simpson,
			after:  variant{kind: "simpson", seed: 2},
			want:   verdicts{results.Identical},
		},
		{
			name:   "another rule",
			before: simpson,
			after:  variant{kind: "trapezoid"},
			want:   verdicts{results.Moved},
		},
		{
			name:   "an exact method, with another seed",
			before: variant{kind: "antithetic", integrand: "u"},
			after:  variant{kind: "antithetic", integrand: "u", seed: 2},
			want:   verdicts{results.NoDifference},
		},
		{
			name:   "an exact method gives way to one that is not",
			before: variant{kind: "antithetic", integrand: "u"},
			after:  variant{kind: "plain", integrand: "u"},
			want:   verdicts{results.VarianceGrew},
		},
		{
			name:   "the method now fails",
			before: plain,
			after:  variant{kind: "plain", integrand: "log(u - 0.5)"},
			want:   verdicts{results.Lost},
		},
		{
			name:   "the event is no longer hit",
			before: plain,
			after:  variant{kind: "plain", integrand: "u > 1"},
			want:   verdicts{results.Lost},
		},
		{
			name:   "a sure event becomes impossible",
			before: variant{kind: "plain", integrand: "u < 2"},
			after:  variant{kind: "plain", integrand: "u > 2"},
			want:   verdicts{results.Moved},
		},
		{
			name:   "an impossible event becomes common",
			before: variant{kind: "plain", integrand: "u > 2"},
			after:  variant{kind: "plain", integrand: "u > 0.5"},
			want:   verdicts{results.Moved},
		},
		{
			name:   "a constant 0 gives way to a function",
			before: variant{kind: "plain", integrand: "u * (u > 2)"},
			after:  plain,
			want:   verdicts{results.Moved},
		},
		{
			name:   "a heavy tail gives way to a constant 0",
			before: variant{kind: "plain", integrand: "u^-0.85"},
			after:  variant{kind: "plain", integrand: "u * (u > 2)"},
			want:   verdicts{results.Lost},
		},
		{
			name:   "one replicate shows a far larger variance",
			before: variant{kind: "plain", integrand: "u", replicates: 1},
			after:  variant{kind: "plain", integrand: "100 * u - 49.5", replicates: 1},
			want:   verdicts{results.VarianceGrew},
		},
		{
			name:   "the method no longer fails",
			before: variant{kind: "plain", integrand: "log(u - 0.5)"},
			after:  plain,
			want:   verdicts{results.Added},
		},
	} {
		comparison := results.Compare(c.before.run(t), c.after.run(t), significance)
		row := comparison.Rows[0]
		if !slices.Equal(row.Verdicts, c.want) {
			t.Errorf("%s: the verdicts are %v, want %v", c.name, row.Verdicts, c.want)
		}
		wantRegressed := slices.ContainsFunc(c.want, isRegression)
		if comparison.Regressed != wantRegressed {
			t.Errorf("%s: Regressed is %v, want %v", c.name, comparison.Regressed, wantRegressed)
		}
		asksForReplicates := row.Replicates > 0
		isUnclear := c.want[0] == results.Unclear
		if asksForReplicates != isUnclear {
			t.Errorf("%s: it asks for %d replicates, want some if and only if it is unclear", c.name, row.Replicates)
		}
	}
}

// shortPeriodRun makes up one side of a comparison, from the estimates of its trials. Its row has the warning
// short-period, and so a standard error but no SD.
func shortPeriodRun(estimates ...float64) map[string]*results.Results {
	row := results.Row{
		Key:        results.Key{Method: "plain", N: 100},
		Replicates: len(estimates),
		Estimate:   results.NumberOf(0.5),
		StdError:   results.NumberOf(0.05),
		Warnings:   []results.Warning{{Code: results.ShortPeriod}},
	}
	for _, estimate := range estimates {
		row.Trials = append(row.Trials, results.Trial{Estimate: results.NumberOf(estimate), Evaluations: 100})
	}
	return map[string]*results.Results{"": {Rows: []results.Row{row}}}
}

func TestRowsWithoutAnSDAreCompared(t *testing.T) {
	before := shortPeriodRun(0.4, 0.6, 0.45, 0.55)
	after := shortPeriodRun(0.41, 0.59, 0.44, 0.56)
	comparison := results.Compare(before, after, significance)
	if comparison.Regressed || !comparison.Rows[0].VariancePValue.Known() {
		t.Errorf("got %+v, want a test of the variances and no regression", comparison.Rows[0])
	}
}
