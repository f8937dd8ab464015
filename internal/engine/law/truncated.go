package law

import (
	"math"

	"github.com/mcrun/mcrun/internal/engine/program"
)

var truncatedFamily = Family{
	Name: "truncated", Doc: "the law given that it falls from lo to hi, both included; either may be infinite",
	Params: []Param{{Name: "law", Shape: Base}, {Name: "lo"}, {Name: "hi"}},
	build: func(a *Args) Law {
		base, lo, hi := a.given[0].Law, a.given[1].Scalar, a.given[2].Scalar
		if a.require(2, hi.GreaterEqual(lo), "not be less than lo", hi); a.broken() {
			return nil
		}
		if c, ok := base.(*custom); ok && program.AllConst(lo, hi, c.lo, c.hi) {
			// Its tails stop at the end of float64, but its density goes on.
			return newCustom(a, c.density, c.lo.Max(lo), c.hi.Min(hi))
		}
		t := &truncated{base: base}
		t.lo, t.hi = Snap(base, lo, nil), Snap(base, hi, nil)
		t.logMass, t.quantile.exact = t.logBetween(atLeast, t.lo, AtMost, t.hi), t.search
		a.require(0, t.logMass.Finite(), "have some probability between lo and hi", nil)
		if t.Measure() == Continuous && !infinite(lo) && !infinite(hi) {
			inRange := base.LogPDF(lo).Greater(lo.Const(math.Inf(-1)))
			a.pointWhereZero(hi.Sub(lo), lo.Where(inRange, math.NaN()), 0)
		}
		return t
	},
}

// truncated works with the logarithms of its base's tails, so its range may lie where they underflow.
type truncated struct {
	base     Law
	lo, hi   node
	logMass  node
	quantile costly
	inverter *solver
}

func (t *truncated) Measure() Measure    { return t.base.Measure() }
func (t *truncated) Nearest(x node) node { return t.base.Nearest(x) }

func (t *truncated) grid() grid { return t.base.grid() }

func (t *truncated) LogPDF(x node) node {
	x = Snap(t, x, nil)
	return zeroOutside(x.Within(t.lo, t.hi), t.base.LogPDF(x).Sub(t.logMass))
}

func (t *truncated) Tail(side Side, x node) node { return t.LogTail(side, x).Exp() }

func (t *truncated) LogTail(side Side, x node) node {
	// An end of the range is on the side of x that includes x, if they are equal.
	x = Snap(t, x, nil)
	var inside node
	if side.Upper {
		inside = t.logBetween(side, x, AtMost, t.hi)
	} else {
		inside = t.logBetween(atLeast, t.lo, side, x)
	}
	all, none := x.Const(0), x.Const(math.Inf(-1))
	return side.under(x, t.hi).Select(side.of(all, none), side.under(x, t.lo).Select(inside.Sub(t.logMass).Min(all), side.of(none, all)))
}

// difference returns the log of the base's probability on both an upper side of
// a and a lower side of b. It subtracts within the smaller tail, and also returns that tail.
func (t *truncated) difference(from Side, a node, to Side, b node) (logMass, logTail node) {
	upper, lower := t.base.LogTail(from, a), t.base.LogTail(to, b)
	logTail = upper.Min(lower)
	excess := upper.Less(lower).Select(t.base.LogTail(to.opposite(), b), t.base.LogTail(from.opposite(), a))
	return logTail.AddLog(opLog1mExp.Apply(excess.Sub(logTail))), logTail
}

// gaussNodes and gaussWeights are the five-point Gauss–Legendre rule on [0, 1].
var (
	gaussNodes   = []float64{0.5 - 0.906179845938663993/2, 0.5 - 0.538469310105683091/2, 0.5, 0.5 + 0.538469310105683091/2, 0.5 + 0.906179845938663993/2}
	gaussWeights = []float64{0.236926885056189088 / 2, 0.478628670499366468 / 2, 64.0 / 225, 0.478628670499366468 / 2, 0.236926885056189088 / 2}
)

// logBetween is difference, mended where a and b are so near that it cancels.
// There the density's integral replaces it, but only if the two agree within the
// difference's own error, which they would not across a kink or a pole.
func (t *truncated) logBetween(from Side, a node, to Side, b node) node {
	logMass, logTail := t.difference(from, a, to, b)
	narrow := logMass.Sub(logTail).Less(a.Const(-2))
	if t.Measure() != Continuous {
		return logMass
	}
	narrow.SuggestSplit()
	if narrow.Is(0) || a.Is(math.Inf(-1)) || b.Is(math.Inf(1)) {
		return logMass
	}
	width, weights := b.Sub(a), make([]node, len(gaussWeights))
	for i, weight := range gaussWeights {
		weights[i] = a.Const(weight)
	}
	integral := width.Log().AddLog(logSum(weights, func(i int) node { return t.base.LogPDF(a.Add(width.Times(gaussNodes[i]))) }))
	gap := integral.Sub(logTail).Exp().Sub(logMass.Sub(logTail).Exp()).Abs()
	agree := gap.LessEqual(logTail.Abs().Plus(8).Times(0x1p-50))
	return logTail.Finite().And(width.Finite()).And(narrow).And(agree).Select(integral, logMass)
}

func (t *truncated) Quantile(u Uniform) node {
	// Ordinarily the base's quantile function does it. A search takes the lanes whose probabilities have run out of digits.
	logMass, logTail := t.difference(atLeast, t.lo, AtMost, t.hi)
	mass, one := logMass.Exp(), u.P.Const(1)
	mostlySearch := logMass.Less(one.Const(-600)).Or(logMass.Sub(logTail).Less(one.Const(-5)))
	if t.Measure() == Continuous {
		mostlySearch.SuggestSplit()
		if mostlySearch.Is(1) {
			return t.quantile.at(u)
		}
	}
	direct := t.base.Quantile(Uniform{
		t.base.Tail(below, t.lo).Add(u.P.Mul(mass)).Min(one), t.base.Tail(Above, t.hi).Add(u.Q.Mul(mass)).Min(one),
	})
	// It needs a mass that does not underflow, and a point whose distance from the ends shows beside the tail.
	resolved := logMass.Greater(one.Const(-600)).And(u.P.Min(u.Q).Mul(logMass.Sub(logTail).Exp()).Greater(one.Const(1e-5)))
	good := resolved.And(direct.Within(t.lo, t.hi))
	first, last := t.support()
	return t.solver().between(good.Select(direct, first), good.Select(direct, last), t.offTheEnds(u))
}

// offTheEnds keeps P and Q above 0 for a discrete law, whose first and last atoms need not be at lo and hi.
func (t *truncated) offTheEnds(u Uniform) Uniform {
	if t.Measure() != Discrete {
		return u
	}
	least := u.P.Const(math.SmallestNonzeroFloat64)
	return Uniform{u.P.Max(least), t.hi.Finite().Select(u.Q.Max(least), u.Q)}
}

// support returns the bounds, drawn in to the base's own.
func (t *truncated) support() (first, last node) {
	start := Uniform{t.lo.Const(0), t.lo.Const(1)}
	return t.lo.Max(t.base.Quantile(start)), t.hi.Min(t.base.Quantile(start.reflect()))
}

func (t *truncated) search(u Uniform) node {
	first, last := t.support()
	return t.solver().between(first, last, u)
}

func (t *truncated) solver() *solver {
	if t.inverter == nil {
		t.inverter = newInverter(t, t.lo.Graph())
	}
	return t.inverter
}
