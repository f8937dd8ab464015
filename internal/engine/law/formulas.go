package law

import (
	"math"

	"github.com/mcrun/mcrun/internal/engine/program"
)

// This file gives a law's functions as formulas see them. Draws never meet a
// tie between a uniform and a discrete CDF; a formula may ask for one exactly.

// Probability returns the CDF or the survival function.
func Probability(l Law, side Side, x *program.Node) *program.Node {
	x = Snap(l, x, nil)
	p := l.Tail(side, x)
	if l.Measure() == Discrete {
		p = opTidy.Apply(p)
	}
	log := func() node { return l.LogTail(side, x) }
	complement := func() node { return Probability(l, side.opposite(), x) }
	return p.AsProbability(log, complement)
}

var opTidy = program.Map1("tidy", tidy)

// tidy moves a probability that is within its rounding error of a short decimal or binary fraction onto it: 0.7 + 0.1
// is 0.8, so that the 0.8-quantile is right.
func tidy(p float64) float64 {
	const (
		// tailError is that of a computed tail, relative to the smaller of the two.
		tailError = 2e-14
		// lastPlace is the relative spacing of float64.
		lastPlace = 0x1p-52
	)
	tolerance := float64(tailError*min(p, 1-p)) + float64(lastPlace*p)
	for _, denominator := range [...]float64{1e6, 1 << 20} {
		short := math.Round(p*denominator) / denominator
		if math.Abs(short-p) <= tolerance && short > 0 && short < 1 {
			return short
		}
	}
	return p
}

// LogDensity is LogPDF at a point that was computed elsewhere, and may miss an atom by rounding alone: 3 × 0.1 is not
// 0.3.
func LogDensity(l Law, x *program.Node) *program.Node { return l.LogPDF(Snap(l, x, nil)) }

// Draw is the law's Quantile, which in a smooth graph has a derivative too.
//
// That needs no derivative of any quantile function. From F(x) = p follows f(x)·dx = dp − ∂F, where ∂F is the change of
// the CDF at a fixed x. So x changes as (p − F(x))/f(x) does while x and f(x) are held fixed.
func Draw(l Law, u Uniform) *program.Node {
	if c, mayCollapse := l.(collapsible); mayCollapse {
		return c.collapsed.Select(c.point.X, Draw(c.Law, u))
	}
	x := l.Quantile(u)
	_, isPoint := l.(Point)
	switch {
	case !x.Graph().Smooth || x.IsConst() || isPoint:
		return x
	case l.Measure() != Continuous:
		return x.Frozen()
	}
	shortfall := u.P.Sub(l.Tail(AtMost, x.Frozen()))
	density := l.LogPDF(x).Exp().Frozen()
	return x.Sloping(shortfall.Div(density))
}

// quantileSlack is more than the relative error in p with which any law's Quantile works.
const quantileSlack = 1e-9

// Inverse returns the least x with CDF(x) ≥ p, the ends of the range for 0 and 1, and NaN outside them.
// For a discrete law it searches the very CDF that Probability gives, and so inverts it exactly.
func Inverse(l Law, p *program.Node) *program.Node {
	zero := p.Const(0)
	one := p.Const(1)
	u := NewUniform(p)
	if l.Measure() != Discrete {
		return Draw(l, u).Where(p.Within(zero, one), math.NaN())
	}

	excess := func(x node, u Uniform) node { return Probability(l, AtMost, x).Sub(u.P) }
	search := newSolver(l, p.Graph(), excess)
	low := l.Quantile(NewUniform(p.Times(1 - quantileSlack)))
	high := l.Quantile(NewUniform(p.Times(1 + quantileSlack).Min(one)))
	last := l.Quantile(NewUniform(one))
	x := p.Equal(one).Select(last, search.between(low, high, u))
	return x.Where(p.Within(zero, one), math.NaN())
}
