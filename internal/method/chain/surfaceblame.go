package chain

import (
	"cmp"
	"math"

	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/trial"
)

// This file says which formula is at fault where a surface has no value or no gradient.

// term is a part of the log-density. Its transform reads what Slope does, and gives the part and the sum of its derivatives.
type term struct {
	label string
	method.Transform
}

func sumOfSlopes(x *program.Node, of []*program.Node) *program.Node {
	total := x.Const(0)
	slopes, _ := x.Gradient(of) // the whole log-density has had one, and so has each part
	for _, slope := range slopes {
		total = total.Add(slope)
	}
	return total
}

// Blame names the formula whose value or gradient is not finite at one lane of the inputs of Slope.
func (s *Surface) Blame(inputs [][]float64, lane int) *trial.Failure {
	at := func(t method.Transform) method.Lane {
		e := method.NewEvaluator(t.Program, 1).Bind(t, inputs, nil)
		e.Offset = lane
		e.Machine.Run(1, e)
		return e.Lane(0)
	}
	point := at(s.state).Point(s.shown)
	var steep string
	for _, t := range s.terms() {
		results := at(t.Transform)
		value, slope := results.Read(0), results.Read(1)
		switch {
		case math.IsInf(value, -1):
			return &trial.Failure{Message: t.label + " is 0 near the chain's start, as" + point, Remedy: "give start, a point inside the target's range"}
		case !special.IsFinite(value):
			return &trial.Failure{Message: t.label + " is not finite near the chain's start, as" + point, Remedy: "give start, a point inside the target's range"}
		case !special.IsFinite(slope) && steep == "":
			steep = t.label
		}
	}
	return &trial.Failure{
		Message: cmp.Or(steep, "the target") + " has no gradient" + point,
		Remedy:  `write the formula so that it is smooth there, or use kind = "metropolis", which needs no gradient`,
	}
}
