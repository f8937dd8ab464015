package reference

import (
	"math"
	"slices"
)

var lawFunctions = map[string]builtIn{
	"pdf":      func(d *draw, args []value) value { return elementwise([]value{d.logDensity(args)}, d.exp) },
	"logpdf":   (*draw).logDensity,
	"cdf":      ofLaw(cdf),
	"sf":       ofLaw(func(d *draw, l *law, x float64) float64 { return d.probability(l, x, l.above(x)) }),
	"quantile": quantileFunction,
	"iid":      func(_ *draw, args []value) value { return slices.Repeat(vector{args[1]}, int(float(args[0]))) },
	"pnorm":    ofNormal(cdf),
	"dnorm":    ofNormal(pdf),
	"qnorm":    ofNormal(quantile),
}

// farTail is a probability with few digits left here, where tails are differences from 1 and lists of atoms end.
const farTail = 1e-6

// tinyDensity is so far out in a tail that two sound evaluations may differ there.
const tinyDensity = 1e-20

// lawFunction is a function of a law and a number, such as the density at a point.
type lawFunction func(d *draw, l *law, x float64) float64

func ofLaw(f lawFunction) builtIn {
	return func(d *draw, args []value) value {
		return elementwise(args, func(args []value) value { return d.result(f(d, asLaw(args[0]), float(args[1]))) })
	}
}

// ofNormal makes one of R's functions, whose mean and sd are 0 and 1 unless given.
func ofNormal(f lawFunction) builtIn {
	return func(d *draw, args []value) value {
		parameters := []value{plain(0), plain(1)}
		copy(parameters, args[1:])
		return ofLaw(f)(d, []value{d.buildLaw("normal", parameters, nil), args[0]})
	}
}

func (d *draw) exp(args []value) value { return d.result(math.Exp(float(args[0]))) }

func (d *draw) logDensity(args []value) value {
	joint, isJoint := args[0].(*jointLaw)
	switch {
	case !isJoint:
		return ofLaw(func(d *draw, l *law, x float64) float64 { return math.Log(pdf(d, l, x)) })(d, args)
	case rank(args[1]) == 1:
		d.doubtUnlessFinite(args[1])
		return d.result(joint.logPDF(floats(args[1])))
	}
	var byRow vector
	for _, row := range args[1].(vector) {
		byRow = append(byRow, d.logDensity([]value{joint, row}))
	}
	return byRow
}

func pdf(d *draw, l *law, x float64) float64 {
	density := l.density(x)
	d.doubtNear(l, x)
	d.doubtIf(density > 0 && density < tinyDensity, "a density is far out")
	return density
}

func cdf(d *draw, l *law, x float64) float64 { return d.probability(l, x, l.atMost(x)) }

func (d *draw) probability(l *law, x, p float64) float64 {
	d.doubtNear(l, x)
	d.doubtIf(min(p, 1-p) < farTail && !math.IsInf(x, 0), "a probability is far out")
	return p
}

// doubtNear is for a point that may be an atom but for rounding.
func (d *draw) doubtNear(l *law, x float64) {
	for _, a := range l.atoms {
		d.doubtIfClose(x, a.value)
	}
}

func quantile(d *draw, l *law, p float64) float64 {
	isProbability := p >= 0 && p <= 1
	d.doubtIf(isProbability && min(p, 1-p) < farTail, "a probability is far out")
	x := l.quantile(p)
	if l.atoms != nil { // mcrun takes a CDF within rounding of p for p
		d.doubtIf(x != l.quantile(p-closeness) || x != l.quantile(p+closeness), "rounding decides a quantile")
	}
	return x
}

func quantileFunction(d *draw, args []value) value {
	if isLaw(args[0]) {
		return ofLaw(quantile)(d, args)
	}
	return elementwise(args[1:], func(p []value) value { return d.sampleQuantile(args[0], float(p[0])) })
}
