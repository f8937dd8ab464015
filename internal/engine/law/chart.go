package law

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/maths/special"
)

// This file gives a continuous law free coordinates, which may be any real numbers. A sampler that follows gradients then meets no edge.
//
// A half-line is reached through an exponential, and a bounded range through a logistic. A location and a scale are taken out, so that
// x = location + scale·y for a y whose law does not depend on them. That turns the funnel of a hierarchy into a round ball.

// Chart maps free coordinates θ to the values of a law, and back.
type Chart struct {
	Coordinates int
	// To also returns the log-density of θ.
	To   func(theta []*program.Node) (x []*program.Node, logDensity *program.Node)
	From func(x []*program.Node) (theta []*program.Node)
}

// Centrer is asked about each x = location + scale·y in which one of those two is random. It returns a and b for y = a + b·θ,
// and a function through which y passes on its way to x.
type Centrer func(location, scale *program.Node) (a, b *program.Node, pass func(y *program.Node) *program.Node)

// axis is the Chart of one number.
type axis struct {
	to   func(theta node) (x, logDensity node)
	from func(x node) (theta node)
}

// ChartOf returns that of a law whose measures are all Continuous.
func ChartOf(j Joint, g *program.Graph, centre Centrer) Chart {
	c := charter{g, centre}
	switch j := j.(type) {
	case Single:
		own := c.axis(j.Law)
		collapsed := Collapsed(j.Law)
		if collapsed != nil {
			own = c.guarded(own, collapsed.Not())
		}
		return c.vector(own)
	case Product:
		return c.product(j)
	case checkedJoint:
		inner := ChartOf(j.Joint, g, centre)
		return Chart{inner.Coordinates, func(theta []node) ([]node, node) {
			x, logDensity := inner.To(theta)
			return x, logDensity.Where(j.valid, math.NaN())
		}, inner.From}
	case affineJoint:
		return c.movedJoint(j)
	case mvnormal:
		return c.gaussian(len(j.mean), func(i int, z, _ []node) (node, node) { return weightedSum(j.root[i][:i], z, j.mean[i]), j.root[i][i] })
	case brownian:
		return c.gaussian(j.steps, func(i int, _, x []node) (node, node) {
			return append([]node{g.Const(0)}, x[max(0, i-1):i]...)[min(i, 1)], j.stepSD
		})
	case dirichlet:
		return c.shares(j)
	}
	return Chart{len(j.Measures()), func(x []node) ([]node, node) { return x, j.LogPDF(x) }, func(x []node) []node { return x }}
}

type charter struct {
	*program.Graph
	centre Centrer
}

func (charter) vector(a axis) Chart {
	return Chart{1, func(theta []node) ([]node, node) {
		x, logDensity := a.to(theta[0])
		return []node{x}, logDensity
	}, func(x []node) []node { return []node{a.from(x[0])} }}
}

func (c charter) product(parts Product) (whole Chart) {
	charts := make([]Chart, len(parts))
	for i, part := range parts {
		charts[i] = ChartOf(part, c.Graph, c.centre)
		whole.Coordinates += charts[i].Coordinates
	}
	whole.To = func(theta []node) (x []node, logDensity node) {
		logDensity = c.Const(0)
		for _, chart := range charts {
			own, log := chart.To(theta[:chart.Coordinates])
			x, theta, logDensity = append(x, own...), theta[chart.Coordinates:], logDensity.AddLog(log)
		}
		return x, logDensity
	}
	whole.From = func(x []node) (theta []node) {
		for _, chart := range charts {
			theta, x = append(theta, chart.From(x[:chart.Coordinates])...), x[chart.Coordinates:]
		}
		return theta
	}
	return whole
}

func (c charter) movedJoint(j affineJoint) Chart {
	inner := ChartOf(j.Joint, c.Graph, c.centre)
	return Chart{inner.Coordinates, func(theta []node) ([]node, node) {
		y, logDensity := inner.To(theta)
		x := make([]node, len(y))
		for i := range x {
			x[i] = j.maps[i].moved(y[i])
		}
		return x, logDensity
	}, func(x []node) []node {
		y := make([]node, len(x))
		for i := range y {
			y[i] = j.maps[i].standardized(x[i])
		}
		return inner.From(y)
	}}
}

// gaussian takes each component by its normal law given those before it, whose scores are z.
func (c charter) gaussian(size int, given func(i int, z, x []node) (mean, sd node)) Chart {
	return Chart{size, func(theta []node) (x []node, logDensity node) {
		z := make([]node, size)
		logDensity = c.Const(0)
		for i := range z {
			mean, sd := given(i, z, x)
			var log node
			z[i], log = c.centred(c.axis(normal{}), mean, sd).to(theta[i])
			x, logDensity = append(x, mean.Add(sd.Mul(z[i]))), logDensity.Add(log)
		}
		return x, logDensity
	}, func(x []node) (theta []node) {
		z := make([]node, size)
		for i := range z {
			mean, sd := given(i, z, x)
			z[i] = x[i].Sub(mean).Div(sd)
			theta = append(theta, c.centred(c.axis(normal{}), mean, sd).from(z[i]))
		}
		return theta
	}}
}

// shares has the logarithms of the gamma variables as its coordinates.
func (c charter) shares(l dirichlet) Chart {
	return Chart{len(l), func(theta []node) (x []node, logDensity node) {
		logTotal := c.Const(math.Inf(-1))
		logDensity = c.Const(0)
		for i, part := range l {
			logTotal, logDensity = logTotal.LogAddExp(theta[i]), logDensity.Add(part.shape.Mul(theta[i]).Sub(theta[i].Exp()).Sub(opLogGamma.Apply(part.shape)))
		}
		for _, log := range theta {
			x = append(x, log.Sub(logTotal).Exp())
		}
		return x, l.whereProper(logDensity)
	}, func(x []node) (theta []node) {
		total := c.Const(0)
		for _, part := range l {
			total = total.Add(part.shape)
		}
		for _, share := range x {
			theta = append(theta, share.Mul(total).Log())
		}
		return theta
	}}
}

func (c charter) axis(l Law) axis {
	switch l := l.(type) {
	case Interval:
		return c.guarded(c.ranged(l.a, l.b, func(x node) node { return x.Const(0) }), l.valid)
	case checked:
		return c.guarded(c.axis(l.Law), l.valid)
	case collapsible:
		return c.axis(l.Law)
	case lognormal:
		return through(c.axis(l.log), node.Exp, node.Log)
	case affine:
		inner := c.axis(l.base)
		if lo, hi := c.support(l.base); lo.Is(math.Inf(-1)) && hi.Is(math.Inf(1)) {
			inner = c.centred(inner, l.shift, l.scaled(c.Const(1)))
		}
		return through(inner, l.moved, l.standardized)
	case *truncated:
		if standard, outer, ok := c.standardized(l); ok {
			return through(c.axis(standard), outer.moved, outer.standardized)
		}
	}
	lo, hi := c.support(l)
	return c.ranged(lo, hi, l.LogPDF)
}

func (charter) guarded(a axis, valid node) axis {
	return axis{func(theta node) (node, node) {
		x, logDensity := a.to(theta)
		return x, logDensity.Where(valid, math.NaN())
	}, a.from}
}

// through returns the axis of forward(y), from that of y.
func through(y axis, forward, backward func(node) node) axis {
	return axis{func(theta node) (node, node) {
		value, logDensity := y.to(theta)
		return forward(value), logDensity
	}, func(x node) node { return y.from(backward(x)) }}
}

// centred lets the Centrer shift and stretch the coordinate of a standard law on the whole line.
func (c charter) centred(standard axis, location, scale node) axis {
	if program.AllConst(location, scale) {
		return standard
	}
	a, b, pass := c.centre(location, scale)
	return axis{func(theta node) (node, node) {
		y, logDensity := standard.to(a.Add(b.Mul(theta)))
		return pass(y), logDensity.Add(b.Log())
	}, func(y node) node { return standard.from(y).Sub(a).Div(b) }}
}

// standardized takes the location and the scale out of a truncated law.
func (c charter) standardized(t *truncated) (standard Law, outer affine, ok bool) {
	base, valid := t.base, c.Truth(true)
	if whole, mayCollapse := base.(collapsible); mayCollapse {
		base = whole.Law
	}
	if guarded, isChecked := base.(checked); isChecked {
		base, valid = guarded.Law, guarded.valid
	}
	if outer, ok = base.(affine); !ok || !outer.rising.Is(1) {
		return nil, outer, false
	}
	end := func(x node) node {
		if x.Is(math.Inf(1)) || x.Is(math.Inf(-1)) || x.Is(0) && outer.shift.Is(0) {
			return x
		}
		return outer.standardized(x)
	}
	inner := &truncated{base: outer.base, lo: end(t.lo), hi: end(t.hi)}
	inner.logMass = inner.logBetween(atLeast, inner.lo, AtMost, inner.hi)
	return checked{inner, valid}, outer, true
}

// ranged adds the log of dx/dθ to that of the density.
func (c charter) ranged(lo, hi node, logPDF func(x node) node) axis {
	with := func(x, logSlope node) (node, node) { return x, logPDF(x).Add(logSlope) }
	switch open, endless := lo.Is(math.Inf(-1)), hi.Is(math.Inf(1)); {
	case open && endless:
		return axis{func(theta node) (node, node) { return theta, logPDF(theta) }, func(x node) node { return x }}
	case endless:
		return axis{func(theta node) (node, node) { return with(lo.Add(theta.Exp()), theta) }, func(x node) node { return x.Sub(lo).Log() }}
	case open:
		return axis{func(theta node) (node, node) { return with(hi.Sub(theta.Exp()), theta) }, func(x node) node { return hi.Sub(x).Log() }}
	}
	return axis{func(theta node) (node, node) {
		share := theta.Logistic()
		return with(lo.Add(hi.Sub(lo).Mul(share)), hi.Sub(lo).Log().Add(share.Log()).Add(share.Complement().Log()))
	}, func(x node) node { return x.Sub(lo).Div(hi.Sub(x)).Log() }}
}

// support returns the ends of a continuous law's range. One that is infinite is a constant.
func (c charter) support(l Law) (lo, hi node) {
	lo, hi = c.Const(math.Inf(-1)), c.Const(math.Inf(1))
	switch l := l.(type) {
	case checked:
		return c.support(l.Law)
	case collapsible:
		return c.support(l.Law)
	case gamma, inverseGamma, betaOdds, lognormal, halfLine:
		return c.Const(0), hi
	case beta:
		return c.Const(0), c.Const(1)
	case uniform:
		return l.a, l.b
	case triangular:
		return l.a, l.b
	case *custom:
		return l.lo, l.hi
	case byHazard:
		if p, ok := l.hazardLaw.(pareto); ok {
			return p.minimum, hi
		} else if _, whole := l.hazardLaw.(logExponential); !whole {
			return c.Const(0), hi
		}
	case *truncated:
		lo, hi = c.support(l.base)
		return nearer(lo, l.lo, node.Max), nearer(hi, l.hi, node.Min)
	case affine:
		return c.movedSupport(l)
	case *mixture:
		lows, highs := make([]node, len(l.parts)), make([]node, len(l.parts))
		for i, part := range l.parts {
			lows[i], highs[i] = c.support(part)
		}
		return farthest(lows, node.Min), farthest(highs, node.Max)
	}
	return lo, hi
}

func (c charter) movedSupport(l affine) (lo, hi node) {
	lo, hi = c.support(l.base)
	end := func(x node) node {
		if infinite(x) {
			return x.Mul(l.rising.Select(c.Const(1), c.Const(-1)))
		} else if x.Is(0) {
			return l.shift
		}
		return l.moved(x)
	}
	switch {
	case l.rising.Is(1):
		return end(lo), end(hi)
	case l.rising.Is(0):
		return end(hi), end(lo)
	}
	return c.Const(math.Inf(-1)), c.Const(math.Inf(1))
}

func infinite(x node) bool {
	value, constant := x.Value()
	return constant && !special.IsFinite(value)
}

func nearer(a, b node, pick func(node, node) node) node {
	if infinite(a) {
		return b
	} else if infinite(b) {
		return a
	}
	return pick(a, b)
}

func farthest(ends []node, pick func(node, node) node) node {
	if i := slices.IndexFunc(ends, infinite); i >= 0 {
		return ends[i]
	}
	end := ends[0]
	for _, other := range ends[1:] {
		end = pick(end, other)
	}
	return end
}
