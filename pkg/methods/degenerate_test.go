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

// Each row must be right, or say that it may not be. None may stop the figures or the stored form.
func TestDegenerateProblems(t *testing.T) {
	for name, p := range map[string]struct {
		integrand, exact, factor string
		// must is the warning of every row, if there is one.
		must results.Code
	}{
		"all values zero":         {`"0 * u"`, "0", "", results.NoHits},
		"an impossible event":     {`"u > 2"`, "0", "", results.NoHits},
		"a certain event":         {`"u < 2"`, "1", "", ""},
		"a constant":              {`"u - u + 7"`, "7", "", ""},
		"sizes 1 and 1e60":        {`{ small = "u", large = "1e60 * u^2" }`, `{ small = 0.5, large = "1e60 / 3" }`, "", ""},
		"sizes 1e-200 and 1e200":  {`{ small = "1e-200 * u", large = "1e200 * u" }`, `{ small = 0.5e-200, large = 0.5e200 }`, "", ""},
		"a large offset":          {`"1e9 + u"`, `"1e9 + 0.5"`, "", ""},
		"one weight has it all":   {`"u"`, "0.3", `log_likelihood = "-1e12 * (u - 0.3)^2"`, ""},
		"no point has any weight": {`"u"`, "0.5", `given = "abs(u - 0.31) < 1e-14"`, ""},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := runtest.Run(t, fmt.Sprintf("n = 1024\nreplicates = 40\nintegrand = %s\nexact = %s\n%s[target]\nu = 'uniform(0, 1)'\n%s", p.integrand, p.exact, oneOfEach, p.factor))
			for _, row := range r.Rows {
				gap, size := math.Abs(row.Estimate.Float64()-row.Exact.Float64()), math.Abs(row.Exact.Float64())
				right := gap <= 4.5*row.StdError.Float64() || gap <= 1e-13*size || row.Replicates == 1 && gap <= size/1000
				// Disagreement with the exact value is no excuse, for a user may not have one. Gibbs sampling notices by itself that its conditional lacks the factor.
				excused := row.Error != nil || slices.ContainsFunc(row.Warnings, func(w results.Warning) bool { return w.Code != results.Biased || row.Method == "gibbs" })
				// Weights alone make no standard error, but their mean is still near 1.
				right = right || row.Warns(results.ZeroVariance) && gap <= size/1000
				blind := row.Method == "classical" && p.factor == "" && gap <= size/500 // its first point is 0
				if !right && !blind && (!excused || p.factor == "") || p.must != "" && !row.Warns(p.must) {
					t.Errorf("%s/%s: %v ± %v, warnings %v, error %v", row.Method, row.Integrand, row.Estimate, row.StdError, row.Warnings, row.Error)
				}
			}
			if _, err := r.Encode(); err != nil {
				t.Error(err)
			}
			if len(r.Experiment.Integrands) == 1 && !testing.Short() { // drawing takes most of the time
				if _, err := plotout.Figures(r); err != nil {
					t.Error(err)
				}
			}
		})
	}
}
