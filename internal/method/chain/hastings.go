package chain

import (
	"math"

	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/maths/vec"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/trial"
)

// Hastings makes the Metropolis–Hastings decision for every lane of an ensemble. A chain at x that has drawn the
// candidate y from q(y | x) moves there with the probability
//
//	min(1, e^(Proposed − Current + Correction)).
//
// Its user fills in the candidates, Proposed and Correction, and then calls Decide.
type Hastings struct {
	*Ensemble
	// Candidates has y, by component.
	Candidates [][]float64
	// Current is the log of the target's density at x, or else of its weight.
	Current []float64
	// Proposed is the same at y.
	Proposed []float64
	// Correction is log q(x | y) − log q(y | x). It is 0 unless it is set.
	Correction []float64
	// Chances has the probabilities of the last decision.
	Chances []float64

	// weight is what the logarithms are of, so that a fault in one can be explained.
	weight compiler.Weight
	// moved is 1 in the lanes that have moved in the last decision, and otherwise 0.
	moved []float64
}

// NewHastings returns one for the log-density or log-weight that a transform gives at a state.
func NewHastings(e *Ensemble, weight compiler.Weight, logAtState method.Transform) *Hastings {
	columns := method.Grid(5, e.Lanes())
	h := &Hastings{
		Ensemble:   e,
		Candidates: method.Grid(len(e.State), e.Lanes()),
		Current:    columns[0],
		Proposed:   columns[1],
		Correction: columns[2],
		Chances:    columns[3],
		moved:      columns[4],
		weight:     weight,
	}
	evaluator := method.NewEvaluator(logAtState.Program, e.Lanes())
	evaluator.Bind(logAtState, e.State, nil)
	evaluator.Into(h.Current)
	return h
}

// decidingUniforms returns those against which the chances are held: the last of the move's noise.
func (h *Hastings) decidingUniforms() []float64 {
	return h.Noise[len(h.Noise)-1]
}

// Decide moves each chain or leaves it, and keeps Current up to date. The candidates differ only in some components.
func (h *Hastings) Decide(evaluation int64, components []int) {
	if !(vec.Greatest(h.Proposed) <= stats.MaxLog) {
		h.refuseFaults()
	}
	vec.Accept(h.Chances, h.moved, h.Current, h.Proposed, h.Correction, h.decidingUniforms())
	for _, j := range components {
		vec.Select(h.State[j], h.moved, h.Candidates[j], h.State[j])
	}
	if evaluation >= h.BurnIn {
		vec.Add(h.accepted, h.accepted, h.moved)
		h.decisions++
	}
}

// refuseFaults fails the chains whose candidates have a density that is infinite or NaN.
func (h *Hastings) refuseFaults() {
	for lane, log := range h.Proposed {
		if !(log <= stats.MaxLog) {
			h.Fail(lane, func() *trial.Failure { return h.Blame(h.weight, h.Candidates, lane) })
			h.Proposed[lane] = math.Inf(-1)
		}
	}
}
