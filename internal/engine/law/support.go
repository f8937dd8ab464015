package law

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/program"
)

// support returns the ends of a continuous law's range. One that is infinite is a constant.
//
// A law that is not listed here is taken to cover the whole line. That is never wrong, but a sampler that follows
// gradients then runs into its edges. So a new law with a smaller range needs a case.
func support(g *program.Graph, l Law) (lo, hi node) {
	minusInfinity := g.Const(math.Inf(-1))
	infinity := g.Const(math.Inf(1))
	switch l := l.(type) {
	case checked:
		return support(g, l.Law)
	case collapsible:
		return support(g, l.Law)
	case gamma, inverseGamma, betaOdds, lognormal, halfLine:
		return g.Const(0), infinity
	case beta:
		return g.Const(0), g.Const(1)
	case uniform:
		return l.a, l.b
	case triangular:
		return l.a, l.b
	case *custom:
		return l.lo, l.hi
	case byHazard:
		switch inner := l.hazardLaw.(type) {
		case pareto:
			return inner.minimum, infinity
		case logExponential:
			return minusInfinity, infinity
		}
		return g.Const(0), infinity
	case *truncated:
		lo, hi = support(g, l.base)
		return innerEnd(lo, l.lo, node.Max), innerEnd(hi, l.hi, node.Min)
	case affine:
		return supportOfAffine(g, l)
	case *mixture:
		lows := make([]node, len(l.parts))
		highs := make([]node, len(l.parts))
		for i, part := range l.parts {
			lows[i], highs[i] = support(g, part)
		}
		return outermostEnd(lows, node.Min), outermostEnd(highs, node.Max)
	}
	return minusInfinity, infinity
}

func supportOfAffine(g *program.Graph, l affine) (lo, hi node) {
	lo, hi = support(g, l.base)
	moved := func(end node) node {
		switch {
		case isInfinite(end): // it must stay a constant, whatever the scale is
			return end.Mul(l.rising.Select(g.Const(1), g.Const(-1)))
		case end.Is(0):
			return l.shift
		}
		return l.moved(end)
	}
	switch {
	case l.rising.Is(1):
		return moved(lo), moved(hi)
	case l.rising.Is(0):
		return moved(hi), moved(lo)
	}
	return g.Const(math.Inf(-1)), g.Const(math.Inf(1))
}

// innerEnd returns the end of the intersection of two ranges. inner picks it from two finite ones.
func innerEnd(a, b node, inner func(node, node) node) node {
	switch {
	case isInfinite(a):
		return b
	case isInfinite(b):
		return a
	}
	return inner(a, b)
}

// outermostEnd returns the end of the union of some ranges. outer picks it from two finite ones.
func outermostEnd(ends []node, outer func(node, node) node) node {
	if i := slices.IndexFunc(ends, isInfinite); i >= 0 {
		return ends[i]
	}
	end := ends[0]
	for _, other := range ends[1:] {
		end = outer(end, other)
	}
	return end
}
