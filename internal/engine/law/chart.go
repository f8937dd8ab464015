package law

import (
	"math"

	"github.com/mcrun/mcrun/internal/engine/program"
)

// This file gives a continuous law free coordinates θ, which may be any real numbers. A sampler that follows gradients
// then meets no edge. The density of θ is that of x times dx/dθ.
//
//	range of x     x                                log dx/dθ
//	all numbers    θ                                0
//	above lo       lo + exp(θ)                      θ
//	below hi       hi − exp(θ)                      θ
//	lo to hi       lo + (hi − lo)·s, s = logistic θ log(hi − lo) + log s + log(1 − s)
//
// A location and a scale are taken out first, so that x = location + scale·y for a y whose law does not depend on them.
// That turns the funnel of a hierarchy into a round ball.

// Chart maps free coordinates θ to the values of a law, and back.
type Chart struct {
	// Coordinates is the length of θ.
	Coordinates int
	// To also returns the log-density of θ.
	To   func(theta []*program.Node) (x []*program.Node, logDensity *program.Node)
	From func(x []*program.Node) (theta []*program.Node)
}

// Centrer is asked about each x = location + scale·y in which one of those two is random. It returns a and b for
// y = a + b·θ, and a function through which y passes on its way to x.
type Centrer func(location, scale *program.Node) (a, b *program.Node, pass func(y *program.Node) *program.Node)

// ChartOf returns the chart of a law whose measures are all Continuous.
func ChartOf(j Joint, g *program.Graph, centre Centrer) Chart {
	return chartBuilder{graph: g, centre: centre}.ofJoint(j)
}

type chartBuilder struct {
	graph  *program.Graph
	centre Centrer
}

func (b chartBuilder) ofJoint(j Joint) Chart {
	switch j := j.(type) {
	case Single:
		chart := b.ofLaw(j.Law)
		collapsed := Collapsed(j.Law)
		if collapsed != nil {
			chart = chart.onlyWhere(collapsed.Not())
		}
		return chart.asVector()
	case Product:
		return b.ofProduct(j)
	case checkedJoint:
		return b.ofChecked(j)
	case affineJoint:
		return b.ofAffineJoint(j)
	case mvnormal:
		return b.ofGaussian(len(j.mean), j.conditional)
	case brownian:
		return b.ofGaussian(j.steps, j.conditional)
	case dirichlet:
		return b.ofDirichlet(j)
	}
	return Chart{
		Coordinates: len(j.Measures()),
		To:          func(theta []node) ([]node, node) { return theta, j.LogPDF(theta) },
		From:        func(x []node) []node { return x },
	}
}

func (b chartBuilder) ofProduct(parts Product) Chart {
	charts := make([]Chart, len(parts))
	coordinates := 0
	for i, part := range parts {
		charts[i] = b.ofJoint(part)
		coordinates += charts[i].Coordinates
	}

	to := func(theta []node) (x []node, logDensity node) {
		logDensity = b.graph.Const(0)
		for _, chart := range charts {
			xOfPart, logDensityOfPart := chart.To(theta[:chart.Coordinates])
			theta = theta[chart.Coordinates:]
			x = append(x, xOfPart...)
			logDensity = logDensity.AddLog(logDensityOfPart)
		}
		return x, logDensity
	}
	from := func(x []node) (theta []node) {
		for _, chart := range charts {
			theta = append(theta, chart.From(x[:chart.Coordinates])...)
			x = x[chart.Coordinates:]
		}
		return theta
	}
	return Chart{Coordinates: coordinates, To: to, From: from}
}

func (b chartBuilder) ofChecked(j checkedJoint) Chart {
	inner := b.ofJoint(j.Joint)
	to := func(theta []node) ([]node, node) {
		x, logDensity := inner.To(theta)
		return x, logDensity.Where(j.valid, math.NaN())
	}
	return Chart{Coordinates: inner.Coordinates, To: to, From: inner.From}
}

func (b chartBuilder) ofAffineJoint(j affineJoint) Chart {
	inner := b.ofJoint(j.Joint)
	to := func(theta []node) ([]node, node) {
		y, logDensity := inner.To(theta)
		return j.moved(y), logDensity
	}
	from := func(x []node) []node {
		y := make([]node, len(x))
		for i := range y {
			y[i] = j.maps[i].standardized(x[i])
		}
		return inner.From(y)
	}
	return Chart{Coordinates: inner.Coordinates, To: to, From: from}
}

// normalConditional returns the mean and the standard deviation of component i of a normal vector, given the components
// before it: those are x, and their normal scores are z.
type normalConditional func(i int, z, x []node) (mean, sd node)

func (l mvnormal) conditional(i int, z, _ []node) (mean, sd node) {
	return weightedSum(l.root[i][:i], z, l.mean[i]), l.root[i][i]
}

func (l brownian) conditional(i int, _, x []node) (mean, sd node) {
	if i == 0 {
		return l.stepSD.Const(0), l.stepSD
	}
	return x[i-1], l.stepSD
}

// ofGaussian takes each component by its normal law given those before it.
func (b chartBuilder) ofGaussian(size int, conditional normalConditional) Chart {
	to := func(theta []node) (x []node, logDensity node) {
		z := make([]node, size)
		logDensity = b.graph.Const(0)
		for i := range z {
			mean, sd := conditional(i, z, x)
			score, logDensityOfScore := b.centred(b.ofLaw(normal{}), mean, sd).to(theta[i])
			z[i] = score
			x = append(x, mean.Add(sd.Mul(score)))
			logDensity = logDensity.Add(logDensityOfScore)
		}
		return x, logDensity
	}
	from := func(x []node) (theta []node) {
		z := make([]node, size)
		for i := range z {
			mean, sd := conditional(i, z, x)
			z[i] = x[i].Sub(mean).Div(sd)
			theta = append(theta, b.centred(b.ofLaw(normal{}), mean, sd).from(z[i]))
		}
		return theta
	}
	return Chart{Coordinates: size, To: to, From: from}
}

// ofDirichlet has the logarithms of the gamma variables for its coordinates. Their sum is free, and the way back takes
// it to be at its mean.
func (b chartBuilder) ofDirichlet(l dirichlet) Chart {
	to := func(theta []node) (x []node, logDensity node) {
		logTotal := b.graph.Const(math.Inf(-1))
		logDensity = b.graph.Const(0)
		for i, part := range l {
			logTotal = logTotal.LogAddExp(theta[i])
			ofPart := part.shape.Mul(theta[i]).Sub(theta[i].Exp()).Sub(opLogGamma.Apply(part.shape))
			logDensity = logDensity.Add(ofPart)
		}
		for _, logGamma := range theta {
			x = append(x, logGamma.Sub(logTotal).Exp())
		}
		return x, l.whereProper(logDensity)
	}
	from := func(x []node) (theta []node) {
		meanTotal := b.graph.Const(0)
		for _, part := range l {
			meanTotal = meanTotal.Add(part.shape)
		}
		for _, share := range x {
			theta = append(theta, share.Mul(meanTotal).Log())
		}
		return theta
	}
	return Chart{Coordinates: len(l), To: to, From: from}
}

// scalarChart is the Chart of one number.
type scalarChart struct {
	to   func(theta node) (x, logDensity node)
	from func(x node) (theta node)
}

func (c scalarChart) asVector() Chart {
	to := func(theta []node) ([]node, node) {
		x, logDensity := c.to(theta[0])
		return []node{x}, logDensity
	}
	from := func(x []node) []node { return []node{c.from(x[0])} }
	return Chart{Coordinates: 1, To: to, From: from}
}

// onlyWhere makes the density NaN where a condition fails.
func (c scalarChart) onlyWhere(valid node) scalarChart {
	to := func(theta node) (node, node) {
		x, logDensity := c.to(theta)
		return x, logDensity.Where(valid, math.NaN())
	}
	return scalarChart{to: to, from: c.from}
}

// then returns the chart of forward(y), from that of y. The coordinate stays the same, and so does its density.
func (c scalarChart) then(forward, backward func(node) node) scalarChart {
	to := func(theta node) (node, node) {
		y, logDensity := c.to(theta)
		return forward(y), logDensity
	}
	from := func(x node) node { return c.from(backward(x)) }
	return scalarChart{to: to, from: from}
}

func (b chartBuilder) ofLaw(l Law) scalarChart {
	switch l := l.(type) {
	case Interval:
		logOfOne := func(x node) node { return x.Const(0) }
		return chartOfRange(l.a, l.b, logOfOne).onlyWhere(l.valid)
	case checked:
		return b.ofLaw(l.Law).onlyWhere(l.valid)
	case collapsible:
		return b.ofLaw(l.Law)
	case lognormal:
		return b.ofLaw(l.log).then(node.Exp, node.Log)
	case affine:
		chart := b.ofLaw(l.base)
		lo, hi := support(b.graph, l.base)
		if lo.Is(math.Inf(-1)) && hi.Is(math.Inf(1)) {
			chart = b.centred(chart, l.shift, l.slope())
		}
		return chart.then(l.moved, l.standardized)
	case *truncated:
		standard, outer, ok := l.standardized()
		if ok {
			return b.ofLaw(standard).then(outer.moved, outer.standardized)
		}
	}
	lo, hi := support(b.graph, l)
	return chartOfRange(lo, hi, l.LogPDF)
}

// centred lets the Centrer shift and stretch the coordinate of a standard law on the whole line.
func (b chartBuilder) centred(standard scalarChart, location, scale node) scalarChart {
	if program.AllConst(location, scale) {
		return standard
	}
	shift, stretch, pass := b.centre(location, scale)
	to := func(theta node) (node, node) {
		y, logDensity := standard.to(shift.Add(stretch.Mul(theta)))
		return pass(y), logDensity.Add(stretch.Log())
	}
	from := func(y node) node { return standard.from(y).Sub(shift).Div(stretch) }
	return scalarChart{to: to, from: from}
}

// standardized takes the location and the scale out of a truncated law: truncated(normal(m, s), lo, hi) is
// m + s·truncated(normal(0, 1), (lo − m)/s, (hi − m)/s). It needs a base with a scale that is sure to be positive.
func (t *truncated) standardized() (standard Law, outer affine, ok bool) {
	base := t.base
	valid := t.lo.Graph().Truth(true)
	if l, mayCollapse := base.(collapsible); mayCollapse {
		base = l.Law
	}
	if l, isChecked := base.(checked); isChecked {
		base = l.Law
		valid = l.valid
	}
	outer, ok = base.(affine)
	if !ok || !outer.rising.Is(1) {
		return nil, outer, false
	}

	// An end that no scale can move must stay a constant.
	standardEnd := func(x node) node {
		if x.Is(math.Inf(1)) || x.Is(math.Inf(-1)) || x.Is(0) && outer.shift.Is(0) {
			return x
		}
		return outer.standardized(x)
	}
	inner := &truncated{base: outer.base, lo: standardEnd(t.lo), hi: standardEnd(t.hi)}
	inner.logMass = inner.logBetween(atLeast, inner.lo, AtMost, inner.hi)
	return checked{inner, valid}, outer, true
}

// chartOfRange is the table at the top of this file.
func chartOfRange(lo, hi node, logPDF func(x node) node) scalarChart {
	withDensity := func(x, logSlope node) (node, node) { return x, logPDF(x).Add(logSlope) }
	noLo := lo.Is(math.Inf(-1))
	noHi := hi.Is(math.Inf(1))
	switch {
	case noLo && noHi:
		return scalarChart{
			to:   func(theta node) (node, node) { return theta, logPDF(theta) },
			from: func(x node) node { return x },
		}
	case noHi:
		return scalarChart{
			to:   func(theta node) (node, node) { return withDensity(lo.Add(theta.Exp()), theta) },
			from: func(x node) node { return x.Sub(lo).Log() },
		}
	case noLo:
		return scalarChart{
			to:   func(theta node) (node, node) { return withDensity(hi.Sub(theta.Exp()), theta) },
			from: func(x node) node { return hi.Sub(x).Log() },
		}
	}
	return scalarChart{
		to: func(theta node) (node, node) {
			share := theta.Logistic()
			x := lo.Add(hi.Sub(lo).Mul(share))
			logSlope := hi.Sub(lo).Log().Add(share.Log()).Add(share.Complement().Log())
			return withDensity(x, logSlope)
		},
		from: func(x node) node { return x.Sub(lo).Div(hi.Sub(x)).Log() },
	}
}
