package methods

import (
	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/lang/typeset"
	"github.com/mcrun/mcrun/internal/maths/special"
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

func (r productRule) configure(d *recipe) {
	d.source, d.sampling.Uneven = r, true
}

func (r productRule) fill(d *recipe, e *estimator, b budget) error {
	dimensions := max(1, len(e.cube))
	fewest := max(r.least, min(b.n, 2)) // a larger n that left one node would say nothing about the integral
	if least := special.Pow(float64(fewest), float64(dimensions)); float64(b.n) < least {
		problem := source.Errorf(d.at, "n = %d is too small for %s, which needs %d nodes along each axis, %[3]d^%d in all", b.n, d.name, fewest, dimensions)
		if least > 1e12 {
			return problem.Fix(`no n is large enough; use kind = "sobol"`)
		}
		return problem.Fix("raise n to at least %.0f", least)
	}
	nodes := largestGrid(b.n, dimensions)[dimensions-1] // the last is never the greater
	nodes -= (nodes - r.least) % r.stride
	count := int64(1)
	for range dimensions {
		count *= nodes
	}
	e.plan.Runs, e.plan.Grid, e.plan.Dependent = points.Even(1, count), points.NewGrid(r.rule, nodes), true
	return r.checkEnds(d, e.pipeline)
}

// checkEnds refuses a rule with a node at an end of a range that has none.
func (r productRule) checkEnds(d *recipe, p *pipeline) error {
	if len(r.ends) == 0 {
		return nil
	}
	scope := d.laterScope(compiler.Sampling{})
	for _, c := range p.cube {
		_, components, _, err := compileProbes(scope, []compiler.Definition{compiler.Reference(c.Variable)})
		if err != nil {
			return err
		}
		s := newStage(scope, p.geometry, components)
		e := newEvaluator(s.program, len(r.ends))
		for slot, input := range s.inputs {
			if e.columns[slot] = []float64{0.5}; input.Place != points.Free && p.cube[input.Place] == c {
				e.columns[slot] = r.ends
			}
		}
		e.machine.Run(len(r.ends), e)
		for j := range components {
			for lane, x := range e.machine.Output(j) {
				if !special.IsFinite(x) {
					return source.Errorf(d.at, "%s needs a node at the %s end of the range of %s, which is infinite", d.name, []string{"lower", "upper"}[int(r.ends[lane])], c.Variable).
						Fix(`use kind = "gauss" or the midpoint rule, kind = "rectangle", which have no node at an end; or give %s a bounded range`, c.Variable)
				}
			}
		}
	}
	return nil
}

func (productRule) qualify(t *trial.Traits) { t.Deterministic, t.Independent = true, false }

func (r productRule) describe(a *typeset.Account, v *typeset.Average) {
	v.Points, v.Sum = r.weights, func(term func(string) string) string { return `\sum_i a_i\,` + term("x_i") }
	a.Define("a_i", "is the weight of the node "+typeset.Inline("x_i")+", a product over the axes with the sum 1")
}

func (productRule) annotate(_ *recipe, e *estimator, job *trial.Job) {
	job.Details.Nodes = results.NumberOf(float64(e.plan.Grid.Nodes))
}
