package law

import (
	"math"

	"github.com/mcrun/mcrun/internal/engine/program"
)

var intervalFamily = Family{
	Name:   "interval",
	Doc:    "a range to integrate over, by length; only under [target]",
	Params: []Param{lowerEnd, upperEnd},
	build:  buildInterval,
}

// Interval is a range of integration. It is no probability law: its Law is only
// how plain sampling covers the range, and each draw is weighted by 1/density.
type Interval struct {
	Law
	a, b  node
	valid node
}

func buildInterval(args *Args) Law {
	a := args.given[0].Scalar
	b := args.given[1].Scalar
	interval := Interval{a: a, b: b, valid: args.graph.Truth(true)}
	one := a.Const(1)
	switch {
	case a.Is(math.Inf(-1)) && b.Is(math.Inf(1)):
		interval.Law = cauchy{} // x = tan π(u−½)
	case b.Is(math.Inf(1)):
		interval.Law = located(halfLine{}, args.finite(0), one)
	case a.Is(math.Inf(-1)):
		interval.Law = Affine(halfLine{}, args.finite(1), one.Neg())
	default:
		interval.Law = uniform{a: args.finite(0), b: args.finite(1)}
		// Random ends may meet, but constant ones that do are far likelier a slip.
		if b.Sub(a).Is(0) {
			args.require(1, b.Greater(a), "be greater than a", b)
		}
		args.require(1, b.GreaterEqual(a), "not be less than a", b)
	}
	return interval
}

func (i Interval) bounded() bool { return !i.a.Is(math.Inf(-1)) && !i.b.Is(math.Inf(1)) }

// LogLength returns the log of the range's length.
func (i Interval) LogLength() *program.Node { return i.b.Sub(i.a).Log().Where(i.valid, math.NaN()) }

// LogWeight returns the log-weight of a point that plain sampling drew.
func (i Interval) LogWeight(x *program.Node) *program.Node {
	if i.bounded() {
		return i.LogLength()
	}
	return i.LogPDF(x).Neg()
}

// logIndicator returns the log of the density that is integrated: 1 inside the range and 0 outside.
func (i Interval) logIndicator(x node) node {
	return zeroOutside(x.Within(i.a, i.b), x.Const(0)).Where(i.valid, math.NaN())
}

// halfLine is the law of u/(1−u), with the density 1/(1+x)² for x ≥ 0.
type halfLine struct{ continuous }

func (halfLine) Quantile(u Uniform) node { return u.P.Div(u.Q) }
func (halfLine) LogPDF(x node) node      { return zeroOutside(x.Negative().Not(), x.Log1p().Times(-2)) }

func (l halfLine) LogTail(side Side, x node) node { return l.Tail(side, x).Log() }

func (halfLine) Tail(side Side, x node) node {
	x = x.Max(x.Const(0))
	return side.of(x.Reciprocal(), x).Plus(1).Reciprocal()
}
