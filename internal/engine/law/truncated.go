package law

import (
	"math"

	"github.com/mcrun/mcrun/internal/engine/program"
)

var truncatedFamily = Family{
	Name:   "truncated",
	Doc:    "the law given that it falls from lo to hi, both included; either may be infinite",
	Params: []Param{{Name: "law", Shape: Base}, {Name: "lo"}, {Name: "hi"}},
	build:  buildTruncated,
}

// truncated is its base, given that lo ≤ X ≤ hi. Its density is the base's, divided by the base's mass in that range.
//
// It works with the logarithms of its base's tails, so the range may lie where they underflow.
type truncated struct {
	base   Law
	lo, hi node
	// logMass is the log of the base's probability of the range.
	logMass node

	// searched is the quantile function by a search alone.
	searched tabulatedQuantile
	// inverter is made when it is first needed.
	inverter *solver
}

func buildTruncated(a *Args) Law {
	base := a.given[0].Law
	lo := a.given[1].Scalar
	hi := a.given[2].Scalar
	a.require(2, hi.GreaterEqual(lo), "not be less than lo", hi)
	if a.broken() {
		return nil
	}
	if c, ok := base.(*custom); ok && program.AllConst(lo, hi, c.lo, c.hi) {
		// Its tails stop at the end of float64, but its density goes on.
		return newCustom(a, c.density, c.lo.Max(lo), c.hi.Min(hi))
	}

	t := &truncated{base: base, lo: Snap(base, lo, nil), hi: Snap(base, hi, nil)}
	t.logMass = t.logBetween(atLeast, t.lo, AtMost, t.hi)
	t.searched.exact = t.search
	a.require(0, t.logMass.Finite(), "have some probability between lo and hi", nil)
	if t.Measure() == Continuous && !isInfinite(lo) && !isInfinite(hi) {
		// Where random bounds meet, the law is that point, if the base has any density there.
		inRange := base.LogPDF(lo).Greater(lo.Const(math.Inf(-1)))
		a.pointWhereZero(hi.Sub(lo), lo.Where(inRange, math.NaN()), 0)
	}
	return t
}

func (t *truncated) Measure() Measure    { return t.base.Measure() }
func (t *truncated) Nearest(x node) node { return t.base.Nearest(x) }
func (t *truncated) grid() grid          { return t.base.grid() }

func (t *truncated) LogPDF(x node) node {
	x = Snap(t, x, nil)
	return zeroOutside(x.Within(t.lo, t.hi), t.base.LogPDF(x).Sub(t.logMass))
}

func (t *truncated) Tail(side Side, x node) node { return t.LogTail(side, x).Exp() }

func (t *truncated) LogTail(side Side, x node) node {
	x = Snap(t, x, nil)
	var logMassOfSide node
	if side.Upper {
		logMassOfSide = t.logBetween(side, x, AtMost, t.hi)
	} else {
		logMassOfSide = t.logBetween(atLeast, t.lo, side, x)
	}

	// An end of the range is on the side of x that includes x, if they are equal.
	all := x.Const(0)
	none := x.Const(math.Inf(-1))
	cutAboveRange := side.belowCut(x, t.hi)
	cutAboveLo := side.belowCut(x, t.lo)
	withinRange := logMassOfSide.Sub(t.logMass).Min(all)
	return cutAboveRange.Select(side.of(all, none), cutAboveLo.Select(withinRange, side.of(none, all)))
}

// difference returns the log of the base's probability on both an upper side of a and a lower side of b.
//
// That is P(X > a) − P(X > b), or P(X ≤ b) − P(X ≤ a). It takes the form with the smaller first term, which cancels
// less, and also returns the log of that term.
func (t *truncated) difference(from Side, a node, to Side, b node) (logMass, logTail node) {
	upper := t.base.LogTail(from, a)
	lower := t.base.LogTail(to, b)
	logTail = upper.Min(lower)
	logBeyond := upper.Less(lower).Select(t.base.LogTail(to.opposite(), b), t.base.LogTail(from.opposite(), a))
	return logTail.AddLog(opLog1mExp.Apply(logBeyond.Sub(logTail))), logTail
}

// logNarrowShare is the log of the share of a tail below which a difference has begun to lose digits.
const logNarrowShare = -2

// logBetween is difference, mended where a and b are so near that it cancels.
// There the density's integral replaces it, but only if the two agree within the
// difference's own error, which they would not across a kink or a pole.
func (t *truncated) logBetween(from Side, a node, to Side, b node) node {
	logMass, logTail := t.difference(from, a, to, b)
	if t.Measure() != Continuous {
		return logMass
	}
	narrow := logMass.Sub(logTail).Less(a.Const(logNarrowShare))
	narrow.SuggestSplit()
	if narrow.Is(0) || a.Is(math.Inf(-1)) || b.Is(math.Inf(1)) {
		return logMass
	}

	width := b.Sub(a)
	logIntegral := t.logIntegral(a, width)
	// Both are taken as shares of the tail, whose logarithm is a few units in the last place off.
	gap := logIntegral.Sub(logTail).Exp().Sub(logMass.Sub(logTail).Exp()).Abs()
	agree := gap.LessEqual(logTail.Abs().Plus(8).Times(0x1p-50))
	useIntegral := logTail.Finite().And(width.Finite()).And(narrow).And(agree)
	return useIntegral.Select(logIntegral, logMass)
}

// gaussRule is the five-point Gauss–Legendre rule on [0, 1].
var gaussRule = [...]struct{ point, weight float64 }{
	{0.5 - 0.906179845938663993/2, 0.236926885056189088 / 2},
	{0.5 - 0.538469310105683091/2, 0.478628670499366468 / 2},
	{0.5, 64.0 / 225},
	{0.5 + 0.538469310105683091/2, 0.478628670499366468 / 2},
	{0.5 + 0.906179845938663993/2, 0.236926885056189088 / 2},
}

// logIntegral integrates the base's density over a short range.
func (t *truncated) logIntegral(start, width node) node {
	weights := make([]node, len(gaussRule))
	for i := range weights {
		weights[i] = start.Const(gaussRule[i].weight)
	}
	logDensityAt := func(i int) node { return t.base.LogPDF(start.Add(width.Times(gaussRule[i].point))) }
	return width.Log().AddLog(logWeightedSum(weights, logDensityAt))
}

const (
	// leastLogMass is that of a range whose probabilities do not underflow.
	leastLogMass = -600
	// leastResolvedShare is how far from either end of the range a point must be, as a share of the tail, for the
	// base's quantile function to tell it from that end.
	leastResolvedShare = 1e-5
	// leastLogShare is that of a range in which most points are so far from the ends.
	leastLogShare = -5
)

// Quantile is ordinarily the base's, at P(X < lo) + u·mass. A search takes the lanes in which that probability has run
// out of digits. If those are sure to be many, the search takes all, for it can then be tabulated.
func (t *truncated) Quantile(u Uniform) node {
	logMass, logTail := t.difference(atLeast, t.lo, AtMost, t.hi)
	mass := logMass.Exp()
	logShare := logMass.Sub(logTail)
	one := mass.Const(1)

	mostlySearch := logMass.Less(one.Const(leastLogMass)).Or(logShare.Less(one.Const(leastLogShare)))
	if t.Measure() == Continuous {
		mostlySearch.SuggestSplit()
		if mostlySearch.Is(1) {
			return t.searched.at(u)
		}
	}

	direct := t.base.Quantile(Uniform{
		P: t.base.Tail(below, t.lo).Add(u.P.Mul(mass)).Min(one),
		Q: t.base.Tail(Above, t.hi).Add(u.Q.Mul(mass)).Min(one),
	})
	hasMass := logMass.Greater(one.Const(leastLogMass))
	shareToEnd := u.P.Min(u.Q).Mul(logMass.Sub(logTail).Exp())
	resolved := hasMass.And(shareToEnd.Greater(one.Const(leastResolvedShare)))
	good := resolved.And(direct.Within(t.lo, t.hi))

	// Where it is good, both bounds of the search are the answer, and the lane costs nothing.
	first, last := t.ends()
	return t.solver().between(good.Select(direct, first), good.Select(direct, last), t.offTheEnds(u))
}

// offTheEnds keeps P and Q above 0 for a discrete law, whose first and last atoms need not be at lo and hi.
func (t *truncated) offTheEnds(u Uniform) Uniform {
	if t.Measure() != Discrete {
		return u
	}
	least := u.P.Const(math.SmallestNonzeroFloat64)
	return Uniform{P: u.P.Max(least), Q: t.hi.Finite().Select(u.Q.Max(least), u.Q)}
}

// ends returns the bounds, drawn in to the base's own.
func (t *truncated) ends() (first, last node) {
	start := Uniform{P: t.lo.Const(0), Q: t.lo.Const(1)}
	first = t.lo.Max(t.base.Quantile(start))
	last = t.hi.Min(t.base.Quantile(start.reflect()))
	return first, last
}

func (t *truncated) search(u Uniform) node {
	first, last := t.ends()
	return t.solver().between(first, last, u)
}

func (t *truncated) solver() *solver {
	if t.inverter == nil {
		t.inverter = newInverter(t, t.lo.Graph())
	}
	return t.inverter
}
