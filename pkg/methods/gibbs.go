package methods

import (
	"fmt"
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/compiler"
	"github.com/mcrun/mcrun/internal/law"
	"github.com/mcrun/mcrun/internal/points"
	"github.com/mcrun/mcrun/internal/rng"
	"github.com/mcrun/mcrun/internal/source"
	"github.com/mcrun/mcrun/internal/special"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/results"
)

var gibbs = kind{
	Kind: Kind{
		Name: "gibbs", Slot: aloneSlot, Options: []string{"conditionals", "start", "burn_in"},
		Summary: "Runs a Markov chain that redraws each variable in turn from its law given all the others. One such sweep is one evaluation. " +
			"The estimate is the mean over its states after a burn-in, and the means of long batches give the standard error.",
	},
	configure: func(d *design) {
		const example = `x = "normal(0.8 * y, 0.6)", y = "normal(0.8 * x, 0.6)"`
		s := &sweep{at: d.at}
		d.newChain(s).start.lenient = true
		given := d.options.Get("conditionals")
		if given == nil {
			d.Log.Add(source.Errorf(d.at, "gibbs needs the law of each variable given the others").Fix("add conditionals = { %s }", example))
			return
		}
		s.at = given.At
		for _, conditional := range d.read.Definitions(given, "conditionals", example) {
			if !d.Log.Add(d.Model.RequireVariable(conditional.Name, conditional.At)) {
				s.updates = append(s.updates, &update{Definition: conditional})
			}
		}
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

// verify holds each conditional against the target, for a slip in deriving one
// gives a chain that converges, to the wrong law. When one variable changes, the
// log of its true conditional changes by just as much as that of the target.
func (s *sweep) verify(c *chain) {
	const probes = 64
	for _, name := range c.weight.Names() {
		if slices.Contains(c.scope.Measures(name), law.Mixed) {
			return
		}
	}
	state, logTarget := c.probeStates(probes)[1:], c.scope.Density(c.weight).Log
	var stream rng.Stream
	stream.Seed(rng.NewKey(0, "conditionals"))
	for _, u := range s.updates {
		if u.Uses.Node == nil {
			continue
		}
		densities := c.newStage(c.scope, outputs{logTarget, u.Uses.Node})
		before, after, noise, moved := grid(2, probes), grid(2, probes), grid(len(u.inputs), probes), slices.Clone(state)
		for _, column := range noise {
			stream.Fill(column)
		}
		redrawn := grid(len(u.Components), probes)
		newEvaluator(u.program, u.program.Lanes()).bind(u.stage, state, noise).into(redrawn...)
		copy(moved[c.offsets[u.Name]:], redrawn)
		e := newEvaluator(densities.program, densities.program.Lanes())
		e.bind(densities, state, nil).into(before...)
		e.bind(densities, moved, nil).into(after...)
		if disagree(before, after) {
			c.warnings = append(c.warnings, results.Warning{Code: results.Biased, Message: fmt.Sprintf(
				"The conditional given for %s is not its law given the other variables under the target, so the chain may settle on another law. "+
					"Derive it again, and check whether a variance stands where a standard deviation should.", u.Name)})
			return
		}
	}
}

// disagree reports whether the two log-densities change differently at most of the points where either changes.
func disagree(before, after [][]float64) bool {
	changed, different := 0, 0
	for i, target := range before[0] {
		own, conditional := after[0][i]-target, after[1][i]-before[1][i]
		// The conditional may be typed with a few digits only.
		tolerance := 0.005*math.Abs(conditional) + 1e-10*(1+math.Abs(target))
		if special.IsFinite(own) && special.IsFinite(conditional) && max(math.Abs(own), math.Abs(conditional)) > tolerance {
			if changed++; math.Abs(own-conditional) > tolerance {
				different++
			}
		}
	}
	return changed >= 4 && 2*different > changed
}
