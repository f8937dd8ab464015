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
}

// NewHastings returns one for the log-density or log-weight that a transform gives.
func NewHastings(e *Ensemble, weight compiler.Weight, atState method.Transform) *Hastings {
	lanes := len(e.Walks)
	j := &Hastings{e, weight, make([]float64, lanes), make([]float64, lanes), method.Grid(len(e.State), lanes), make([]float64, lanes), make([]float64, lanes)}
	method.NewEvaluator(atState.Program, lanes).Bind(atState, e.State, nil).Into(j.Current)
	return j
}

// Decide takes the last of the move's uniforms. Only some components differ in the candidates.
func (j *Hastings) Decide(step int64, components []int) {
	vec.SubLogs(j.Chances, j.Proposed, j.Current)
	vec.AddLogs(j.Chances, j.Chances, j.Correction)
	vec.Exp(j.Chances, j.Chances)
	for lane, u := range j.Noise[len(j.Noise)-1] {
		if !(j.Proposed[lane] <= stats.MaxLog) {
			j.Fail(lane, func() *trial.Failure { return j.Blame(j.weight, j.Candidates, lane) })
			j.Chances[lane] = 0
		}
		if math.IsNaN(j.Chances[lane]) { // there is no way back
			j.Chances[lane] = 0
		}
		accepted := 0.0
		if j.Chances[lane] = min(1, j.Chances[lane]); u < j.Chances[lane] {
			for _, c := range components {
				j.State[c][lane] = j.Candidates[c][lane]
			}
			j.Current[lane], accepted = j.Proposed[lane], 1
		}
		j.Count(lane, step, accepted)
	}
}
