package law

import (
	"math"

	"github.com/mcrun/mcrun/internal/engine/program"
)

// This file gives a law's functions as formulas see them. Draws never meet a
// tie between a uniform and a discrete CDF; a formula may ask for one exactly.

// opTidy moves a probability that is within its rounding error of a short
// decimal or binary fraction onto it: 0.7 + 0.1 is 0.8, so that the 0.8-quantile is right.
var opTidy = program.Map1("tidy", func(p float64) float64 {
	for _, grid := range [...]float64{1e6, 1 << 20} {
		if short := math.Round(p*grid) / grid; math.Abs(short-p) <= float64(2e-14*min(p, 1-p))+float64(0x1p-52*p) && short > 0 && short < 1 {
			return short
		}
	}
	return p
})

// Probability returns the CDF or the survival function.
func Probability(l Law, side Side, x *program.Node) *program.Node {
	x = Snap(l, x, nil)
	p := l.Tail(side, x)
	if l.Measure() == Discrete {
		p = opTidy.Apply(p)
	}
	return p.AsProbability(func() node { return l.LogTail(side, x) }, func() node { return Probability(l, side.opposite(), x) })
}

// LogDensity is LogPDF at a point that was computed elsewhere, and may miss an atom by rounding alone: 3 × 0.1 is not 0.3.
func LogDensity(l Law, x *program.Node) *program.Node { return l.LogPDF(Snap(l, x, nil)) }

// Draw is the law's Quantile. In a smooth graph it has a derivative too, for from F(x) = p follows f(x)·dx = dp − ∂F.
func Draw(l Law, u Uniform) *program.Node {
	whole, mayCollapse := l.(collapsible)
	if mayCollapse {
		return whole.collapsed.Select(whole.point.X, Draw(whole.Law, u))
	}
	x := l.Quantile(u)
	_, certain := l.(Point)
	switch {
	case !x.Graph().Smooth || program.AllConst(x) || certain:
		return x
	case l.Measure() != Continuous:
		return x.Frozen()
	default:
		return x.Sloping(u.P.Sub(l.Tail(AtMost, x.Frozen())).Div(l.LogPDF(x).Exp().Frozen()))
	}
}

// Inverse returns the least x with CDF(x) ≥ p, the ends of the range for 0 and 1, and NaN outside them.
// For a discrete law it searches the very CDF that Probability gives, and so inverts it exactly.
func Inverse(l Law, p *program.Node) *program.Node {
	zero, one, u := p.Const(0), p.Const(1), NewUniform(p)
	if l.Measure() != Discrete {
		return Draw(l, u).Where(p.Within(zero, one), math.NaN())
	}
	search := newSolver(l, p.Graph(), func(x node, u Uniform) node { return Probability(l, AtMost, x).Sub(u.P) })
	low, high := l.Quantile(NewUniform(p.Times(1-1e-9))), l.Quantile(NewUniform(p.Times(1+1e-9).Min(one)))
	last := l.Quantile(NewUniform(one))
	return p.Equal(one).Select(last, search.between(low, high, u)).Where(p.Within(zero, one), math.NaN())
}
