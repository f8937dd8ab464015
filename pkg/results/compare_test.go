package results_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/mcrun/mcrun/internal/dev/runtest"
	"github.com/mcrun/mcrun/pkg/results"
)

// Each case runs an experiment before and after a change whose effect is known, and holds the verdicts against it.
func TestVerdicts(t *testing.T) {
	type verdicts = []results.Verdict
	// A change is the keys of the method, and then any settings of the file, each after a semicolon.
	experiment := func(change string) map[string]*results.Results {
		method, settings, _ := strings.Cut(change, ";")
		text := strings.ReplaceAll(settings, ";", "\n") +
			"\nn = 256\nintegrand = 'exp(u)'\ntarget = { u = 'uniform(0, 1)' }\nmethod = [{ name = 'plain', " +
			method + " }]"
		return map[string]*results.Results{"": runtest.Run(t, text)}
	}
	const (
		plain   = "kind = 'plain'"
		sobol   = "kind = 'sobol'"
		simpson = "kind = 'simpson'"
	)
	// Stretching the integrand about its mean by √2 doubles the variance.
	const doubled = ", integrand = 'e - 1 + sqrt(2) * (exp(u) - e + 1)'"
	for _, c := range []struct {
		before, after string
		want          verdicts
	}{
		{plain, plain, verdicts{results.Identical}},
		{plain, plain + ";replicates = 300", verdicts{results.Identical}},
		{plain, plain + ", integrand = 'exp(u / 3)^3'", verdicts{results.Identical}},
		{plain, plain + ";seed = 2", verdicts{results.NoDifference}},
		{plain, plain + ", integrand = 'exp(1 - u)'", verdicts{results.NoDifference}},
		{plain, plain + ", integrand = 'exp(u) + 0.03';seed = 2", verdicts{results.Moved}},
		// Paired trials show a shift of a twentieth of a standard error.
		{plain, plain + ", integrand = 'exp(u) + 1e-4'", verdicts{results.Moved}},
		{plain + ", integrand = '1e9 + u'", plain + ", integrand = '1e9 + 0.5 + 2 * (u - 0.5)'",
			verdicts{results.VarianceGrew}},
		{plain, plain + doubled + ";seed = 2", verdicts{results.VarianceGrew}},
		{sobol, sobol + doubled, verdicts{results.VarianceGrew}},
		{plain, "kind = 'antithetic'", verdicts{results.VarianceShrank}},
		{sobol, plain + ", integrand = '2 * exp(u)'", verdicts{results.Moved, results.VarianceGrew}},
		{sobol + ";replicates = 8", sobol + ";replicates = 8;seed = 2", verdicts{results.Unclear}},
		{plain + ";replicates = 1", plain + ";replicates = 1;seed = 2", verdicts{results.Unclear}},
		{simpson, simpson + ";seed = 2", verdicts{results.Identical}},
		{simpson, "kind = 'trapezoid'", verdicts{results.Moved}},
		{"kind = 'antithetic', integrand = 'u'", "kind = 'antithetic', integrand = 'u';seed = 2",
			verdicts{results.NoDifference}},
		{"kind = 'antithetic', integrand = 'u'", plain + ", integrand = 'u'", verdicts{results.VarianceGrew}},
		{plain, plain + ", integrand = 'log(u - 0.5)'", verdicts{results.Lost}},
		{plain, plain + ", integrand = 'u > 1'", verdicts{results.Lost}},
		{plain + ", integrand = 'u < 2'", plain + ", integrand = 'u > 2'", verdicts{results.Moved}},
		{plain + ", integrand = 'u > 2'", plain + ", integrand = 'u > 0.5'", verdicts{results.Moved}},
		{plain + ", integrand = 'u * (u > 2)'", plain, verdicts{results.Moved}},
		{plain + ", integrand = 'u^-0.85'", plain + ", integrand = 'u * (u > 2)'", verdicts{results.Lost}},
		{plain + ", integrand = 'u';replicates = 1", plain + ", integrand = '100 * u - 49.5';replicates = 1",
			verdicts{results.VarianceGrew}},
		{plain + ", integrand = 'log(u - 0.5)'", plain, verdicts{results.Added}},
	} {
		comparison := results.Compare(experiment(c.before), experiment(c.after), 0.01)
		row := comparison.Rows[0]
		regressed := slices.ContainsFunc(c.want, func(v results.Verdict) bool {
			return v == results.Moved || v == results.VarianceGrew || v == results.Lost
		})
		// Only an unclear verdict says how many replicates would settle it.
		asksForReplicates := row.Replicates > 0
		unclear := c.want[0] == results.Unclear
		if !slices.Equal(row.Verdicts, c.want) || comparison.Regressed != regressed || asksForReplicates != unclear {
			t.Errorf("%s → %s: %v with %d replicates needed, want %v", c.before, c.after, row.Verdicts, row.Replicates,
				c.want)
		}
	}
}

// A row with the warning short-period has a standard error but no SD.
func TestRowsWithoutAnSDAreCompared(t *testing.T) {
	run := func(estimates ...float64) map[string]*results.Results {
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

	comparison := results.Compare(run(0.4, 0.6, 0.45, 0.55), run(0.41, 0.59, 0.44, 0.56), 0.01)
	if comparison.Regressed || !comparison.Rows[0].VariancePValue.Known() {
		t.Errorf("got %+v", comparison.Rows[0])
	}
}
