package chain

import (
	"math"

	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/vec"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/trial"
)

// skippedShare is that of its turns in which a move with nothing random is not tried. Flips in a fixed order may
// otherwise run in a cycle that misses some states: in a ring of spins, one that leaves the energy as it is would
// always be made.
const skippedShare = 1.0 / 16

// Turns runs the Updates of one ensemble. Between turns the candidates equal the state, so that a turn need only write
// those of its own group.
type Turns struct {
	hastings *Hastings
	// logDensity computes the target's at the candidates.
	logDensity *method.Evaluator
	groups     []groupTurn
	// period is the number of evaluations in a sweep, in which each group has one turn.
	period int64
	// hasSettled says that the last group has had a turn after the burn-in.
	hasSettled bool
}

// groupTurn is what one group needs for its turns.
type groupTurn struct {
	*group
	steps *walkSteps
	// forward and back have an evaluator for each of its proposals.
	forward []*method.Evaluator
	back    []*method.Evaluator
}

// Begin returns the turns of an ensemble, whose sweeps take period evaluations.
func (u *Updates) Begin(e *Ensemble, period int64) *Turns {
	h := NewHastings(e, u.density, u.logDensity)
	t := &Turns{hastings: h, logDensity: method.NewEvaluator(u.logDensity.Program, e.Lanes()), period: period}
	t.logDensity.Bind(u.logDensity, h.Candidates, nil)

	sweepsOfBurnIn := (e.BurnIn - e.Searched) / period
	for _, g := range u.groups {
		t.groups = append(t.groups, g.begin(h, sweepsOfBurnIn))
	}
	t.Refresh()
	return t
}

func (g *group) begin(h *Hastings, sweepsOfBurnIn int64) groupTurn {
	turn := groupTurn{group: g, steps: g.walk.begin(h, sweepsOfBurnIn)}
	noise := h.Noise[len(g.walk.components):]
	for _, p := range g.proposals {
		forward := method.NewEvaluator(p.forward.Program, h.Lanes())
		forward.Bind(p.forward, h.State, noise)
		noise = noise[p.uniforms():]

		back := method.NewEvaluator(p.back.Program, h.Lanes())
		for slot, input := range p.back.Inputs {
			if input.Role == points.Setting {
				back.Columns[slot] = h.State[p.offset+input.Place]
			} else {
				back.Columns[slot] = h.Candidates[input.Place]
			}
		}
		turn.forward = append(turn.forward, forward)
		turn.back = append(turn.back, back)
	}
	return turn
}

// Refresh must follow any other change of the state.
func (t *Turns) Refresh() {
	h := t.hastings
	for j, column := range h.State {
		copy(h.Candidates[j], column)
	}
	t.logDensity.Into(h.Current)
}

// Take gives group number k its turn, as that evaluation.
func (t *Turns) Take(k int, evaluation int64) {
	h := t.hastings
	g := &t.groups[k]
	sweep := (evaluation - h.Searched) / t.period

	g.steps.propose(sweep)
	g.proposeMoves(h)
	t.logDensity.Into(h.Proposed)
	g.addWayBack(h)

	if g.certain && t.period > 1 {
		// A uniform that is stretched beyond 1 refuses the move, whatever its chance.
		uniforms := h.decidingUniforms()
		vec.Affine(uniforms, uniforms, 0, 1/(1-skippedShare))
	}
	h.Decide(evaluation, g.components)
	for _, j := range g.components {
		copy(h.Candidates[j], h.State[j])
	}

	g.steps.learn(sweep)
	if evaluation >= h.BurnIn && k == len(t.groups)-1 {
		t.hasSettled = true
	}
}

// proposeMoves writes the candidates of the group's moves, and sets the correction to −log q(y | x).
func (g *groupTurn) proposeMoves(h *Hastings) {
	clear(h.Correction)
	for i, e := range g.forward {
		e.Machine.Run(h.Lanes(), e)
		vec.Sub(h.Correction, h.Correction, e.Machine.Output(0))

		p := &g.proposals[i]
		for j := range p.Components {
			copy(h.Candidates[p.first()+j], e.Machine.Output(1+j))
		}
	}
}

// addWayBack adds log q(x | y) to the correction. It comes once Proposed is set.
func (g *groupTurn) addWayBack(h *Hastings) {
	for i, e := range g.back {
		e.Machine.Run(h.Lanes(), e)
		vec.AddLogs(h.Correction, h.Correction, e.Machine.Output(0))
		g.proposals[i].screen(h)
	}
}

// screen refuses a candidate that has overflowed, and fails a chain whose move has no law where it stands.
func (p *proposal) screen(h *Hastings) {
	for j, node := range p.Components {
		column := h.Candidates[p.first()+j]
		if special.IsFinite(vec.Sum(column)) {
			continue
		}
		for lane, x := range column {
			if math.IsNaN(x) {
				h.Fail(lane, func() *trial.Failure { return h.BlameDraw(p.Uses, node, lane) })
			}
			if !special.IsFinite(x) {
				h.Proposed[lane] = math.Inf(-1)
			}
		}
	}
}

// Statistics returns the steps that a lane's random walks have ended the burn-in with.
func (t *Turns) Statistics(lane int) trial.Statistics {
	var sizes []float64
	for _, g := range t.groups {
		sizes = g.steps.appendSizes(sizes, lane)
	}
	var statistics trial.Statistics
	if t.hasSettled && sizes != nil {
		statistics.Set(trial.StepSize, sizes...)
	}
	return statistics
}
