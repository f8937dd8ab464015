// Package gibbs is the Gibbs sampler (Geman and Geman 1984).
//
// A sweep redraws each variable from its conditional: its law given all the others, which the file states. For two
// standard normals with the correlation 0.8, say, it draws x from normal(0.8·y, 0.6), and then y from normal(0.8·x,
// 0.6). Each such step leaves the target unchanged, and none is ever refused.
//
// A variable whose conditional is not given takes a Metropolis step instead, which leaves the target unchanged too.
package gibbs

import (
	"slices"

	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/lang/typeset"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/vec"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/method/chain"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/results"
)

// newSweep returns the mover that redraws some variables from their conditionals, and leaves the rest to those updates.
func newSweep(conditionals []compiler.Definition, rest *chain.Updates) chain.Mover {
	return &sweep{conditionals: conditionals, rest: rest}
}

// sweep redraws the variables in the order of their conditionals. The rest then take their Metropolis steps.
type sweep struct {
	conditionals []compiler.Definition
	redraws      []*redraw
	rest         *chain.Updates
	// restVariables are those that have no conditional.
	restVariables []string
}

// redraw is one conditional, or one element of it.
type redraw struct {
	compiler.Definition
	compiler.Redrawn
	// byIndex says that the conditional is a function of the index, and this one of its elements.
	byIndex bool
	// place is that of its first component in the state.
	place int
	// draw gives its components, from the state and some uniforms.
	draw method.Transform
}

// Needs implements chain.Mover.
func (s *sweep) Needs(c *chain.Chain) []compiler.Quantity {
	var needed []compiler.Quantity
	for _, d := range s.conditionals {
		parts, byIndex, err := c.Scope.Redraw(d, compiler.Redrawing{Role: "the conditional"})
		if err != nil {
			c.Setup.Log.Add(err)
			continue
		}
		for _, part := range parts {
			s.redraws = append(s.redraws, &redraw{Definition: d, Redrawn: part, byIndex: byIndex})
		}
		needed = append(needed, parts[0].Uses)
	}
	needed = append(needed, s.rest.Needs(c)...)

	// The chain reports a fault of the weight, which it builds next.
	weight, err := c.Scope.Weight(slices.Concat(needed, c.Integrands())...)
	if err == nil {
		s.restVariables = slices.DeleteFunc(weight.Names(), s.hasConditional)
	}
	c.Lenient = len(s.restVariables) == 0
	return needed
}

func (s *sweep) hasConditional(variable string) bool {
	return slices.ContainsFunc(s.conditionals, func(d compiler.Definition) bool { return d.Name == variable })
}

// Compile implements chain.Mover.
func (s *sweep) Compile(c *chain.Chain) {
	for _, r := range s.redraws {
		r.place = c.Offsets[r.Name] + r.First
		r.draw = c.NewTransform(c.Scope, r.Components)
		// An element may read itself, and cancel, as in sum(s) - s[i].
		if !r.byIndex && r.readsItself() {
			const remedy = "write its law given the other variables alone; " +
				"for elements that depend on one another, write i -> law"
			c.Setup.Log.Add(source.Errorf(r.Root.Pos(), "the conditional for %s uses %[1]s itself", r.Name).Fix(remedy))
		}
	}

	var eachAlone [][]string
	for _, variable := range s.restVariables {
		eachAlone = append(eachAlone, []string{variable})
	}
	s.rest.Compile(c, eachAlone)

	if !c.Setup.Failed() {
		s.checkConditionals(c)
	}
}

func (r *redraw) readsItself() bool {
	for _, input := range r.draw.Inputs {
		if input.Role == points.Value && input.Place >= r.place && input.Place < r.place+len(r.Components) {
			return true
		}
	}
	return false
}

// Describe implements chain.Mover.
func (s *sweep) Describe(a *typeset.Account) string {
	a.List("conditionals", "Conditionals", func(d results.Definition) string {
		return a.LawGiven(d, ` \mid \text{the rest}`)
	})
	if len(s.restVariables) == 0 {
		return ""
	}
	a.Say("There is no conditional for " + source.Join(s.restVariables, "or") +
		". Each such variable takes a Metropolis step, which is one more evaluation.")
	return s.rest.Describe(a)
}

// Uniforms implements chain.Mover.
func (s *sweep) Uniforms() int {
	count := 0
	for _, r := range s.redraws {
		count += r.draw.Count(points.Uniform)
	}
	return max(count, s.rest.Uniforms())
}

// Begin implements chain.Mover.
func (s *sweep) Begin(e *chain.Ensemble) chain.Kernel {
	k := &kernel{ensemble: e, redraws: s.redraws, redrawTurns: min(1, len(s.redraws))}
	noise := e.Noise
	for _, r := range s.redraws {
		evaluator := method.NewEvaluator(r.draw.Program, e.Lanes())
		evaluator.Bind(r.draw, e.State, noise)
		k.evaluators = append(k.evaluators, evaluator)
		noise = noise[r.draw.Count(points.Uniform):]
	}
	if s.rest.Count() > 0 {
		k.period = int64(k.redrawTurns + s.rest.Count())
		k.rest = s.rest.Begin(e, k.period)
	}
	return k
}

// kernel moves the chains of one ensemble. All the redraws together are one evaluation, and each Metropolis step
// another.
type kernel struct {
	ensemble *chain.Ensemble
	redraws  []*redraw
	// evaluators has one for each redraw.
	evaluators []*method.Evaluator

	// rest is nil if every variable has a conditional.
	rest *chain.Turns
	// period is the number of evaluations in a sweep.
	period int64
	// redrawTurns is how many of those go to the redraws: 1, or 0 if there are none.
	redrawTurns int
}

// Move implements chain.Kernel.
func (k *kernel) Move(evaluation int64) {
	if k.rest == nil {
		k.redrawAll()
		return
	}
	turn := int((evaluation - k.ensemble.Searched) % k.period)
	if turn < k.redrawTurns {
		k.redrawAll()
		k.rest.Refresh()
		return
	}
	k.rest.Take(turn-k.redrawTurns, evaluation)
}

func (k *kernel) redrawAll() {
	e := k.ensemble
	for i, r := range k.redraws {
		evaluator := k.evaluators[i]
		evaluator.Machine.Run(e.Lanes(), evaluator)
		for j := range r.Components {
			drawn := evaluator.Machine.Output(j)
			if special.IsFinite(vec.Sum(drawn)) {
				copy(e.State[r.place+j], drawn)
			} else {
				k.takeFinite(r, j, drawn)
			}
		}
	}
}

// takeFinite stores the finite ones among the new values of a redraw's component j, and fails the other chains.
func (k *kernel) takeFinite(r *redraw, j int, drawn []float64) {
	e := k.ensemble
	for lane, x := range drawn {
		if special.IsFinite(x) {
			e.State[r.place+j][lane] = x
		} else {
			e.Fail(lane, func() *trial.Failure { return e.BlameDraw(r.Uses, r.Components[j], lane) })
		}
	}
}

// Statistics implements chain.Kernel.
func (k *kernel) Statistics(lane int) trial.Statistics {
	if k.rest == nil {
		return nil
	}
	return k.rest.Statistics(lane)
}
