package chain

import (
	"slices"
	"sync"

	"github.com/mcrun/mcrun/internal/engine/law"
	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/coords"
	"github.com/mcrun/mcrun/internal/method"
)

// A method that follows a gradient must not meet the edge of a variable's range. So it moves in free coordinates θ,
// each of which may be any real number. A positive x, for example, becomes e^θ, and the density of θ is that of x times
// the Jacobian e^θ. This file compiles the log-density of θ, and its gradient.

// settingsPerLevel counts the fields of a DataFactor, which the programs read after θ.
const settingsPerLevel = 2

// FreeDensity is the target of a chain in free coordinates, one for each component of the state. A discrete component
// is its own coordinate, in which the gradient is 0.
//
// All its transforms but ToFree read θ, and then the DataFactor of each level.
type FreeDensity struct {
	// Size is the number of coordinates.
	Size int
	// Levels counts the components whose location or scale depends on other variables. See coords.Level.
	Levels int
	// Confined says that the target has a given condition, outside which a chain may not go.
	Confined bool
	// ToFree reads the state in the place of θ, and gives θ.
	ToFree method.Transform
	// Jumps are the stepped parts of the formulas, such as a comparison or a floor.
	Jumps []Jump

	// withGradient gives, in this order: the log-density, its gradient, the state, a LevelDraw for each level, and
	// whether the given conditions hold.
	withGradient method.Transform
	// withoutGradient gives only the first and the last of those.
	withoutGradient method.Transform

	// terms returns the formulas that the log-density adds up. They are differentiated one by one only to explain a
	// failure.
	terms func() []term
	// shownValues gives the variables that a message shows, and shown says which output is which.
	shownValues method.Transform
	shown       []method.ShownVariable
}

// Jump is a stepped part of a formula, with the transform that computes it.
type Jump struct {
	compiler.Jump
	method.Transform
}

// freeGraph has the nodes from which the programs of a FreeDensity are compiled.
type freeGraph struct {
	// free is the scope whose inputs are θ.
	free *compiler.Scope
	// placed is the scope whose inputs are the state.
	placed *compiler.Scope

	variables  []compiler.Drawn
	logDensity *program.Node
	// terms are the parts of logDensity, each with a label for messages.
	terms []compiler.Quantity
	theta []*program.Node
	// state is the state as a function of θ.
	state []*program.Node
	// thetaOfState is the inverse, in the scope placed.
	thetaOfState []*program.Node

	levels []coords.Level
	// settingPlaces says which input column holds the first setting of each level.
	settingPlaces map[compiler.Coordinate]int
}

// NewFreeDensity compiles one. It fails if the formulas expand too far, or have an operation without a derivative.
func (c *Chain) NewFreeDensity() (*FreeDensity, error) {
	g, err := c.newFreeGraph()
	if err != nil {
		return nil, err
	}
	outputs, err := g.gradientOutputs()
	if err != nil {
		return nil, err
	}

	compile := func(scope *compiler.Scope, outputs ...*program.Node) method.Transform {
		t := c.NewTransform(scope, outputs)
		g.placeSettings(scope, t)
		return t
	}
	d := &FreeDensity{
		Size:            len(g.theta),
		Levels:          len(g.levels),
		withGradient:    compile(g.free, outputs...),
		ToFree:          compile(g.placed, g.thetaOfState...),
		withoutGradient: compile(g.free, g.logDensity, g.free.Region()),
		Confined:        !g.free.Region().Is(1),
	}
	for _, jump := range g.free.Jumps() {
		d.Jumps = append(d.Jumps, Jump{jump, compile(g.free, jump.Node)})
	}

	var shown method.Outputs
	d.shown = method.ListSuspects(nil, compiler.Weight{Variables: g.variables}, &shown).Variables
	d.shownValues = compile(g.free, shown...)
	d.terms = sync.OnceValue(func() []term {
		var terms []term
		for _, t := range g.terms {
			transform := compile(g.free, t.Node, sumOfDerivatives(t.Node, g.theta))
			terms = append(terms, term{label: t.Label, Transform: transform})
		}
		return terms
	})
	return d, nil
}

// discreteVariables lists the variables of the state that have no density.
func (c *Chain) discreteVariables() []string {
	var names []string
	for _, name := range c.Weight.Names() {
		if slices.ContainsFunc(c.Scope.Measures(name), func(m law.Measure) bool { return m != law.Continuous }) {
			names = append(names, name)
		}
	}
	return names
}

func (c *Chain) newFreeGraph() (*freeGraph, error) {
	discrete := c.discreteVariables()
	g := &freeGraph{
		free:          c.Setup.LaterScope(compiler.Sampling{}.In(coords.Placed(discrete, coords.Free{}))),
		placed:        c.placedScope(),
		settingPlaces: map[compiler.Coordinate]int{},
	}
	weight, err := c.weighState(g.free)
	if err != nil {
		return nil, err
	}
	placedWeight, err := c.weighState(g.placed)
	if err != nil {
		return nil, err
	}

	g.variables = weight.Variables
	g.logDensity = weight.LogFactors
	g.terms = slices.Clone(weight.Parts)
	for i, v := range weight.Variables {
		g.state = append(g.state, v.Components...)
		if slices.Contains(discrete, v.Name) {
			g.addDiscrete(v, placedWeight.Variables[i])
		} else {
			g.addContinuous(v, placedWeight.Variables[i], len(c.Labels))
		}
	}
	return g, nil
}

// addDiscrete takes a variable as each of the two scopes has it.
func (g *freeGraph) addDiscrete(free, placed compiler.Drawn) {
	// The derivative with respect to a constant is 0.
	zero := g.logDensity.Const(0)
	g.logDensity = g.logDensity.AddLog(g.free.LogOwn(free))
	for range free.Components {
		g.theta = append(g.theta, zero)
	}
	g.thetaOfState = append(g.thetaOfState, placed.Components...)
}

// addContinuous does the same for a variable with a density. size is the number of all the state's components.
func (g *freeGraph) addContinuous(free, placed compiler.Drawn, size int) {
	chart := g.free.Free(free)
	g.logDensity = g.logDensity.AddLog(chart.LogDensity)
	g.theta = append(g.theta, chart.Theta...)
	g.thetaOfState = append(g.thetaOfState, g.placed.Freed(placed)...)
	g.terms = append(g.terms, compiler.Quantity{Node: chart.LogDensity, Label: "the density of " + free.Name})

	for _, level := range chart.Levels {
		firstSetting := compiler.Coordinate{Variable: free.Name, Index: level.Setting}
		g.settingPlaces[firstSetting] = size + settingsPerLevel*len(g.levels)
		g.levels = append(g.levels, level)
	}
}

// gradientOutputs returns those of FreeDensity.withGradient.
func (g *freeGraph) gradientOutputs() (method.Outputs, error) {
	withRespectTo := slices.Clone(g.theta)
	for _, level := range g.levels {
		withRespectTo = append(withRespectTo, level.Y)
	}
	derivatives, err := g.logDensity.Gradient(withRespectTo)
	if err != nil {
		return nil, err
	}
	gradient := derivatives[:len(g.theta)]
	byLevel := derivatives[len(g.theta):]

	outputs := slices.Concat(method.Outputs{g.logDensity}, gradient, g.state)
	for k, level := range g.levels {
		value := level.Location.Add(level.Scale.Mul(level.Y))
		pull := byLevel[k].Div(level.Scale)
		outputs = append(outputs, value, pull)
	}
	return append(outputs, g.free.Region()), nil
}

// placeSettings has a transform read the settings of the levels from columns, as it reads θ, for each lane has its own.
func (g *freeGraph) placeSettings(scope *compiler.Scope, t method.Transform) {
	for slot, input := range t.Program.Inputs() {
		setting := scope.Coordinate(input)
		if setting.Role != points.Setting {
			continue
		}
		within := setting.Index % settingsPerLevel
		first := compiler.Coordinate{Variable: setting.Variable, Index: setting.Index - within}
		t.Inputs[slot].Role = points.Value
		t.Inputs[slot].Place = g.settingPlaces[first] + within
	}
}

// At computes one of its transforms at some points, which have a column for each coordinate. No level is centred.
func (d *FreeDensity) At(t method.Transform, columns [][]float64) [][]float64 {
	lanes := len(columns[0])
	inputs := slices.Concat(columns, method.Grid(settingsPerLevel*d.Levels, lanes))
	results := method.Grid(t.Program.Outputs(), lanes)

	evaluator := method.NewEvaluator(t.Program, min(lanes, t.Program.Lanes()))
	evaluator.Bind(t, inputs, nil)
	evaluator.Into(results...)
	return results
}

// LogDensitiesAt returns the log-density at some points, and for each 1 if the given conditions hold there, or else 0.
func (d *FreeDensity) LogDensitiesAt(theta [][]float64) (logDensities, inRegion []float64) {
	results := d.At(d.withoutGradient, theta)
	return results[0], results[1]
}
