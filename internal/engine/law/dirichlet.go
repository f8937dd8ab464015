package law

import (
	"math"
	"slices"
)

var dirichletFamily = Family{
	Name:       "dirichlet",
	Doc:        "shares that sum to 1, with means in proportion to alpha",
	Params:     []Param{{Name: "alpha", Shape: Vector}},
	buildJoint: buildDirichlet,
}

// dirichlet divides independent gamma variables by their sum. It works in logarithms, since a small shape gives draws
// that underflow.
type dirichlet []gamma

func buildDirichlet(a *Args) Joint {
	alpha := a.given[0].Vector
	a.requireNow(0, len(alpha) > 1, "have at least two elements", nil)

	var l dirichlet
	byShape := map[node]gamma{} // equal shapes share one table of quantiles
	for _, shape := range alpha {
		if shape.IsConst() || shape.NeverZero() {
			a.require(0, shape.Positive(), "be positive", shape)
		} else {
			a.require(0, shape.Negative().Not(), "not be negative", shape)
		}
		a.limited(0, shape)
		if _, known := byShape[shape]; !known {
			byShape[shape] = standardGamma(shape)
		}
		l = append(l, byShape[shape])
	}
	return l
}

func (l dirichlet) Measures() []Measure { return slices.Repeat([]Measure{Continuous}, len(l)) }
func (l dirichlet) Uniforms() int       { return len(l) }

func (l dirichlet) Draw(u []Uniform) []node {
	logs := make([]node, len(l))
	for i, part := range l {
		logs[i] = part.logQuantile.at(u[i])
		if !part.shape.NeverZero() { // a shape of 0 gives the share 0
			logs[i] = logs[i].Where(part.shape.Positive(), math.Inf(-1))
		}
	}

	// Divided by the greatest, the gamma variables cannot all underflow.
	greatest := logs[0]
	for _, log := range logs[1:] {
		greatest = greatest.Max(log)
	}
	shares := make([]node, len(l))
	total := greatest.Const(0)
	for i, log := range logs {
		shares[i] = log.Sub(greatest).Exp()
		total = total.Add(shares[i])
	}
	for i := range shares {
		shares[i] = shares[i].Div(total)
	}
	return shares
}

// simplexTolerance is how far from 1 the sum of the shares may be for them to have a density.
const simplexTolerance = 1e-9

// LogPDF is the density of all the shares but one, as in textbooks: Γ(Σ α) · Π x^(α−1)/Γ(α).
func (l dirichlet) LogPDF(x []node) node {
	g := x[0].Graph()
	logPDF := g.Const(0)
	totalShare := g.Const(0)
	totalShape := g.Const(0)
	noneNegative := g.Truth(true)
	for i, part := range l {
		logPDF = logPDF.AddLog(part.shape.Plus(-1).Weigh(x[i].Log())).Sub(opLogGamma.Apply(part.shape))
		totalShare = totalShare.Add(x[i])
		totalShape = totalShape.Add(part.shape)
		noneNegative = noneNegative.And(x[i].Negative().Not())
	}
	inside := noneNegative.And(totalShare.Plus(-1).Abs().Less(g.Const(simplexTolerance)))
	return l.whereProper(zeroOutside(inside, logPDF.Add(opLogGamma.Apply(totalShape))))
}

// whereProper makes a log-density NaN where a shape is 0, for the law then has none.
func (l dirichlet) whereProper(logPDF node) node {
	for _, part := range l {
		if !part.shape.NeverZero() {
			logPDF = logPDF.Where(part.shape.Positive(), math.NaN())
		}
	}
	return logPDF
}
