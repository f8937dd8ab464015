package law

import (
	"cmp"
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/program"
)

// This file has the laws that are a single point: a number that stands where a law is expected,
// and any law whose random parameter has reached an edge, as normal(m, s) has at s = 0.

// Point is the law of a number that is always X. That may be a formula of other variables.
type Point struct{ X *program.Node }

// Measure implements Law.
func (Point) Measure() Measure { return Discrete }

// Quantile implements Law.
func (l Point) Quantile(Uniform) *program.Node { return l.X }

// LogPDF implements Law.
func (l Point) LogPDF(x *program.Node) *program.Node { return logOfCondition(x.Equal(l.X)) }

// Tail implements Law.
func (l Point) Tail(side Side, x *program.Node) *program.Node {
	return x.Const(1).Where(l.liesOn(side, x), 0)
}

// LogTail implements Law.
func (l Point) LogTail(side Side, x *program.Node) *program.Node {
	return logOfCondition(l.liesOn(side, x))
}

// Nearest implements Law.
func (l Point) Nearest(*program.Node) *program.Node { return l.X }

func (l Point) grid() grid { return grid{decimals: decimalsOfAll(l.X)} }

func (l Point) liesOn(side Side, x node) node {
	under := side.belowCut(x, l.X)
	return side.of(under, under.Not())
}

func logOfCondition(holds node) node { return zeroOutside(holds, holds.Const(0)) }

// edge is a condition on the arguments under which a law is one point.
type edge struct {
	reached node
	point   node
	// waived are the arguments whose rules need not hold there.
	waived []int
}

// mayBeZero reports whether a law must allow for a parameter of 0. Only a random one may be 0, for a constant or an
// entry of the data that is 0 is far likelier a slip.
func mayBeZero(x node) bool { return !x.IsConst() && x.Entries() == nil && !x.NeverZero() }

// pointWhereZero says that the law is one point where the gap is 0, and that the rules of some arguments are waived
// there.
func (a *Args) pointWhereZero(gap, point node, waived ...int) {
	if mayBeZero(gap) {
		a.edges = append(a.edges, edge{reached: gap.Equal(gap.Const(0)), point: point, waived: waived})
	}
}

// waiveAtEdges lets the waived rules hold wherever their edge is reached. One that is broken for certain stays so.
func (a *Args) waiveAtEdges() {
	for _, e := range a.edges {
		for i, rule := range a.rules {
			if slices.Contains(e.waived, rule.Arg) && !rule.Holds.IsConst() {
				a.rules[i].Holds = rule.Holds.Or(e.reached)
			}
		}
	}
}

// withEdges extends a law, which is NaN wherever one of its rules fails, to its edges.
func (a *Args) withEdges(l Law) Law {
	if len(a.edges) == 0 {
		return l
	}
	a.waiveAtEdges()
	reached := a.edges[0].reached
	point := a.edges[0].point
	for _, e := range a.edges[1:] {
		reached = reached.Or(e.reached)
		if e.point != point {
			point = e.reached.Select(e.point, point)
		}
	}
	return collapsible{Law: l, collapsed: reached.And(a.valid()), point: Point{point}}
}

// collapsible is a law that is one point for some of its random parameters.
type collapsible struct {
	Law
	// collapsed is the condition that it is the point.
	collapsed node
	point     Point
}

func (l collapsible) Quantile(u Uniform) node {
	return l.collapsed.Select(l.point.X, l.Law.Quantile(u))
}

func (l collapsible) Tail(side Side, x node) node {
	return l.collapsed.Select(l.point.Tail(side, x), l.Law.Tail(side, x))
}

func (l collapsible) LogTail(side Side, x node) node {
	return l.collapsed.Select(l.point.LogTail(side, x), l.Law.LogTail(side, x))
}

// LogPDF is R's: where a continuous law has collapsed, its density is infinite at the point, and 0 elsewhere.
func (l collapsible) LogPDF(x node) node {
	atPoint := l.point.LogPDF(x)
	if l.Measure() != Discrete {
		atPoint = zeroOutside(x.Equal(l.point.X), x.Const(math.Inf(1)))
	}
	return l.collapsed.Select(atPoint, l.Law.LogPDF(x))
}

func (l collapsible) Nearest(x node) node {
	if l.Measure() != Discrete {
		return x
	}
	return l.collapsed.Select(l.point.X, l.Law.Nearest(x))
}

// Scaled returns the law of scale·Y, which is the point 0 where a random scale is 0. It also reports
// whether that can happen.
func Scaled(y Law, scale *program.Node) (l Law, mayCollapse bool) {
	l = Affine(y, scale.Const(0), scale)
	if !mayBeZero(scale) {
		return l, false
	}
	zero := scale.Const(0)
	return collapsible{Law: l, collapsed: scale.Equal(zero), point: Point{zero}}, true
}

// Collapsed returns the condition that a continuous law is one point, or has one among its parts. It is nil
// if that never happens.
func Collapsed(l Law) *program.Node {
	if l.Measure() != Continuous {
		return nil
	}
	switch l := l.(type) {
	case collapsible:
		return either(l.collapsed, Collapsed(l.Law))
	case checked:
		return Collapsed(l.Law)
	case affine:
		return Collapsed(l.base)
	case *truncated:
		return Collapsed(l.base)
	case *mixture:
		var some node
		for _, part := range l.parts {
			some = either(some, Collapsed(part))
		}
		return some
	}
	return nil
}

// either joins conditions that may be nil.
func either(a, b node) node {
	if a == nil || b == nil {
		return cmp.Or(a, b)
	}
	return a.Or(b)
}

// unlessCollapsed makes a log-density NaN where its law has collapsed. A point's mass has no ratio to a density,
// so a weight or a Markov chain that took any number for it would give the point the wrong share.
func unlessCollapsed(l Law, logPDF node) node {
	collapsed := Collapsed(l)
	if collapsed == nil {
		return logPDF
	}
	return logPDF.Where(collapsed.Not(), math.NaN())
}
