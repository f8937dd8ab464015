package law

import "slices"

var dirichletFamily = Family{
	Name: "dirichlet", Doc: "shares that sum to 1, with means in proportion to alpha", Later: true,
	Params: []Param{{Name: "alpha", Shape: Vector}},
	buildJoint: func(a *Args) Joint {
		alpha, made := a.given[0].Vector, map[node]gamma{}
		a.require(0, a.graph.Truth(len(alpha) > 1), "have at least two elements", nil)
		var l dirichlet
		for _, shape := range alpha {
			a.require(0, shape.Positive(), "be positive", shape)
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
	return zeroOutside(inside.And(total.Plus(-1).Abs().Less(zero.Const(1e-9))), log.Add(opLogGamma.Apply(shapes)))
}
