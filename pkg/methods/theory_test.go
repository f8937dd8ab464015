package methods_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/mcrun/mcrun/internal/dev/runtest"
	"github.com/mcrun/mcrun/internal/dev/suite"
	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/results"
	"github.com/mcrun/mcrun/pkg/spec"
)

// only runs one method, which takes the name plain so that no other runs.
func only(t *testing.T, problem, method string) *results.Row {
	t.Helper()
	row := &runtest.Untimed(t, problem+"\n[[method]]\nname = 'plain'\n"+method).Rows[0]
	if row.Error != nil {
		t.Fatal(*row.Error)
	}
	return row
}

func TestFoundBoundsAreTheSuprema(t *testing.T) {
	suite.Long(t)
	t.Parallel()
	for _, c := range []struct {
		target   string
		proposal string
		supremum float64
	}{
		{`x = "normal(0, 1)"`, `x = "cauchy(0, 1)"`, math.Sqrt(2 * math.Pi / math.E)},
		{`x = "beta(2, 4)"`, `x = "uniform(0, 1)"`, 135.0 / 64},
		{`x = "gamma(1.5, rate = 1)"`, `x = "exponential(2 / 3)"`, math.Sqrt(27 / (2 * math.Pi * math.E))},
		{`x = "beta(2, 1)"`, `x = "uniform(0, 1)"`, 2}, // at an end
		{`x = "discrete([1, 2, 3], [0.2, 0.5, 0.3])"`, `x = "integers(1, 3)"`, 1.5},
		{
			`x = "mixture([0.999, 0.001], normal(0, 0.1), normal(0.7, 1e-5))"`,
			`x = "uniform(-1, 1)"`,
			200 / math.Sqrt(2*math.Pi),
		},
		{`x = "iid(30, normal(0, 1))"`, `x = "iid(30, normal(0, 1.05))"`, math.Pow(1.05, 30)},
		{`x = "mvnormal([0, 0], [[1, 0.99], [0.99, 1]])"`, `x = "iid(2, normal(0, 2))"`, 4 / math.Sqrt(1-0.99*0.99)},
		// The greatest value lies on the edge of the condition, at (1, 1)/√2.
		{
			`x = "iid(2, uniform(-1, 1))", density = "exp(sum(x))", given = "norm(x) <= 1"`,
			`x = "iid(2, uniform(-1, 1))"`,
			math.Exp(math.Sqrt2),
		},
	} {
		problem := "integrand = 'sum(x)'\nreplicates = 20\ntarget = { " + c.target + " }"
		row := only(t, problem, "kind = 'rejection'\nproposal = { "+c.proposal+" }")
		ratio := row.Details.Bound.Float64() / c.supremum
		if !(ratio >= 1-1e-12 && ratio < 1.0011) {
			t.Errorf("%s: the bound is %v, and the supremum %v", c.target, row.Details.Bound, c.supremum)
		}
	}
}

// Rejection accepts each proposal with the chance 1/bound, so the tries up to an acceptance are geometric.
func TestTriesFollowTheGeometricLaw(t *testing.T) {
	t.Parallel()
	for _, bound := range []float64{2, 60} { // a bar for each count, and bars of several
		method := fmt.Sprintf("kind = 'rejection'\nproposal = { x = 'uniform(0, 1)' }\nbound = %v", bound)
		row := only(t, "integrand = 'x'\nreplicates = 2\ntarget = { x = 'beta(2, 1)' }", method)
		f := row.Figures.Method

		width := max(1, f.Tries.Width)
		accepted := 65536 / bound
		for k, bar := range f.Tries.Bars[:6] {
			// The tries of all the earlier bars fail, and not all of this bar's do.
			chance := math.Pow(1-1/bound, float64(k)*width) * (1 - math.Pow(1-1/bound, width))
			drawn := bar.Y * width
			shown := f.Tries.Curve[k].Y * width
			if math.Abs(drawn-chance) > 4.5*math.Sqrt(chance/accepted) || math.Abs(shown/chance-1) > 0.03 {
				t.Errorf("bound %v, bar %d: %v drawn and %v shown, for %v", bound, k, drawn, shown, chance)
			}
		}

		// Inside (0, 1) the target's density is 2x, and the envelope is the bound.
		for i, at := range f.Kept.Curve {
			inside := at.X > 0 && at.X < 1
			if !inside {
				continue
			}
			if math.Abs(at.Y/(2*at.X)-1) > 0.015 || math.Abs(f.Envelope[i].Y/bound-1) > 0.015 {
				t.Fatalf("at %v the target is shown as %v and the envelope as %v", at.X, at.Y, f.Envelope[i].Y)
			}
		}
	}
}

// Gibbs sampling of a normal pair with correlation ρ makes x an AR(1) series with the coefficient φ = ρ².
func TestAChainKnowsItsAutocorrelation(t *testing.T) {
	t.Parallel()
	const phi = 0.64
	const kept = 14720.0 // the draws after the burn-in
	row := only(t, "integrand = 'x'\ntarget = { x = 'normal(0, 1)', y = 'normal(0.8 * x, 0.6)' }",
		"kind = 'gibbs'\nconditionals = { x = 'normal(0.8 * y, 0.6)', y = 'normal(0.8 * x, 0.6)' }")

	// Each of the 200 trials estimates a variance with 31 degrees of freedom.
	tolerance := 4.5 * math.Sqrt(2.0/27/200)
	ess := kept * (1 - phi) / (1 + phi)
	got := row.Details.ESS.Float64()
	ownVariance := math.Pow(row.MeanStdError.Float64(), 2)
	if !(math.Abs(got/ess-1) < tolerance && math.Abs(ownVariance*ess-1) < tolerance) {
		t.Errorf("the effective sample size is %v and the standard error %v, for %v", got, row.MeanStdError, ess)
	}

	// R-hat takes every 32nd draw, so that a half has 230 independent ones.
	// R-hat² − 1 is the variance of their mean, from 400 halves, less 1/230.
	excess := math.Pow(row.Details.RHat.Float64(), 2) - 1
	if !(math.Abs(excess*230) < 4.5*math.Sqrt(2.0/399)) {
		t.Errorf("R-hat is %v", row.Details.RHat)
	}

	for _, at := range row.Figures.Method.Autocorrelations[0].Lines[0] {
		if math.Abs(at.Y-math.Pow(phi, at.X)) > 4.5*math.Sqrt((1+phi*phi)/(1-phi*phi)/kept) { // Bartlett's formula
			t.Errorf("the autocorrelation at lag %v is %v", at.X, at.Y)
		}
	}
}

// sample returns the first variable's draws.
func sample(t *testing.T, text string, n int64) (draws []float64) {
	t.Helper()
	experiment, err := spec.Parse("test.toml", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	e := (*model.Handle)(experiment).Open()
	sampler := e.Points[0].Methods[0].Sampler
	request := trial.Request{Key: rng.NewKey(1, "plain").Child(uint64(n)).Child(0), Team: trial.Alone{}}
	probes := []compiler.Definition{sampler.Named()[0]}
	err = sampler.Sample(t.Context(), request, n, probes, func(block trial.Block) error {
		draws = append(draws, block.Columns[0]...)
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return draws
}

// Park and Miller (1988) give the state after 10,000 steps from the seed 1.
func TestMinstdIsTheHistoricalSequence(t *testing.T) {
	const text = "integrand = 'u'\ntarget = { u = 'uniform(0, 1)' }\nmethod = { kind = 'plain', generator = 'minstd' }"
	draws := sample(t, text, 10_000)
	if draws[0] != 16807.0/2147483647 || draws[9999] != 1043618065.0/2147483647 {
		t.Errorf("the sequence runs from %v to %v", draws[0], draws[9999])
	}

	// Trials take it in turn, and so do the variables of a point.
	const twoVariables = `integrand = 'v * (u > 0)'
target = { u = 'uniform(0, 1)', v = 'uniform(0, 1)' }
method = { kind = 'plain', generator = 'minstd' }`
	trials := runtest.Untimed(t, twoVariables, spec.WithN(1), spec.WithReplicates(5000)).Rows[0].Trials
	for k, got := range trials {
		if got.Estimate.Float64() != draws[2*k+1] {
			t.Fatalf("trial %d has v = %v, not %v", k+1, got.Estimate, draws[2*k+1])
		}
	}
}

// What mcrun sample prints must follow the target, for the methods that do not weight their draws.
func TestKeptDrawsFollowTheTarget(t *testing.T) {
	t.Parallel()
	const n = 50_000
	for method, effective := range map[string]float64{
		"kind = 'rejection', proposal = { x = 'uniform(0, 1)' }, bound = 2": n,
		"kind = 'sir', proposal = { x = 'uniform(0, 1)' }":                  n / 1.2,
		// Its autocorrelations are under 2⁻ᵏ.
		"kind = 'metropolis', proposal = { x = 'uniform(0, 1)' }": n / 3,
		"kind = 'gibbs', conditionals = { x = 'beta(2, 1)' }":     n,
	} {
		draws := sample(t, "integrand = 'x'\ntarget = { x = 'beta(2, 1)' }\nmethod = { name = 'plain', "+method+" }", n)
		floats.Mul(draws, slices.Clone(draws)) // x² is uniform
		s := stats.Describe(draws)
		if s.Count != n || math.Abs(s.Mean-0.5) > 4.5*math.Sqrt(1/(12*effective)) {
			t.Errorf("%s: %v draws, whose squares have the mean %v", method, s.Count, s.Mean)
		}
	}
}

// A trial too large to keep its draws computes them twice. Further integrands make it so without changing a draw.
func TestAStreamedResampleIsTheSame(t *testing.T) {
	suite.Long(t)
	t.Parallel()
	const rest = "n = 400_000\nreplicates = 2\ntarget = { x = 'normal(0, 1)', likelihood = 'exp(x)' }"
	kept := only(t, "integrand = 'x'\n"+rest, "kind = 'sir'")
	streamed := only(t, "integrand = { a = 'x', b = 'x^2' }\n"+rest, "kind = 'sir'")
	if !slices.Equal(kept.Trials, streamed.Trials) || kept.Details.Distinct != streamed.Details.Distinct {
		t.Errorf("%v and %v", kept.Trials, streamed.Trials)
	}
}

// Each rule integrates polynomials up to its degree exactly, and no further.
func TestRulesHaveTheirDegree(t *testing.T) {
	t.Parallel()
	for method, degree := range map[string]int{
		"kind = 'rectangle'\nside = 'left'":  0,
		"kind = 'rectangle'\nside = 'right'": 0,
		"kind = 'rectangle'":                 1,
		"kind = 'trapezoid'":                 1,
		"kind = 'simpson'":                   3,
		"kind = 'gauss'":                     7,
	} {
		for _, k := range []int{degree, degree + 1} {
			const problem = "n = 24\nintegrand = 'x^%d * y^%d'\ntarget = { x = 'interval(0, 2)', y = 'uniform(0, 3)' }"
			row := only(t, fmt.Sprintf(problem, k, degree), method)
			exact := math.Pow(2, float64(k+1)) / float64(k+1) * math.Pow(3, float64(degree)) / float64(degree+1)
			isExact := math.Abs(row.Estimate.Float64()/exact-1) < 1e-14
			if isExact != (k == degree) || row.Evaluations.Float64() > 24 {
				t.Errorf("%s at degree %d: %v for %v, from %v evaluations",
					method, k, row.Estimate, exact, row.Evaluations)
			}
		}
	}
}

// The first variable of the file takes a set's first dimension, whatever order the formula uses them in.
func TestDimensionsFollowTheFile(t *testing.T) {
	const halton = "kind = 'halton'\nrandomize = false"
	row := only(t, "n = 3\nintegrand = '10 * v + u'\ntarget = { u = 'uniform(0, 1)', v = 'uniform(0, 1)' }", halton)
	// u takes 0, ½ and ¼ from base 2, and v takes 0, ⅓ and ⅔ from base 3.
	want := 10*(1.0/3+2.0/3)/3 + (0.5+0.25)/3
	if math.Abs(row.Estimate.Float64()-want) > 1e-14 {
		t.Errorf("%v, want %v", row.Estimate, want)
	}

	// The points 0, ½ and ¼ leave (½, 1) empty, and u alone is one-dimensional.
	row = only(t, "n = 3\nintegrand = 'u'\ntarget = { u = 'uniform(0, 1)' }", halton)
	if d := row.Details.Discrepancy; d.Kind != "star" || math.Abs(d.Value.Float64()-0.5) > 1e-14 {
		t.Errorf("%+v", d)
	}
}
