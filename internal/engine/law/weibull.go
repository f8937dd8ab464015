package law

var weibullFamily = Family{
	Name:      "weibull",
	Doc:       "lifetime with P(X > x) = exp(−(x/scale)^shape)",
	Params:    scalars("shape", "scale"),
	byMoments: weibullByMoments,
	build: func(a *Args) Law {
		shape := a.positive(0)
		return newWeibull(shape, a.spreadFromZero(1))
	},
}

func newWeibull(shape, scale node) Law {
	return located(byHazard{hazardLaw: weibull{shape}}, scale.Const(0), scale)
}

// weibull has the cumulative hazard x^shape for x ≥ 0.
type weibull struct{ shape node }

func (l weibull) Quantile(u Uniform) node { return u.logQ().Neg().Pow(l.shape.Reciprocal()) }

func (l weibull) LogPDF(x node) node {
	h, _ := l.hazard(x)
	inside := onHalfLine(x)
	logRate := l.shape.Log().Add(l.shape.Plus(-1).Weigh(x.Log()))
	return zeroOutside(inside, logRate.Sub(h))
}

func (l weibull) hazard(x node) (h, logH node) {
	x = x.Max(x.Const(0))
	return x.Pow(l.shape), l.shape.Mul(x.Log())
}
