package chain

import (
	"slices"

	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/lang/typeset"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/results"
)

// Updates are Metropolis–Hastings steps that take turns, each for one group of the state's components. Each leaves the
// target unchanged, and so does any sequence of them. This file compiles them, and turns.go runs them.
//
// A component is proposed by its variable's move, which is a law that sees the present state, or else by a random walk.
// With move = { s = "lognormal(log(s), 1)" }, for example, metropolis has one group for the variables m and s: a random
// walk proposes m, the move proposes s, and one decision takes or leaves both.
type Updates struct {
	// each says that every component is a group of its own.
	each   bool
	moves  []*move
	groups []*group

	// density is the target's, and logDensity computes it at a state.
	density    compiler.Weight
	logDensity method.Transform
}

// move is the law by which the file proposes one variable.
type move struct {
	compiler.Definition
	// parts has one for the whole variable, or else one for each element.
	parts []compiler.Redrawn
}

// group is the components that are proposed together.
type group struct {
	components []int
	// walk proposes those that have no move.
	walk      randomWalk
	proposals []proposal
	// certain says that it proposes nothing at random, whether as a formula or as a law with one value.
	certain bool
}

// proposal is a part of a move, compiled.
type proposal struct {
	compiler.Redrawn
	// forward reads the state x and some uniforms. It gives log q(y | x), and then the components of y.
	forward method.Transform
	// back reads the candidate y as its state, and the variable's components in x as settings. It gives log q(x | y).
	back method.Transform
	// offset is the place of its variable in the state.
	offset int
}

// first is the place in the state of the first component that it proposes.
func (p proposal) first() int {
	return p.offset + p.First
}

// newUpdates returns those with the file's moves. With each, the components are updated one at a time.
func newUpdates(moves []compiler.Definition, each bool) *Updates {
	u := &Updates{each: each}
	for _, d := range moves {
		u.moves = append(u.moves, &move{Definition: d})
	}
	return u
}

// Moved returns the definition of a variable's move, or nil.
func (u *Updates) Moved(variable string) *compiler.Definition {
	m := u.moveOf(variable)
	if m != nil {
		return &m.Definition
	}
	return nil
}

func (u *Updates) moveOf(variable string) *move {
	for _, m := range u.moves {
		if m.Name == variable {
			return m
		}
	}
	return nil
}

// Needs evaluates the moves, and returns what the state must hold for them. Faults go to the log.
func (u *Updates) Needs(c *Chain) []compiler.Quantity {
	var needed []compiler.Quantity
	for _, m := range u.moves {
		err := u.evaluateMove(c, m)
		if err != nil {
			c.Setup.Log.Add(err)
			continue
		}
		needed = append(needed, m.parts[0].Uses)
	}
	return needed
}

func (u *Updates) evaluateMove(c *Chain, m *move) error {
	how := compiler.Redrawing{Role: "the move", Apart: u.each, Reversible: true}
	parts, byIndex, err := c.Scope.Redraw(m.Definition, how)
	if err != nil {
		return err
	}
	m.parts = parts

	if u.each && len(parts[0].Components) > 1 {
		return source.Errorf(m.Root.Pos(), "this law moves all of %s at once, but update is each", m.Name).
			Fix("write a law for each element, as in normal(%s, 1)", m.Name)
	}
	if byIndex && !u.each {
		return source.Errorf(m.Root.Pos(), "a function of the index moves one element at a time").
			Fix(`add update = "each"`)
	}
	return nil
}

// Compile makes a group of each list of variables, or with update = "each" of every one of their components.
func (u *Updates) Compile(c *Chain, variables [][]string) {
	walks := c.newWalkBuilder()
	for _, together := range variables {
		u.addGroups(c, walks, together)
	}

	// Variables that none of the lists has are redrawn by the caller, in turns of its own.
	takeTurns := len(u.groups) > 1 || len(c.Weight.Names()) > len(slices.Concat(variables...))
	anyWalks := false
	for _, g := range u.groups {
		g.finish(walks.ownDraws)
		if g.certain && takeTurns && slices.ContainsFunc(g.proposals, proposal.isLaw) {
			c.Scope.ObserveCertainMove()
		}
		anyWalks = anyWalks || len(g.walk.components) > 0
	}

	if walks.option != nil && !anyWalks {
		const message = "step is for a random walk, and no variable of %s takes one"
		c.Setup.Log.Add(source.Errorf(walks.option.At, message, c.Setup.Name).Fix("remove it"))
	}
	if len(u.groups) > 0 && !c.Setup.Failed() {
		c.prepareClimb(walks.ownLogWeights)
	}
	labels := u.monitoredWalkers(c)
	if labels != nil {
		c.Diagnostics = append(c.Diagnostics, trial.Diagnostic{Name: trial.StepSize, Elements: labels})
	}
	u.density = c.Scope.Density(c.Weight)
	if len(u.groups) > 0 {
		u.logDensity = c.NewTransform(c.Scope, method.Outputs{u.density.Log})
	}
}

// addGroups adds the one of some variables, or those of their components.
func (u *Updates) addGroups(c *Chain, walks walkBuilder, variables []string) {
	var open *group
	nextGroup := func() *group {
		if open == nil || u.each {
			open = &group{}
			u.groups = append(u.groups, open)
		}
		return open
	}

	for _, name := range variables {
		m := u.moveOf(name)
		if m != nil {
			for _, part := range m.parts {
				nextGroup().addProposal(c, name, part)
			}
			continue
		}
		for k, measure := range c.Scope.Measures(name) {
			walks.add(&nextGroup().walk, name, c.Offsets[name]+k, measure)
		}
	}
}

// monitoredWalkers returns the labels of the monitored components that a random walk moves.
func (u *Updates) monitoredWalkers(c *Chain) []string {
	var labels []string
	for _, g := range u.groups {
		for _, j := range g.walk.components {
			if j < c.Monitored() {
				labels = append(labels, c.Labels[j])
			}
		}
	}
	return labels
}

func (g *group) addProposal(c *Chain, variable string, part compiler.Redrawn) {
	p := proposal{
		Redrawn: part,
		forward: c.NewTransform(c.Scope, append(method.Outputs{part.Own}, part.Components...)),
		back:    c.NewTransform(c.Scope, method.Outputs{part.Other}),
		offset:  c.Offsets[variable],
	}
	g.proposals = append(g.proposals, p)
	for j := range p.Components {
		g.components = append(g.components, p.first()+j)
	}
}

// finish comes once it has all its components. It is given some states at which to try its proposals.
func (g *group) finish(states [][]float64) {
	g.walk.finish()
	g.components = append(g.components, g.walk.components...)
	g.certain = len(g.walk.components) == 0 &&
		!slices.ContainsFunc(g.proposals, func(p proposal) bool { return p.isRandom(states) })
}

// uniforms is the number that it reads.
func (p proposal) uniforms() int {
	return p.forward.Count(points.Uniform)
}

// isLaw reports whether the file writes it as a law, and not as a formula.
func (p proposal) isLaw() bool {
	return p.uniforms() > 0
}

// isRandom reports whether it has a choice at any of some states. A law such as discrete([-s]) or bernoulli(1 - b) has
// none: what it draws has the probability 1, and is the same for a low uniform and a high one.
func (p proposal) isRandom(states [][]float64) bool {
	if !p.isLaw() {
		return false
	}
	low := p.drawAt(states, 0.25)
	high := p.drawAt(states, 0.75)
	if slices.ContainsFunc(low[0], func(logChance float64) bool { return logChance != 0 }) {
		return true
	}
	return !slices.EqualFunc(low, high, slices.Equal)
}

// drawAt returns the outputs of forward at some states, with u for every uniform.
func (p proposal) drawAt(states [][]float64, u float64) [][]float64 {
	lanes := len(states[0])
	outputs := method.Grid(1+len(p.Components), lanes)
	evaluator := method.NewEvaluator(p.forward.Program, min(lanes, p.forward.Program.Lanes()))
	evaluator.Bind(p.forward, states, slices.Repeat([][]float64{{u}}, p.uniforms()))
	evaluator.Into(outputs...)
	return outputs
}

// Count is the number of groups.
func (u *Updates) Count() int {
	return len(u.groups)
}

// Uniforms is the most that a turn takes: those of its random walk, those of its proposals, and one for the decision.
func (u *Updates) Uniforms() int {
	most := 0
	for _, g := range u.groups {
		count := len(g.walk.components) + 1
		for _, p := range g.proposals {
			count += p.uniforms()
		}
		most = max(most, count)
	}
	return most
}

// Describe adds the updates to the account, and returns their rule in TeX.
func (u *Updates) Describe(a *typeset.Account) string {
	a.Weighted = true
	if u.each {
		a.Say("It proposes one component at a time, and each proposal is one evaluation.")
	}
	if u.moves == nil {
		return `\mathrm{P}(\text{move to } Y) = \min\left(1, \frac{p(Y)}{p(X_t)}\right)`
	}
	a.List("move", "Moves", func(d results.Definition) string { return a.LawGiven(d, "'") })
	a.Define("q", "is the density of the move")
	return `\mathrm{P}(\text{move to } Y) = \min\left(1, \frac{p(Y)\,q(X_t \mid Y)}{p(X_t)\,q(Y \mid X_t)}\right)`
}
