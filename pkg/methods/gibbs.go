package methods

import (
	"slices"

	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/lang/typeset"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/results"
)

var gibbs = kind{
	Name: "gibbs", Slot: aloneSlot, Options: []string{"conditionals", "start", "burn_in"},
	Summary: "Runs a Markov chain that redraws each variable in turn from its law given all the others. One such sweep is one evaluation. " +
		"The estimate is the mean over its states after a burn-in, and the means of long batches give the standard error.",
	Build: func(d *setup, _ method) method {
		const example = `x = "normal(0.8 * y, 0.6)", y = "normal(0.8 * x, 0.6)"`
		s := &sweep{at: d.at}
		c := newChain(d, s)
		c.start.lenient = true
		given := d.options.Get("conditionals")
		if given == nil {
			d.Log.Add(source.Errorf(d.at, "gibbs needs the law of each variable given the others").Fix("add conditionals = { %s }", example))
			return c
		}
		s.at = given.At
		for _, conditional := range d.read.Definitions(given, "conditionals", example) {
			if !d.Log.Add(d.Model.RequireVariable(conditional.Name, conditional.At)) {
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
	stage
	// culprit and weight explain a draw that is not finite.
	culprit compiler.Quantity
	weight  compiler.Weight
}

func (s *sweep) needs(c *chain) (quantities []compiler.Quantity) {
	for _, u := range s.updates {
		var err error
		if u.Redrawn, err = c.scope.Redraw(u.Definition); !c.design.Log.Add(err) {
			quantities = append(quantities, u.Uses)
		}
	}
	return quantities
}

func (s *sweep) compile(c *chain) {
	d := c.design
	for _, name := range c.weight.Names() {
		if !slices.ContainsFunc(s.updates, func(u *update) bool { return u.Name == name }) {
			d.Log.Add(source.Errorf(s.at, "there is no conditional for %s, so the chain would never move it", name).
				Fix(`add its law given the other variables, as in %s = "normal(0, 1)"`, name))
		}
	}
	for _, u := range s.updates {
		u.stage, u.culprit = c.newStage(c.scope, u.Components), u.Uses
		u.culprit.Node = sum(u.Components)
		u.weight, _ = c.scope.Weight(u.Uses) // the state's weight covers it
		own := func(input points.Input) bool {
			return input.Role == points.Value && input.Place >= c.offsets[u.Name] && input.Place < c.offsets[u.Name]+len(u.Components)
		}
		if slices.ContainsFunc(u.inputs, own) {
			d.Log.Add(source.Errorf(u.Root.Pos(), "the conditional for %s uses %[1]s itself", u.Name).
				Fix("write its law given the other variables alone; components that depend on one another must be variables of their own"))
		}
	}
	if !d.failed() {
		s.verify(c)
	}
}

func (*sweep) describe(a *typeset.Account) string {
	a.List("conditionals", "Conditionals", func(d results.Definition) string { return a.LawGiven(d, ` \mid \text{the rest}`) })
	return ""
}

func (s *sweep) uniforms() (count int) {
	for _, u := range s.updates {
		count += u.count(points.Uniform)
	}
	return count
}

func (s *sweep) begin(e *ensemble) func(int64) {
	evaluators, noise := make([]*evaluator, len(s.updates)), e.noise
	for k, u := range s.updates {
		evaluators[k], noise = newEvaluator(u.program, len(e.walks)).bind(u.stage, e.state, noise), noise[u.count(points.Uniform):]
	}
	return func(int64) {
		for k, u := range s.updates {
			machine := evaluators[k].machine
			machine.Run(len(e.walks), evaluators[k])
			for j, column := range e.state[e.offsets[u.Name]:][:len(u.Components)] {
				for lane, x := range machine.Output(j) {
					if special.IsFinite(x) {
						column[lane] = x
					} else {
						e.fail(lane, func() *trial.Failure { return e.blame(u.weight, e.state, lane, u.culprit) })
					}
				}
			}
		}
	}
}
