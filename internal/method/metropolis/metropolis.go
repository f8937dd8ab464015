// Package metropolis is the algorithm of Metropolis and others (1953) and Hastings (1970).
//
// From the state x it proposes y from q(y | x), and moves there with probability min(1, p(y)·q(x | y) ÷ (p(x)·q(y | x))).
// That leaves the target p unchanged, and needs p only up to a constant.
package metropolis

import (
	"math"

	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/typeset"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/method/chain"
	"github.com/mcrun/mcrun/internal/trial"
)

// newWalker returns the mover that goes on from where it is, by those updates.
func newWalker(updates *chain.Updates) chain.Mover { return walker{updates} }

// newIndependenceSampler returns the mover that draws each point afresh from the problem's proposal.
func newIndependenceSampler() chain.Mover { return &independence{} }

// walker moves from where it is: all components at once, or each in turn.
type walker struct{ *chain.Updates }

func (w walker) Compile(c *chain.Chain) { w.Updates.Compile(c, [][]string{c.Weight.Names()}) }

func (w walker) Begin(e *chain.Ensemble) chain.Kernel {
	turns := w.Updates.Begin(e, int64(w.Count()))
	return chain.MoveFunc(func(step int64) { turns.Take(int((step-e.Searched)%int64(w.Count())), step) })
}

// independence proposes each point afresh, and accepts by the ratio of importance weights (Tierney 1994).
type independence struct{ draw, atState method.Transform }

func (*independence) Needs(*chain.Chain) []compiler.Quantity { return nil }

func (m *independence) Compile(c *chain.Chain) {
	if scope, _, results := c.DrawState(c.Setup.Sampling); scope != nil {
		m.draw, m.atState = c.NewTransform(scope, results), c.NewTransform(c.Scope, method.Outputs{c.Weight.Log})
	}
}

func (*independence) Describe(a *typeset.Account) string {
	a.Weighted = true
	return `\mathrm{P}(\text{move to } Y) = \min\left(1, \frac{w(Y)}{w(X_t)}\right)`
}

func (m *independence) Uniforms() int { return m.draw.Count(points.Uniform) + 1 }

func (m *independence) Begin(e *chain.Ensemble) chain.Kernel {
	j := chain.NewHastings(e, e.Weight, m.atState)
	for lane, log := range j.Current {
		if math.IsNaN(log) || log > stats.MaxLog {
			e.Fail(lane, func() *trial.Failure {
				return &trial.Failure{Message: "the proposal cannot draw the start, so the chain would never leave it", Remedy: "choose a proposal that covers all of the target"}
			})
		}
	}
	draw, results := method.NewEvaluator(m.draw.Program, len(e.Walks)).Bind(m.draw, nil, e.Noise), append([][]float64{j.Proposed}, j.Candidates...)
	all := make([]int, len(e.State))
	for c := range all {
		all[c] = c
	}
	return chain.MoveFunc(func(step int64) {
		draw.Into(results...)
		for _, column := range j.Candidates {
			for lane, x := range column {
				if math.IsInf(x, 0) && special.IsFinite(j.Proposed[lane]) {
					j.Proposed[lane] = math.Inf(-1) // a state is always finite
				}
			}
		}
		j.Decide(step, all)
	})
}
