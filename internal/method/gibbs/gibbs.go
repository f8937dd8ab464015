// Package gibbs is the Gibbs sampler (Geman and Geman 1984).
//
// A sweep redraws each variable from its law given all the others. Each such step leaves the target unchanged, and none is ever refused.
package gibbs

import (
	"slices"

	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/lang/typeset"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/method/chain"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/results"
)

// sum returns a node that is finite only if all of some are.
func sum(nodes []*program.Node) *program.Node {
	total := nodes[0]
	for _, node := range nodes[1:] {
		total = total.Add(node)
	}
	return total
}

// Kind is the entry for the table of kinds.
var Kind = method.Kind{
	Name: "gibbs", Slot: method.AloneSlot, Options: []string{"conditionals", "start", "burn_in"},
	Summary: "Runs a Markov chain that redraws each variable in turn from its law given all the others. One such sweep is one evaluation. " +
		"The estimate is the mean over its states after a burn-in, and the means of long batches give the standard error.",
	Build: func(setup *method.Setup, _ method.Method) method.Method {
		const example = `x = "normal(0.8 * y, 0.6)", y = "normal(0.8 * x, 0.6)"`
		s := &sweep{at: setup.At}
		c := chain.New(setup, s)
		c.Start.Lenient = true
		given := setup.Options.Get("conditionals")
		if given == nil {
			setup.Log.Add(source.Errorf(setup.At, "gibbs needs the law of each variable given the others").Fix("add conditionals = { %s }", example))
			return c
		}
		s.at = given.At
		for _, conditional := range setup.Read.Definitions(given, "conditionals", example) {
			if !setup.Log.Add(setup.Model.RequireVariable(conditional.Name, conditional.At)) {
				s.updates = append(s.updates, &update{Definition: conditional})
			}
		}
		return c
	},
}

// sweep redraws the variables in the order of their conditionals.
type sweep struct {
	at      source.Pos
	updates []*update
}

// update is one conditional.
type update struct {
	compiler.Definition
	compiler.Redrawn
	method.Transform
	// culprit and weight explain a draw that is not finite.
	culprit compiler.Quantity
	weight  compiler.Weight
}

func (s *sweep) Needs(c *chain.Chain) (quantities []compiler.Quantity) {
	for _, u := range s.updates {
		var err error
		if u.Redrawn, err = c.Scope.Redraw(u.Definition); !c.Setup.Log.Add(err) {
			quantities = append(quantities, u.Uses)
		}
	}
	return quantities
}

func (s *sweep) Compile(c *chain.Chain) {
	setup := c.Setup
	for _, name := range c.Weight.Names() {
		if !slices.ContainsFunc(s.updates, func(u *update) bool { return u.Name == name }) {
			setup.Log.Add(source.Errorf(s.at, "there is no conditional for %s, so the chain would never move it", name).
				Fix(`add its law given the other variables, as in %s = "normal(0, 1)"`, name))
		}
	}
	for _, u := range s.updates {
		u.Transform, u.culprit = c.NewTransform(c.Scope, u.Components), u.Uses
		u.culprit.Node = sum(u.Components)
		u.weight, _ = c.Scope.Weight(u.Uses) // the state's weight covers it
		own := func(input points.Input) bool {
			return input.Role == points.Value && input.Place >= c.Offsets[u.Name] && input.Place < c.Offsets[u.Name]+len(u.Components)
		}
		if slices.ContainsFunc(u.Inputs, own) {
			setup.Log.Add(source.Errorf(u.Root.Pos(), "the conditional for %s uses %[1]s itself", u.Name).
				Fix("write its law given the other variables alone; components that depend on one another must be variables of their own"))
		}
	}
	if !setup.Failed() {
		s.verify(c)
	}
}

func (*sweep) Describe(a *typeset.Account) string {
	a.List("conditionals", "Conditionals", func(d results.Definition) string { return a.LawGiven(d, ` \mid \text{the rest}`) })
	return ""
}

func (s *sweep) Uniforms() (count int) {
	for _, u := range s.updates {
		count += u.Count(points.Uniform)
	}
	return count
}

func (s *sweep) Begin(e *chain.Ensemble) func(int64) {
	evaluators, noise := make([]*method.Evaluator, len(s.updates)), e.Noise
	for k, u := range s.updates {
		evaluators[k], noise = method.NewEvaluator(u.Program, len(e.Walks)).Bind(u.Transform, e.State, noise), noise[u.Count(points.Uniform):]
	}
	return func(int64) {
		for k, u := range s.updates {
			machine := evaluators[k].Machine
			machine.Run(len(e.Walks), evaluators[k])
			for j, column := range e.State[e.Offsets[u.Name]:][:len(u.Components)] {
				for lane, x := range machine.Output(j) {
					if special.IsFinite(x) {
						column[lane] = x
					} else {
						e.Fail(lane, func() *trial.Failure { return e.Blame(u.weight, e.State, lane, u.culprit) })
					}
				}
			}
		}
	}
}
