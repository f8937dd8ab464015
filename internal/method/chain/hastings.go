package chain

import (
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
	Chances           []float64 // of the last move
}

// NewHastings returns one for the log-density or log-weight that a transform gives.
func NewHastings(e *Ensemble, weight compiler.Weight, atState method.Transform) *Hastings {
	lanes := len(e.Walks)
	j := &Hastings{e, weight, make([]float64, lanes), make([]float64, lanes), method.Grid(len(e.State), lanes), make([]float64, lanes)}
	method.NewEvaluator(atState.Program, lanes).Bind(atState, e.State, nil).Into(j.Current)
	for _, w := range e.Walks {
		w.rates = true
	}
	return j
}

// Decide takes the last of the move's uniforms.
func (j *Hastings) Decide(step int64) {
	vec.SubLogs(j.Chances, j.Proposed, j.Current)
	vec.Exp(j.Chances, j.Chances)
	for lane, u := range j.Noise[len(j.Noise)-1] {
		if !(j.Proposed[lane] <= stats.MaxLog) {
			j.Fail(lane, func() *trial.Failure { return j.Blame(j.weight, j.Candidates, lane) })
			j.Chances[lane] = 0
		}
		if j.Chances[lane] = min(1, j.Chances[lane]); u < j.Chances[lane] {
			for c, column := range j.Candidates {
				j.State[c][lane] = column[lane]
			}
			if j.Current[lane] = j.Proposed[lane]; step >= j.BurnIn {
				j.Walks[lane].accepted++
			}
		}
	}
}
