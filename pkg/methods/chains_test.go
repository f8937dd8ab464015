package methods_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/mcrun/mcrun/internal/dev/runtest"
	"github.com/mcrun/mcrun/internal/dev/suite"
)

// NUTS moves each law in free coordinates. If their density is right, the law's own CDF makes the draws uniform,
// whatever its parameters are.
func TestEveryContinuousLawKeepsItsShapeInFreeCoordinates(t *testing.T) {
	suite.Long(t)
	t.Parallel()
	laws := []string{
		"uniform(-s, 3)",
		"normal(s, s)",
		"lognormal(s, s)",
		"exponential(s)",
		"gamma(s, rate = 3)",
		"inverse_gamma(3, s)",
		"beta(0.7, s)",
		"chisq(3 * s)",
		"1 - s * t(4.5)",
		"f(5, 9 * s)",
		"cauchy(1, s)",
		"laplace(s, 1)",
		"logistic(1, s)",
		"gumbel(0, s)",
		"weibull(s, 2)",
		"pareto(3, s)",
		"rayleigh(s)",
		"triangular(0, 0.3, s)",
		"2 - exponential(s)",
		"truncated(normal(0, s), 4, 4.1)",
		"truncated(cauchy(0, s), 0, inf)",
		"truncated(gamma(2, rate = 1), s, inf)",
		"mixture([0.3, 0.7], normal(0, s), normal(1, 1))",
		"s * custom(t -> exp(-t^4), -1, 3)",
	}
	for _, law := range laws {
		text := fmt.Sprintf(`n = 4096
replicates = 16
plain = false
method = "nuts"
integrand = { first = "u - 1/2", second = "u^2 - 1/3", s = "s - 1.5" }
let = { l = %q, u = "cdf(l, x)" }
target = { s = "uniform(1, 2)", x = "l" }`, law)
		for _, row := range runtest.Untimed(t, text).Rows {
			stdError := row.StdError.Float64()
			nearZero := math.Abs(row.Estimate.Float64()) < 5*stdError
			precise := stdError < 0.01
			if !nearZero || !precise {
				t.Errorf("%s: %s is %v ± %v, not 0", law, row.Integrand, row.Estimate, row.StdError)
			}
		}
	}
}

// With one leapfrog step of length h on a standard normal, the mean acceptance is 1 − (2/π)·arctan(h³/8).
func TestALeapfrogStepIsAcceptedAsTheoryHasIt(t *testing.T) {
	t.Parallel()
	row := only(t, "n = 4096\nintegrand = 'x^2'\ntarget.x = 'normal(0, 1)'", "kind = 'hmc'\nleapfrogs = 1\nstep = 1.5")
	got := row.Details.AcceptanceRate.Float64()
	want := 1 - 2/math.Pi*math.Atan(1.5*1.5*1.5/8)
	stdError := row.MCSE.Details.AcceptanceRate.Float64()
	if !(math.Abs(got-want) < 4.5*stdError) {
		t.Errorf("the acceptance rate is %v, want %v", got, want)
	}
}
