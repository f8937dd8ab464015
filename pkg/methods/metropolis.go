package methods

import (
	"math"

	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/lang/typeset"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/maths/vec"
	"github.com/mcrun/mcrun/internal/trial"
)

var metropolis = kind{
	Name: "metropolis", Slot: aloneSlot, Options: []string{"step", "proposal", "start", "burn_in"},
	Summary: "Runs a Markov chain that proposes a point, by a random step or from a proposal, and moves there with the probability that leaves the target unchanged. " +
		"The estimate is the mean over its states after a burn-in, and the means of long batches give the standard error.",
	Build: func(d *setup, _ method) method {
		proposal, step := d.options.Get("proposal"), d.options.Get("step")
		if proposal == nil {
			return newChain(d, &randomWalk{})
		}
		if d.readProposal(); step != nil {
			d.Log.Add(source.Errorf(step.At, "step is for a random walk, but with a proposal the chain draws each point afresh").Fix("keep one of the two"))
		} else if len(d.sampling.Proposal) == 0 {
			d.missingProposal()
		}
		return newChain(d, &independence{})
	},
}

// judge makes the Metropolis–Hastings decision for an ensemble: it moves with
// probability min(1, e^(proposed − current)), for log-densities or log-weights.
type judge struct {
	*ensemble
	weight            compiler.Weight // what the logarithms are of
	current, proposed []float64
	candidates        [][]float64
	chances           []float64 // of the last move
}

// newJudge returns one for the log-density or log-weight that a transform gives.
func newJudge(e *ensemble, weight compiler.Weight, atState stage) *judge {
	lanes := len(e.walks)
	j := &judge{e, weight, make([]float64, lanes), make([]float64, lanes), grid(len(e.state), lanes), make([]float64, lanes)}
	newEvaluator(atState.program, lanes).bind(atState, e.state, nil).into(j.current)
	for _, w := range e.walks {
		w.rates = true
	}
	return j
}

// decide takes the last of the move's uniforms.
func (j *judge) decide(step int64) {
	vec.SubLogs(j.chances, j.proposed, j.current)
	vec.Exp(j.chances, j.chances)
	for lane, u := range j.noise[len(j.noise)-1] {
		if !(j.proposed[lane] <= stats.MaxLog) {
			j.fail(lane, func() *trial.Failure { return j.blame(j.weight, j.candidates, lane) })
			j.chances[lane] = 0
		}
		if j.chances[lane] = min(1, j.chances[lane]); u < j.chances[lane] {
			for c, column := range j.candidates {
				j.state[c][lane] = column[lane]
			}
			if j.current[lane] = j.proposed[lane]; step >= j.schedule.burnIn {
				j.walks[lane].accepted++
			}
		}
	}
}

// independence proposes each point afresh, and accepts by the ratio of importance weights (Tierney 1994).
type independence struct{ draw, atState stage }

func (*independence) needs(*chain) []compiler.Quantity { return nil }

func (m *independence) compile(c *chain) {
	if scope, _, results := c.drawState(c.design.sampling); scope != nil {
		m.draw, m.atState = c.newStage(scope, results), c.newStage(c.scope, outputs{c.weight.Log})
	}
}

func (*independence) describe(a *typeset.Account) string {
	a.Weighted = true
	return `\mathrm{P}(\text{move to } Y) = \min\left(1, \frac{w(Y)}{w(X_t)}\right)`
}

func (m *independence) uniforms() int { return m.draw.count(points.Uniform) + 1 }

func (m *independence) begin(e *ensemble) func(int64) {
	j := newJudge(e, e.weight, m.atState)
	for lane, log := range j.current {
		if math.IsNaN(log) || log > stats.MaxLog {
			e.fail(lane, func() *trial.Failure {
				return &trial.Failure{Message: "the proposal cannot draw the start, so the chain would never leave it", Remedy: "choose a proposal that covers all of the target"}
			})
		}
	}
	draw, results := newEvaluator(m.draw.program, len(e.walks)).bind(m.draw, nil, e.noise), append([][]float64{j.proposed}, j.candidates...)
	return func(step int64) {
		draw.into(results...)
		for _, column := range j.candidates {
			for lane, x := range column {
				if math.IsInf(x, 0) && special.IsFinite(j.proposed[lane]) {
					j.proposed[lane] = math.Inf(-1) // a state is always finite
				}
			}
		}
		j.decide(step)
	}
}
