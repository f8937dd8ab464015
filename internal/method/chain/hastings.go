package chain

import (
	"math"

	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/maths/vec"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/trial"
)

// Hastings makes the Metropolis–Hastings decision for an ensemble: it moves with
// probability min(1, e^(proposed − current)), for log-densities or log-weights.
type Hastings struct {
	*Ensemble
	weight            compiler.Weight // what the logarithms are of
	Current, Proposed []float64
	Candidates        [][]float64
	// Correction is log q(x | y) − log q(y | x), and Chances are those of the last move.
	Correction, Chances []float64
	moved               []float64
}

// NewHastings returns one for the log-density or log-weight that a transform gives.
func NewHastings(e *Ensemble, weight compiler.Weight, atState method.Transform) *Hastings {
	lanes := len(e.Walks)
	own := method.Grid(5, lanes)
	j := &Hastings{e, weight, own[0], own[1], method.Grid(len(e.State), lanes), own[2], own[3], own[4]}
	method.NewEvaluator(atState.Program, lanes).Bind(atState, e.State, nil).Into(j.Current)
	return j
}

// Decide takes the last of the move's uniforms. Only some components differ in the candidates.
func (j *Hastings) Decide(step int64, components []int) {
	if !(vec.Greatest(j.Proposed) <= stats.MaxLog) {
		j.refuseFaults()
	}
	vec.Accept(j.Chances, j.moved, j.Current, j.Proposed, j.Correction, j.Noise[len(j.Noise)-1])
	for _, c := range components {
		vec.Select(j.State[c], j.moved, j.Candidates[c], j.State[c])
	}
	if step >= j.BurnIn {
		vec.Add(j.accepted, j.accepted, j.moved)
		j.decisions++
	}
}

// refuseFaults fails the chains whose proposals have a density that is infinite or NaN.
func (j *Hastings) refuseFaults() {
	for lane, log := range j.Proposed {
		if !(log <= stats.MaxLog) {
			j.Fail(lane, func() *trial.Failure { return j.Blame(j.weight, j.Candidates, lane) })
			j.Proposed[lane] = math.Inf(-1)
		}
	}
}
