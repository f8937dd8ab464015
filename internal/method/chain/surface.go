package chain

import (
	"slices"
	"sync"

	"github.com/mcrun/mcrun/internal/engine/law"
	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/method"
)

// Surface is the log-density of a chain's state in free coordinates θ, one for each component. A discrete component is its own coordinate, with the slope 0.
type Surface struct {
	Size, Levels int
	// Confined says that the target has a given.
	Confined bool
	// Slope reads θ and then two settings for each level. It gives the log-density, its gradient, the state, for each level its value and the pull of the data on that,
	// and last the condition that the point is in the region of the givens.
	// Free reads the state and the same settings, and gives θ.
	Slope, Free method.Transform
	// Jumps are the stepped parts of the formulas. Log, which gives the log-density and the condition, and each of their transforms read what Slope does.
	Jumps []Jump
	Log   method.Transform

	// terms gives the formulas that the log-density adds up. They are differentiated one by one only to explain a failure.
	terms func() []term
	// state reads what Slope does, and gives the variables that a message shows.
	state method.Transform
	shown []method.ShownVariable
}

// Jump is one with its program.
type Jump struct {
	compiler.Jump
	method.Transform
}

// NewSurface fails if the formulas expand too far, or have an operation without a derivative.
func (c *Chain) NewSurface() (*Surface, error) {
	discrete := slices.DeleteFunc(c.Weight.Names(), func(name string) bool {
		return !slices.ContainsFunc(c.Scope.Measures(name), func(m law.Measure) bool { return m != law.Continuous })
	})
	scope, placed := c.Setup.LaterScope(compiler.Sampling{Free: true, Placed: discrete}), c.Setup.LaterScope(compiler.Sampling{Placed: c.Weight.Names()})
	weight, err := c.weighState(scope)
	if err != nil {
		return nil, err
	}
	atState, err := c.weighState(placed)
	if err != nil {
		return nil, err
	}
	log, places := weight.LogFactors, map[compiler.Coordinate]int{}
	var theta, passed, state, freed []*program.Node
	var levels []compiler.Level
	terms := slices.Clone(weight.Parts)
	for i, v := range weight.Variables {
		free := scope.Free(v)
		if state = append(state, v.Components...); slices.Contains(discrete, v.Name) {
			log, theta, freed = log.AddLog(scope.LogOwn(v)), append(theta, slices.Repeat([]*program.Node{log.Const(0)}, len(v.Components))...), append(freed, atState.Variables[i].Components...)
			continue
		}
		log, theta, freed = log.AddLog(free.LogDensity), append(theta, free.Theta...), append(freed, placed.Freed(atState.Variables[i])...)
		terms = append(terms, compiler.Quantity{Node: free.LogDensity, Label: "the density of " + v.Name})
		for _, level := range free.Levels {
			places[compiler.Coordinate{Variable: v.Name, Index: level.Setting}], levels, passed = len(c.Labels)+2*len(levels), append(levels, level), append(passed, level.Y)
		}
	}
	gradient, err := log.Gradient(slices.Concat(theta, passed))
	if err != nil {
		return nil, err
	}
	outputs := slices.Concat(method.Outputs{log}, gradient[:len(theta)], state)
	for k, level := range levels {
		outputs = append(outputs, level.Location.Add(level.Scale.Mul(level.Y)), gradient[len(theta)+k].Div(level.Scale))
	}
	outputs = append(outputs, scope.Region())
	connect := func(scope *compiler.Scope, outputs ...*program.Node) method.Transform {
		t := c.NewTransform(scope, outputs)
		for slot, input := range t.Program.Inputs() {
			if at := scope.Coordinate(input); at.Role == points.Setting {
				t.Inputs[slot].Role, t.Inputs[slot].Place = points.Value, places[compiler.Coordinate{Variable: at.Variable, Index: at.Index &^ 1}]+at.Index%2
			}
		}
		return t
	}
	s := &Surface{Size: len(theta), Levels: len(levels), Slope: connect(scope, outputs...), Free: connect(placed, freed...), Log: connect(scope, log, scope.Region())}
	s.Confined = !scope.Region().Is(1)
	for _, jump := range scope.Jumps() {
		s.Jumps = append(s.Jumps, Jump{jump, connect(scope, jump.Node)})
	}
	var shown method.Outputs
	s.shown = method.ListSuspects(nil, compiler.Weight{Variables: weight.Variables}, &shown).Variables
	s.state = connect(scope, shown...)
	s.terms = sync.OnceValue(func() (compiled []term) {
		for _, t := range terms {
			compiled = append(compiled, term{label: t.Label, Transform: connect(scope, t.Node, sumOfSlopes(t.Node, theta))})
		}
		return compiled
	})
	return s, nil
}

// At computes one of its transforms at some points, with all settings 0.
func (s *Surface) At(t method.Transform, columns [][]float64) [][]float64 {
	lanes := len(columns[0])
	results := method.Grid(t.Program.Outputs(), lanes)
	method.NewEvaluator(t.Program, min(lanes, t.Program.Lanes())).Bind(t, slices.Concat(columns, method.Grid(2*s.Levels, lanes)), nil).Into(results...)
	return results
}
