// Package quadrature holds the classical rules of numerical integration (Davis and Rabinowitz 1984), to compare Monte Carlo with.
//
// A rule is a weighted sum of the integrand at fixed nodes. It is applied to the uniforms, and so to the quantiles of each variable.
package quadrature

import (
	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/lang/typeset"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/method/pipeline"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/results"
)

// productRule is a quadrature rule, applied to the quantiles of every variable with as many nodes for each.
type productRule struct {
	rule points.Rule
	// least is its fewest nodes, and it can have stride more at a time.
	least, stride int64
	ends          []float64 // those of 0 and 1 that are among its nodes
	weights       string    // in TeX
}

const productSummary = " In d dimensions each axis gets only the d-th root of n nodes, so its error grows quickly with d."

func (r productRule) configure(recipe *pipeline.Recipe) {
	recipe.Source, recipe.Sampling.Uneven = r, true
}

func (r productRule) Fill(recipe *pipeline.Recipe, e *pipeline.Estimator, b pipeline.Budget) error {
	if err := recipe.RequireUnseeded(e.Pipeline, recipe.At, "a quadrature rule", `use kind = "sobol"`); err != nil {
		return err
	}
	dimensions := max(1, len(e.Cube))
	fewest := max(r.least, min(b.N, 2)) // a larger n that left one node would say nothing about the integral
	if least := special.Pow(float64(fewest), float64(dimensions)); float64(b.N) < least {
		problem := source.Errorf(recipe.At, "n = %d is too small for %s, which needs %d nodes along each axis, %[3]d^%d in all", b.N, recipe.Name, fewest, dimensions)
		if least > 1e12 {
			return problem.Fix(`no n is large enough; use kind = "sobol"`)
		}
		return problem.Fix("raise n to at least %.0f", least)
	}
	nodes := pipeline.LargestGrid(b.N, dimensions)[dimensions-1] // the last is never the greater
	nodes -= (nodes - r.least) % r.stride
	count := int64(1)
	for range dimensions {
		count *= nodes
	}
	e.Plan.Runs, e.Plan.Grid, e.Plan.Dependent = points.Even(1, count), points.NewGrid(r.rule, nodes), true
	return r.checkEnds(recipe, e.Pipeline)
}

// checkEnds refuses a rule with a node at an end of a range that has none.
func (r productRule) checkEnds(recipe *pipeline.Recipe, p *pipeline.Pipeline) error {
	if len(r.ends) == 0 {
		return nil
	}
	scope := recipe.LaterScope(compiler.Sampling{})
	for _, c := range p.Cube {
		if recipe.Model.RequireVariable(c.Variable, recipe.At) != nil {
			return source.Errorf(recipe.At, "%s needs a node at each end of a range, which the draws of a process may not have", recipe.Name).Fix(`use kind = "gauss" or kind = "rectangle"`)
		}
		_, components, _, err := method.CompileProbes(scope, []compiler.Definition{compiler.Reference(c.Variable)})
		if err != nil {
			return err
		}
		s := method.NewTransform(scope, p.Geometry, components)
		e := method.NewEvaluator(s.Program, len(r.ends))
		for slot, input := range s.Inputs {
			if e.Columns[slot] = []float64{0.5}; input.Place != points.Free && p.Cube[input.Place] == c {
				e.Columns[slot] = r.ends
			}
		}
		e.Machine.Run(len(r.ends), e)
		for j := range components {
			for lane, x := range e.Machine.Output(j) {
				if !special.IsFinite(x) {
					return source.Errorf(recipe.At, "%s needs a node at the %s end of the range of %s, which is infinite", recipe.Name, []string{"lower", "upper"}[int(r.ends[lane])], c.Variable).
						Fix(`use kind = "gauss" or the midpoint rule, kind = "rectangle", which have no node at an end; or give %s a bounded range`, c.Variable)
				}
			}
		}
	}
	return nil
}

func (productRule) Qualify(t *trial.Traits) { t.Deterministic, t.Independent = true, false }

func (r productRule) Describe(a *typeset.Account, v *typeset.Average) {
	v.Points, v.Sum = r.weights, func(term func(string) string) string { return `\sum_i a_i\,` + term("x_i") }
	a.Define("a_i", "is the weight of the node "+typeset.Inline("x_i")+", a product over the axes with the sum 1")
}

func (productRule) Annotate(_ *pipeline.Recipe, e *pipeline.Estimator, job *trial.Job) {
	job.Details.Nodes = results.NumberOf(float64(e.Plan.Grid.Nodes))
}
