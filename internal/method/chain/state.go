package chain

import (
	"slices"

	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/estimand"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/coords"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/trial"
)

// This file decides what the state holds, and compiles programs that read it or draw it.

// compileState finds the variables that the chain must carry: those that the integrands, the factors and the mover
// need.
func (c *Chain) compileState() {
	setup := c.Setup
	placed := coords.Placed(setup.Model.VariableNames(), setup.Sampling.Coordinates())
	c.Scope = setup.NewScope(setup.Sampling.In(placed))
	estimands := setup.Evaluate(c.Scope, setup.Log)
	if estimands == nil {
		return
	}
	c.columns = make([][]compiler.Quantity, len(estimands))
	for i, e := range estimands {
		c.integrands = append(c.integrands, e.Quantities[0])
		if !estimand.IsMean(setup.Estimands[i]) {
			c.columns[i] = e.Quantities
		}
	}

	weighed, err := setup.Weigh(c.Scope, c.integrands, c.mover.Needs(c))
	setup.Log.Add(err)
	if err != nil || setup.Failed() {
		return
	}
	c.Weight = weighed.Weight
	c.factor = setup.Volume(weighed.Weight)
	c.layOutState()
}

// layOutState gives each component its place and its label.
func (c *Chain) layOutState() {
	setup := c.Setup
	if len(c.Weight.Variables) == 0 {
		const message = "%s has nothing to move, because the integrand uses no variable"
		setup.Log.Add(source.Errorf(setup.At, message, setup.Name).Fix("use one in the integrand"))
	}
	for _, v := range c.Weight.Variables {
		if v.Process != nil {
			const message = "%s moves the variables of the target, and cannot move the draws of %s"
			const remedy = `use kind = "smc" for a process with a factor; ` +
				"a process without draws, such as a recursion for a likelihood, suits any chain"
			setup.Log.Add(source.Errorf(setup.At, message, setup.Name, v.Name).Fix(remedy))
		}
		c.Offsets[v.Name] = len(c.Labels)
		// The weight has been through this variable, so it has no fault.
		labels, _, _, _ := method.CompileProbes(c.Scope, []compiler.Definition{compiler.Reference(v.Name)})
		c.Labels = append(c.Labels, labels...)
	}
}

// placing returns the way of drawing in which some variables are inputs, and the others follow their own laws.
func placing(variables []string) compiler.Sampling {
	return compiler.Sampling{}.In(coords.Placed(variables, coords.Uniforms{}))
}

// placedScope returns a fresh scope whose inputs are the components of the state.
func (c *Chain) placedScope() *compiler.Scope {
	return c.Setup.LaterScope(placing(c.Weight.Names()))
}

// NewTransform compiles a program of the state. Each input that is a component has its index in the state as its Place.
func (c *Chain) NewTransform(scope *compiler.Scope, outputs method.Outputs) method.Transform {
	t := method.NewTransform(scope, method.Geometry{}, outputs)
	for slot, input := range t.Program.Inputs() {
		coordinate := scope.Coordinate(input)
		if coordinate.Role == points.Value {
			t.Inputs[slot].Place = c.Offsets[coordinate.Variable] + coordinate.Index
		}
	}
	return t
}

// weighState returns the weight of the state's variables in another scope.
func (c *Chain) weighState(scope *compiler.Scope) (compiler.Weight, error) {
	var quantities []compiler.Quantity
	for _, name := range c.Weight.Names() {
		quantities = append(quantities, method.Needing(scope, name)...)
	}
	return scope.Weight(quantities...)
}

// StateDraw is a whole state that is drawn afresh.
type StateDraw struct {
	Scope  *compiler.Scope
	Weight compiler.Weight
	// Outputs are its log-weight, and then its components.
	Outputs method.Outputs
}

// DrawState builds one. It returns nil after a fault, which goes to the log.
func (c *Chain) DrawState(sampling compiler.Sampling) *StateDraw {
	scope := c.Setup.LaterScope(sampling)
	weight, err := c.weighState(scope)
	if err != nil {
		c.Setup.Log.Add(err)
		return nil
	}
	outputs := method.Outputs{weight.Log}
	for _, v := range weight.Variables {
		outputs = append(outputs, v.Components...)
	}
	return &StateDraw{Scope: scope, Weight: weight, Outputs: outputs}
}

// Blame explains why a quantity, or without one the weight, is NaN or infinite at one lane of some states.
func (c *Chain) Blame(
	weight compiler.Weight,
	states [][]float64,
	lane int,
	quantity ...compiler.Quantity,
) *trial.Failure {
	var inspected method.Outputs
	suspects := method.ListSuspects(quantity, weight, &inspected)
	t := c.NewTransform(c.Scope, inspected)

	// A law that is at fault is so whatever it is drawn from.
	anyUniforms := slices.Repeat([][]float64{{0.5}}, len(t.Inputs))
	e := method.NewEvaluator(t.Program, 1)
	e.Bind(t, states, anyUniforms)
	e.Offset = lane

	culprit := len(quantity) - 1 // −1 stands for the weight
	return suspects.Blame(method.Inspect(c.Scope, t, e.Machine, 1, e, 0), culprit)
}
