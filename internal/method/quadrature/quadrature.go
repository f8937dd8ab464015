// Package quadrature holds the classical rules of numerical integration (Davis and Rabinowitz 1984), to compare Monte
// Carlo with.
//
// A rule is a weighted sum of the integrand at fixed nodes, Σ a_i·g(x_i). It is applied to the uniforms, and so to the
// quantiles of each variable. In several dimensions the nodes form a grid, and the weights are products.
package quadrature

import (
	"slices"

	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/setting"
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
	// It may have leastNodes nodes, or any multiple of stride more.
	leastNodes int64
	stride     int64
	// ends are those of 0 and 1 that are among its nodes.
	ends []float64
	// weights describes them, in TeX.
	weights string
}

const productSummary = " In d dimensions each axis gets only the d-th root of n nodes, " +
	"so its error grows quickly with d."

// Build implements method.Builder.
func (r productRule) Build(setup *method.Setup, base method.Method) method.Method {
	recipe := pipeline.Extend(setup, base)
	recipe.Source = r
	recipe.UseWeightedUniforms()
	return recipe
}

// Fill implements pipeline.PointSource. It takes the largest grid that the budget allows.
func (r productRule) Fill(recipe *pipeline.Recipe, e *pipeline.Estimator, b pipeline.Budget) error {
	err := recipe.RequireUnseeded(e.Pipeline, recipe.At, "a quadrature rule", `use kind = "sobol"`)
	if err != nil {
		return err
	}
	dimensions := max(1, len(e.Cube))
	err = r.requireBudget(recipe, b.N, dimensions)
	if err != nil {
		return err
	}

	nodes := slices.Min(pipeline.LargestGrid(b.N, dimensions))
	nodes -= (nodes - r.leastNodes) % r.stride
	count := int64(1)
	for range dimensions {
		count *= nodes
	}
	e.Plan.Runs = points.Even(1, count)
	e.Plan.Grid = points.NewGrid(r.rule, nodes)
	e.Plan.Dependent = true
	return r.requireFiniteEnds(recipe, e.Pipeline)
}

func (r productRule) requireBudget(recipe *pipeline.Recipe, n int64, dimensions int) error {
	fewest := max(r.leastNodes, min(n, 2)) // a larger n that left one node would say nothing about the integral
	least := special.Pow(float64(fewest), float64(dimensions))
	if float64(n) >= least {
		return nil
	}

	const message = "n = %d is too small for %s, which needs %d nodes along each axis, %[3]d^%d in all"
	problem := source.Errorf(recipe.At, message, n, recipe.Name, fewest, dimensions)
	if least > setting.MaxBudget {
		return problem.Fix(`no n is large enough; use kind = "sobol"`)
	}
	return problem.Fix("raise n to at least %.0f", least)
}

// requireFiniteEnds refuses a rule with a node at an end of a range that has none, such as a normal variable's.
func (r productRule) requireFiniteEnds(recipe *pipeline.Recipe, p *pipeline.Pipeline) error {
	if len(r.ends) == 0 {
		return nil
	}
	scope := recipe.LaterScope(compiler.Sampling{})
	for _, uniform := range p.Cube {
		if recipe.Model.RequireVariable(uniform.Variable, recipe.At) != nil {
			const message = "%s needs a node at each end of a range, which the draws of a process may not have"
			return source.Errorf(recipe.At, message, recipe.Name).Fix(`use kind = "gauss" or kind = "rectangle"`)
		}
		_, components, _, err := method.CompileProbes(scope,
			[]compiler.Definition{compiler.Reference(uniform.Variable)})
		if err != nil {
			return err
		}
		end := r.infiniteEnd(method.NewTransform(scope, p.Geometry, components), p.Cube, uniform)
		if end != "" {
			const message = "%s needs a node at the %s end of the range of %s, which is infinite"
			const remedy = `use kind = "gauss" or the midpoint rule, kind = "rectangle", ` +
				"which have no node at an end; or give %s a bounded range"
			return source.Errorf(recipe.At, message, recipe.Name, end, uniform.Variable).Fix(remedy, uniform.Variable)
		}
	}
	return nil
}

// infiniteEnd computes a variable with one uniform at each of the rule's ends, and all the others at ½.
// It returns "lower" or "upper" if the variable is not finite there, and otherwise "".
func (r productRule) infiniteEnd(
	variable method.Transform, cube []compiler.Coordinate, uniform compiler.Coordinate,
) string {
	e := method.NewEvaluator(variable.Program, len(r.ends))
	for slot, input := range variable.Inputs {
		e.Columns[slot] = []float64{0.5}
		if input.Place != points.Free && cube[input.Place] == uniform {
			e.Columns[slot] = r.ends
		}
	}
	e.Machine.Run(len(r.ends), e)

	for component := range variable.Program.Outputs() {
		for lane, x := range e.Machine.Output(component) {
			if special.IsFinite(x) {
				continue
			}
			if r.ends[lane] == 0 {
				return "lower"
			}
			return "upper"
		}
	}
	return ""
}

// Qualify implements pipeline.PointSource.
func (productRule) Qualify(t *trial.Traits) {
	t.Deterministic = true
	t.Independent = false
}

// Describe implements pipeline.PointSource.
func (r productRule) Describe(a *typeset.Account, v *typeset.Average) {
	v.Points = r.weights
	v.Sum = func(term func(string) string) string { return `\sum_i a_i\,` + term("x_i") }
	a.Define("a_i", "is the weight of the node "+typeset.Inline("x_i")+", a product over the axes with the sum 1")
}

// Annotate implements pipeline.PointSource.
func (productRule) Annotate(_ *pipeline.Recipe, e *pipeline.Estimator, job *trial.Job) {
	job.Details.Nodes = results.NumberOf(float64(e.Plan.Grid.Nodes))
}
