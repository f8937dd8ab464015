package chain

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/lang/typeset"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/vec"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/results"
)

// Updates are Metropolis–Hastings steps that take turns, each for one block of the state's components.
// A component is proposed by its variable's move, which is a law that sees the current state, or else by a random walk.
type Updates struct {
	// Each says that every component is a block of its own.
	Each   bool
	moves  []*move
	blocks []*block

	density compiler.Weight
	atState method.Transform
}

type move struct {
	compiler.Definition
	parts []compiler.Redrawn
}

type block struct {
	components []int
	walk       randomWalk
	proposals  []proposal
	// certain says that it proposes nothing at random, whether as a formula or as a law with one value.
	certain bool
}

// proposal is a part of a move. forward gives log q(y | x) and then y, and back gives log q(x | y).
type proposal struct {
	forward, back method.Transform
	first, length int
	offset        int // of its variable
	compiler.Redrawn
}

// newUpdates returns those with the file's moves. With each, the components are updated one at a time.
func newUpdates(moves []compiler.Definition, each bool) *Updates {
	u := &Updates{Each: each}
	for _, d := range moves {
		u.moves = append(u.moves, &move{Definition: d})
	}
	return u
}

// Moved returns the definition of a variable's move, or nil.
func (u *Updates) Moved(variable string) *compiler.Definition {
	if m := u.moveOf(variable); m != nil {
		return &m.Definition
	}
	return nil
}

func (u *Updates) moveOf(variable string) *move {
	if i := slices.IndexFunc(u.moves, func(m *move) bool { return m.Name == variable }); i >= 0 {
		return u.moves[i]
	}
	return nil
}

// Needs is as in Mover.
func (u *Updates) Needs(c *Chain) (quantities []compiler.Quantity) {
	for _, m := range u.moves {
		var byIndex bool
		var err error
		m.parts, byIndex, err = c.Scope.Redraw(m.Definition, compiler.Redrawing{Role: "the move", Apart: u.Each, Reversible: true})
		switch {
		case c.Setup.Log.Add(err):
		case u.Each && len(m.parts[0].Components) > 1:
			c.Setup.Log.Add(source.Errorf(m.Root.Pos(), "this law moves all of %s at once, but update is each", m.Name).Fix("write a law for each element, as in normal(%s, 1)", m.Name))
		case byIndex && !u.Each:
			c.Setup.Log.Add(source.Errorf(m.Root.Pos(), "a function of the index moves one element at a time").Fix(`add update = "each"`))
		default:
			quantities = append(quantities, m.parts[0].Uses)
		}
	}
	return quantities
}

// Compile makes a block of each group of variables, unless Each cuts those further.
func (u *Updates) Compile(c *Chain, groups [][]string) {
	walks, steps := c.newWalkReader(), trial.Diagnostic{Name: trial.StepSize}
	for _, group := range groups {
		var b *block
		next := func() *block {
			if b == nil || u.Each {
				b = &block{}
				u.blocks = append(u.blocks, b)
			}
			return b
		}
		for _, name := range group {
			if m := u.moveOf(name); m != nil {
				for _, part := range m.parts {
					next().propose(c, name, part)
				}
				continue
			}
			for k, measure := range c.Scope.Measures(name) {
				if walks.add(&next().walk, name, c.Offsets[name]+k, measure); c.Offsets[name]+k < c.Monitored() {
					steps.Elements = append(steps.Elements, c.Labels[c.Offsets[name]+k])
				}
			}
		}
	}
	walked, takeTurns := false, len(u.blocks) > 1 || len(c.Weight.Names()) > len(slices.Concat(groups...))
	for _, b := range u.blocks {
		b.walk.finish()
		b.certain = len(b.walk.steps) == 0 && !slices.ContainsFunc(b.proposals, func(p proposal) bool { return p.isRandom(walks.draws) })
		if b.certain && takeTurns && slices.ContainsFunc(b.proposals, proposal.isLaw) {
			c.Scope.ObserveCertainMove()
		}
		b.components, walked = append(b.components, b.walk.components...), walked || b.walk.components != nil
	}
	if walks.option != nil && !walked {
		c.Setup.Log.Add(source.Errorf(walks.option.At, "step is for a random walk, and no variable of %s takes one", c.Setup.Name).Fix("remove it"))
	}
	if u.blocks != nil && !c.Setup.Failed() {
		c.prepareClimb(walks.logWeights)
	}
	if steps.Elements != nil {
		c.Diagnostics = append(c.Diagnostics, steps)
	}
	if u.density = c.Scope.Density(c.Weight); u.blocks != nil {
		u.atState = c.NewTransform(c.Scope, method.Outputs{u.density.Log})
	}
}

func (b *block) propose(c *Chain, variable string, part compiler.Redrawn) {
	p := proposal{
		forward: c.NewTransform(c.Scope, append(method.Outputs{part.Own}, part.Components...)), back: c.NewTransform(c.Scope, method.Outputs{part.Other}),
		first: c.Offsets[variable] + part.First, length: len(part.Components), offset: c.Offsets[variable], Redrawn: part,
	}
	for j := range p.length {
		b.components = append(b.components, p.first+j)
	}
	b.proposals = append(b.proposals, p)
}

// skipped is the share of its turns in which a move with nothing random is not tried.
// Flips in a fixed order may otherwise run in a cycle that misses some states: in a ring of spins, one that leaves the energy as it is would always be made.
const skipped = 1.0 / 16

func (p proposal) isLaw() bool { return p.forward.Count(points.Uniform) > 0 }

// isRandom reports whether it has a choice at any of some states. A law such as discrete([-s]) or bernoulli(1 - b) has none:
// what it draws has the probability 1, and is the same for a low uniform and a high one.
func (p proposal) isRandom(states [][]float64) bool {
	if !p.isLaw() {
		return false
	}
	lanes := len(states[0])
	drawAt := func(u float64) [][]float64 {
		results := method.Grid(1+p.length, lanes)
		noise := slices.Repeat([][]float64{{u}}, p.forward.Count(points.Uniform))
		method.NewEvaluator(p.forward.Program, min(lanes, p.forward.Program.Lanes())).Bind(p.forward, states, noise).Into(results...)
		return results
	}
	low, high := drawAt(0.25), drawAt(0.75)
	if slices.ContainsFunc(low[0], func(logChance float64) bool { return logChance != 0 }) {
		return true
	}
	return !slices.EqualFunc(low, high, slices.Equal)
}

// Count is the number of blocks.
func (u *Updates) Count() int { return len(u.blocks) }

// Uniforms is the most that a turn takes.
func (u *Updates) Uniforms() (most int) {
	for _, b := range u.blocks {
		count := 1 + len(b.walk.steps)
		for _, p := range b.proposals {
			count += p.forward.Count(points.Uniform)
		}
		most = max(most, count)
	}
	return most
}

// Describe is as in Mover.
func (u *Updates) Describe(a *typeset.Account) string {
	if a.Weighted = true; u.Each {
		a.Say("It proposes one component at a time, and each proposal is one evaluation.")
	}
	if u.moves == nil {
		return `\mathrm{P}(\text{move to } Y) = \min\left(1, \frac{p(Y)}{p(X_t)}\right)`
	}
	a.List("move", "Moves", func(d results.Definition) string { return a.LawGiven(d, "'") })
	a.Define("q", "is the density of the move")
	return `\mathrm{P}(\text{move to } Y) = \min\left(1, \frac{p(Y)\,q(X_t \mid Y)}{p(X_t)\,q(Y \mid X_t)}\right)`
}

// Turns are the Updates of one ensemble.
type Turns struct {
	*Updates
	*Hastings
	density *method.Evaluator
	steps   []*walkSteps
	// evaluators has a pair for each proposal of each block.
	evaluators [][][2]*method.Evaluator
	period     int64
}

// Begin takes the number of evaluations in which each block has one turn.
func (u *Updates) Begin(e *Ensemble, period int64) *Turns {
	lanes := len(e.Walks)
	t := &Turns{Updates: u, Hastings: NewHastings(e, u.density, u.atState), period: period, evaluators: make([][][2]*method.Evaluator, len(u.blocks))}
	t.density = method.NewEvaluator(u.atState.Program, lanes).Bind(u.atState, t.Candidates, nil)
	for k, b := range u.blocks {
		t.steps = append(t.steps, b.walk.begin(t.Hastings, (e.BurnIn-e.Searched)/period))
		noise := e.Noise[len(b.walk.steps):]
		for _, p := range b.proposals {
			forward, back := method.NewEvaluator(p.forward.Program, lanes).Bind(p.forward, e.State, noise), method.NewEvaluator(p.back.Program, lanes)
			for slot, input := range p.back.Inputs {
				if back.Columns[slot] = t.Candidates[input.Place]; input.Role == points.Setting {
					back.Columns[slot] = e.State[p.offset+input.Place]
				}
			}
			t.evaluators[k], noise = append(t.evaluators[k], [2]*method.Evaluator{forward, back}), noise[p.forward.Count(points.Uniform):]
		}
	}
	t.Refresh()
	return t
}

// Refresh must follow any other change of the state.
func (t *Turns) Refresh() {
	for j, column := range t.State {
		copy(t.Candidates[j], column)
	}
	t.density.Into(t.Current)
}

// Take gives a block its turn, at evaluation number step.
func (t *Turns) Take(k int, step int64) {
	b, s, turn, lanes := t.blocks[k], t.steps[k], (step-t.Searched)/t.period, len(t.Walks)
	s.propose(s.axis(turn))
	clear(t.Correction)
	for i, p := range b.proposals {
		e := t.evaluators[k][i][0]
		e.Machine.Run(lanes, e)
		vec.Sub(t.Correction, t.Correction, e.Machine.Output(0))
		for j := range p.length {
			copy(t.Candidates[p.first+j], e.Machine.Output(1+j))
		}
	}
	t.density.Into(t.Proposed)
	for i, p := range b.proposals {
		e := t.evaluators[k][i][1]
		e.Machine.Run(lanes, e)
		vec.AddLogs(t.Correction, t.Correction, e.Machine.Output(0))
		t.screen(p)
	}
	if t.period > 1 && b.certain {
		decisive := t.Noise[len(t.Noise)-1]
		vec.Affine(decisive, decisive, 0, 1/(1-skipped))
	}
	t.Decide(step, b.components)
	for _, j := range b.components {
		copy(t.Candidates[j], t.State[j])
	}
	if len(s.z) > 0 {
		s.learn(turn)
	}
	if step >= t.BurnIn && step < t.BurnIn+t.period && k == len(t.blocks)-1 {
		t.report()
	}
}

// screen refuses a proposal that has overflowed, and fails a chain whose move has no law where it stands.
func (t *Turns) screen(p proposal) {
	for j, column := range t.Candidates[p.first:][:p.length] {
		if special.IsFinite(vec.Sum(column)) {
			continue
		}
		for lane, x := range column {
			if math.IsNaN(x) {
				t.Fail(lane, func() *trial.Failure { return t.BlameDraw(p.Uses, p.Components[j], lane) })
			}
			if !special.IsFinite(x) {
				t.Proposed[lane] = math.Inf(-1)
			}
		}
	}
}

func (t *Turns) report() {
	for lane, w := range t.Walks {
		var steps []float64
		for _, s := range t.steps {
			steps = s.report(steps, lane)
		}
		if steps != nil {
			w.Statistics.Set(trial.StepSize, steps...)
		}
	}
}
