// Package gibbs is the Gibbs sampler (Geman and Geman 1984).
//
// A sweep redraws each variable from its law given all the others. Each such step leaves the target unchanged, and none is ever refused.
// A variable whose conditional is not known takes a Metropolis step instead, which leaves the target unchanged too.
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
	updates      []*update
	rest         *chain.Updates
	unknown      []string // the variables of the rest
}

// update is one conditional, or one element of it.
type update struct {
	compiler.Definition
	compiler.Redrawn
	method.Transform
	byIndex bool
}

func (s *sweep) Needs(c *chain.Chain) (quantities []compiler.Quantity) {
	for _, d := range s.conditionals {
		parts, byIndex, err := c.Scope.Redraw(d, compiler.Redrawing{Role: "the conditional"})
		if c.Setup.Log.Add(err) {
			continue
		}
		for _, part := range parts {
			s.updates = append(s.updates, &update{Definition: d, Redrawn: part, byIndex: byIndex})
		}
		quantities = append(quantities, parts[0].Uses)
	}
	quantities = append(quantities, s.rest.Needs(c)...)
	if weight, err := c.Scope.Weight(append(quantities, c.Integrands()...)...); err == nil {
		s.unknown = slices.DeleteFunc(weight.Names(), func(name string) bool {
			return slices.ContainsFunc(s.conditionals, func(d compiler.Definition) bool { return d.Name == name })
		})
	}
	c.Lenient = len(s.unknown) == 0
	return quantities
}

func (s *sweep) Compile(c *chain.Chain) {
	setup := c.Setup
	for _, u := range s.updates {
		u.Transform, u.First = c.NewTransform(c.Scope, u.Components), c.Offsets[u.Name]+u.First
		own := func(input points.Input) bool {
			return input.Role == points.Value && input.Place >= u.First && input.Place < u.First+len(u.Components)
		}
		if !u.byIndex && slices.ContainsFunc(u.Inputs, own) { // an element may cancel, as in sum(s) - s[i]
			setup.Log.Add(source.Errorf(u.Root.Pos(), "the conditional for %s uses %[1]s itself", u.Name).
				Fix("write its law given the other variables alone; for elements that depend on one another, write i -> law"))
		}
	}
	if s.rest.Compile(c, slices.Collect(slices.Chunk(s.unknown, 1))); !setup.Failed() {
		s.verify(c)
	}
}

func (s *sweep) Describe(a *typeset.Account) string {
	a.List("conditionals", "Conditionals", func(d results.Definition) string { return a.LawGiven(d, ` \mid \text{the rest}`) })
	if len(s.unknown) == 0 {
		return ""
	}
	a.Say("There is no conditional for " + source.Join(s.unknown, "or") + ". Each such variable takes a Metropolis step, which is one more evaluation.")
	return s.rest.Describe(a)
}

func (s *sweep) Uniforms() (count int) {
	for _, u := range s.updates {
		count += u.Count(points.Uniform)
	}
	return max(count, s.rest.Uniforms())
}

func (s *sweep) Begin(e *chain.Ensemble) chain.Kernel {
	evaluators, noise := make([]*method.Evaluator, len(s.updates)), e.Noise
	for k, u := range s.updates {
		evaluators[k], noise = method.NewEvaluator(u.Program, len(e.Walks)).Bind(u.Transform, e.State, noise), noise[u.Count(points.Uniform):]
	}
	if s.rest.Count() == 0 {
		return chain.MoveFunc(func(int64) { s.redraw(e, evaluators) })
	}
	own := min(1, len(s.updates))
	period := int64(own + s.rest.Count())
	turns := s.rest.Begin(e, period)
	return chain.MoveFunc(func(step int64) {
		if k := int((step-e.Searched)%period) - own; k >= 0 {
			turns.Take(k, step)
			return
		}
		s.redraw(e, evaluators)
		turns.Refresh()
	})
}

func (s *sweep) redraw(e *chain.Ensemble, evaluators []*method.Evaluator) {
	for k, u := range s.updates {
		machine := evaluators[k].Machine
		machine.Run(len(e.Walks), evaluators[k])
		for j, column := range e.State[u.First:][:len(u.Components)] {
			if special.IsFinite(vec.Sum(machine.Output(j))) {
				copy(column, machine.Output(j))
				continue
			}
			for lane, x := range machine.Output(j) {
				if special.IsFinite(x) {
					column[lane] = x
				} else {
					e.Fail(lane, func() *trial.Failure { return e.BlameDraw(u.Uses, u.Components[j], lane) })
				}
			}
		}
	}
}
