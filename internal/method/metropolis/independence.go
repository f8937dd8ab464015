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

// newIndependenceSampler returns the mover that draws each point afresh from the problem's proposal.
func newIndependenceSampler() chain.Mover {
	return &independence{}
}

// independence proposes y from a q that does not depend on x. The ratio that decides is then w(y)/w(x), for the
// importance weight w = p/q (Tierney 1994).
type independence struct {
	// draw gives the log-weight of a fresh point, and then its components.
	draw method.Transform
	// logWeight gives that of a state.
	logWeight method.Transform
}

// Needs implements chain.Mover.
func (*independence) Needs(*chain.Chain) []compiler.Quantity {
	return nil
}

// Compile implements chain.Mover.
func (m *independence) Compile(c *chain.Chain) {
	draw := c.DrawState(c.Setup.Sampling)
	if draw == nil {
		return
	}
	m.draw = c.NewTransform(draw.Scope, draw.Outputs)
	m.logWeight = c.NewTransform(c.Scope, method.Outputs{c.Weight.Log})
}

// Describe implements chain.Mover.
func (*independence) Describe(a *typeset.Account) string {
	a.Weighted = true
	return `\mathrm{P}(\text{move to } Y) = \min\left(1, \frac{w(Y)}{w(X_t)}\right)`
}

// Uniforms implements chain.Mover. The last is for the decision.
func (m *independence) Uniforms() int {
	return m.draw.Count(points.Uniform) + 1
}

// Begin implements chain.Mover.
func (m *independence) Begin(e *chain.Ensemble) chain.Kernel {
	h := chain.NewHastings(e, e.Weight, m.logWeight)
	for lane, logWeight := range h.Current {
		if math.IsNaN(logWeight) || logWeight > stats.MaxLog {
			e.Fail(lane, startBeyondProposal)
		}
	}

	k := &independenceKernel{
		hastings: h,
		draw:     method.NewEvaluator(m.draw.Program, e.Lanes()),
		drawn:    append([][]float64{h.Proposed}, h.Candidates...),
	}
	k.draw.Bind(m.draw, nil, e.Noise)
	for j := range e.State {
		k.components = append(k.components, j)
	}
	return k
}

func startBeyondProposal() *trial.Failure {
	return &trial.Failure{
		Message: "the proposal cannot draw the start, so the chain would never leave it",
		Remedy:  "choose a proposal that covers all of the target",
	}
}

// independenceKernel moves the chains of one ensemble.
type independenceKernel struct {
	hastings *chain.Hastings
	draw     *method.Evaluator
	// drawn has the columns to which draw writes.
	drawn [][]float64
	// components lists all those of the state.
	components []int
}

// Move implements chain.Kernel.
func (k *independenceKernel) Move(evaluation int64) {
	h := k.hastings
	k.draw.Into(k.drawn...)

	// A state is always finite, so a draw that has overflowed is refused.
	for _, column := range h.Candidates {
		for lane, x := range column {
			if math.IsInf(x, 0) && special.IsFinite(h.Proposed[lane]) {
				h.Proposed[lane] = math.Inf(-1)
			}
		}
	}
	h.Decide(evaluation, k.components)
}

// Statistics implements chain.Kernel.
func (*independenceKernel) Statistics(int) trial.Statistics {
	return nil
}
