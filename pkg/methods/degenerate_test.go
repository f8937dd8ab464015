package methods_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/mcrun/mcrun/internal/dev/runtest"
	"github.com/mcrun/mcrun/pkg/plotout"
	"github.com/mcrun/mcrun/pkg/results"
)

// oneOfEach has a method for each way of making a trial. They suit any target of one variable u on (0, 1).
const oneOfEach = `method = [
  "lhs", "sobol", "halton", "faure", "niederreiter", "lattice", "vegas", "vegas+stratified+antithetic", "metropolis",
  "rectangle", "trapezoid", "simpson", "gauss",
  { name = "minstd", kind = "plain", generator = "minstd" },
  { name = "classical", kind = "sobol", randomize = false },
  { name = "rm", kind = "importance", proposal = { u = "beta(a, 1)" }, tune = { a = { start = 1, min = 0.5, max = 1.5 } } },
  { name = "ce", kind = "self-normalized", proposal = { u = "beta(a, 1)" }, tune = { a = { start = 1, min = 0.5, max = 1.5 } }, tuner = "cross-entropy" },
  { kind = "rejection", proposal = { u = "uniform(0, 1.25)" } },
  { kind = "sir", proposal = { u = "uniform(0, 1.25)" } },
  { name = "independence", kind = "metropolis", proposal = { u = "uniform(0, 1.25)" } },
  { kind = "gibbs", conditionals = { u = "uniform(0, 1)" } },
]
`

// degenerateProblem is an experiment at the edge of what can be estimated. Its texts are pieces of TOML.
type degenerateProblem struct {
	integrand string
	exact     string
	// factor is a further line of the target, or "".
	factor string
	// warning is a warning that every row must have, or "".
	warning results.Code
}

var degenerateProblems = map[string]degenerateProblem{
	"all values zero":     {integrand: `"0 * u"`, exact: "0", warning: results.NoHits},
	"an impossible event": {integrand: `"u > 2"`, exact: "0", warning: results.NoHits},
	"a certain event":     {integrand: `"u < 2"`, exact: "1"},
	"a constant":          {integrand: `"u - u + 7"`, exact: "7"},
	"sizes 1 and 1e60": {
		integrand: `{ small = "u", large = "1e60 * u^2" }`,
		exact:     `{ small = 0.5, large = "1e60 / 3" }`,
	},
	"sizes 1e-200 and 1e200": {
		integrand: `{ small = "1e-200 * u", large = "1e200 * u" }`,
		exact:     `{ small = 0.5e-200, large = 0.5e200 }`,
	},
	"a large offset":          {integrand: `"1e9 + u"`, exact: `"1e9 + 0.5"`},
	"one weight has it all":   {integrand: `"u"`, exact: "0.3", factor: `log_likelihood = "-1e12 * (u - 0.3)^2"`},
	"no point has any weight": {integrand: `"u"`, exact: "0.5", factor: `given = "abs(u - 0.31) < 1e-14"`},
}

// isRight reports whether a row is as near the exact value as its method can be expected to come.
func (p degenerateProblem) isRight(row *results.Row) bool {
	gap := math.Abs(row.Estimate.Float64() - row.Exact.Float64())
	size := math.Abs(row.Exact.Float64())
	switch {
	case gap <= 4.5*row.StdError.Float64(), gap <= 1e-13*size:
		return true
	case row.Replicates == 1 && gap <= size/1000:
		return true
	case row.Warns(results.ZeroVariance) && gap <= size/1000:
		// Weights alone make no standard error, but their mean is still near 1.
		return true
	}
	// The first point of the classical sequence is 0.
	return row.Method == "classical" && p.factor == "" && gap <= size/500
}

// admitsDoubt reports whether a row says that it may be wrong.
//
// Disagreement with the exact value does not count, for a user may not have one. Gibbs sampling is the exception:
// it notices by itself that its conditional lacks the factor.
func admitsDoubt(row *results.Row) bool {
	if row.Error != nil {
		return true
	}
	return slices.ContainsFunc(row.Warnings, func(w results.Warning) bool {
		return w.Code != results.Biased || row.Method == "gibbs"
	})
}

// Each row must be right, or say that it may not be. None may stop the figures or the stored form.
func TestDegenerateProblems(t *testing.T) {
	const layout = "n = 1024\nreplicates = 40\nintegrand = %s\nexact = %s\n%s[target]\nu = 'uniform(0, 1)'\n%s"
	for name, p := range degenerateProblems {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := runtest.Untimed(t, fmt.Sprintf(layout, p.integrand, p.exact, oneOfEach, p.factor))
			for _, row := range r.Rows {
				// Only a factor makes a problem so hard that a wrong row can be excused.
				excused := p.factor != "" && admitsDoubt(&row)
				acceptable := p.isRight(&row) || excused
				lacksWarning := p.warning != "" && !row.Warns(p.warning)
				if !acceptable || lacksWarning {
					t.Errorf("%s/%s: %v ± %v, warnings %v, error %v",
						row.Method, row.Integrand, row.Estimate, row.StdError, row.Warnings, row.Error)
				}
			}

			_, err := r.Encode()
			if err != nil {
				t.Error(err)
			}
			if len(r.Experiment.Integrands) == 1 && !testing.Short() { // drawing takes most of the time
				_, err = plotout.Figures(r)
				if err != nil {
					t.Error(err)
				}
			}
		})
	}
}
