package law

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/program"
)

var dirichletFamily = Family{
	Name: "dirichlet", Doc: "shares that sum to 1, with means in proportion to alpha", Later: true,
	Params: []Param{{Name: "alpha", Shape: Vector}},
	buildJoint: func(a *Args) Joint {
		alpha, made := a.given[0].Vector, map[node]gamma{}
		a.require(0, a.graph.Truth(len(alpha) > 1), "have at least two elements", nil)
		var l dirichlet
		for _, shape := range alpha {
			if program.AllConst(shape) || shape.NeverZero() {
				a.require(0, shape.Positive(), "be positive", shape)
			} else {
				a.require(0, shape.Negative().Not(), "not be negative", shape)
			}
			if _, known := made[a.moderate(0, shape, "be")]; !known {
				made[shape] = standardGamma(shape)
			}
			l = append(l, made[shape])
		}
		return l
	},
}

// dirichlet divides independent gamma variables by their sum. It works in logarithms, since a small shape gives draws that underflow.
type dirichlet []gamma

func (l dirichlet) Measures() []Measure { return slices.Repeat([]Measure{Continuous}, len(l)) }
func (l dirichlet) Uniforms() int       { return len(l) }

func (l dirichlet) Draw(u []Uniform) []node {
	x := make([]node, len(l))
	for i, part := range l {
		x[i] = part.logQuantile.at(u[i])
		if !part.shape.NeverZero() { // a shape of 0 gives the share 0
			x[i] = x[i].Where(part.shape.Positive(), math.Inf(-1))
		}
	}
	greatest, total := x[0], x[0].Const(0)
	for _, log := range x[1:] {
		greatest = greatest.Max(log)
	}
	for i := range x {
		x[i] = x[i].Sub(greatest).Exp()
		total = total.Add(x[i])
	}
	for i := range x {
		x[i] = x[i].Div(total)
	}
	return x
}

// LogPDF is the density of all the shares but one, as in textbooks.
func (l dirichlet) LogPDF(x []node) node {
	zero := x[0].Const(0)
	log, total, shapes, inside := zero, zero, zero, x[0].Graph().Truth(true)
	for i, part := range l {
		log = log.AddLog(part.shape.Plus(-1).Weigh(x[i].Log())).Sub(opLogGamma.Apply(part.shape))
		total, shapes, inside = total.Add(x[i]), shapes.Add(part.shape), inside.And(x[i].Negative().Not())
	}
	log = zeroOutside(inside.And(total.Plus(-1).Abs().Less(zero.Const(1e-9))), log.Add(opLogGamma.Apply(shapes)))
	return l.whereProper(log)
}

// whereProper makes a log-density NaN where a shape is 0, for the law then has none.
func (l dirichlet) whereProper(log node) node {
	for _, part := range l {
		if !part.shape.NeverZero() {
			log = log.Where(part.shape.Positive(), math.NaN())
		}
	}
	return log
}
