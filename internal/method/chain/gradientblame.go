package chain

import (
	"cmp"
	"math"

	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/trial"
)

// This file says which formula is at fault where a FreeDensity has no value or no gradient.

// term is one of the formulas that the log-density adds up. Its transform gives that formula's value, and then the sum
// of its derivatives, which is finite only if they all are.
type term struct {
	label string
	method.Transform
}

func sumOfDerivatives(x *program.Node, withRespectTo []*program.Node) *program.Node {
	total := x.Const(0)
	derivatives, _ := x.Gradient(withRespectTo) // the whole log-density has a gradient, and so has each part
	for _, derivative := range derivatives {
		total = total.Add(derivative)
	}
	return total
}

// Blame names the formula whose value or gradient is not finite at a lane's point.
func (g *GradientEvaluator) Blame(lane int) *trial.Failure {
	const giveStart = "give start, a point inside the target's range"
	point := g.computeOne(g.density.shownValues, lane).Point(g.density.shown)

	// A value that is not finite is the worse fault, so the first term without a gradient must wait.
	var withoutGradient string
	for _, t := range g.density.terms() {
		results := g.computeOne(t.Transform, lane)
		value := results.Read(0)
		derivatives := results.Read(1)
		switch {
		case math.IsInf(value, -1):
			return &trial.Failure{Message: t.label + " is 0 near the chain's start, as" + point, Remedy: giveStart}
		case !special.IsFinite(value):
			message := t.label + " is not finite near the chain's start, as" + point
			return &trial.Failure{Message: message, Remedy: giveStart}
		case !special.IsFinite(derivatives) && withoutGradient == "":
			withoutGradient = t.label
		}
	}
	return &trial.Failure{
		Message: cmp.Or(withoutGradient, "the target") + " has no gradient" + point,
		Remedy:  `write the formula so that it is smooth there, or use kind = "metropolis", which needs no gradient`,
	}
}

// computeOne runs another of the density's transforms at a lane's point.
func (g *GradientEvaluator) computeOne(t method.Transform, lane int) method.Lane {
	e := method.NewEvaluator(t.Program, 1)
	e.Bind(t, g.inputs, nil)
	e.Offset = lane
	e.Machine.Run(1, e)
	return e.Lane(0)
}
