package law

var paretoFamily = Family{
	Name:   "pareto",
	Doc:    "power law with P(X > x) = (minimum/x)^shape",
	Params: scalars("shape", "minimum"),
	build: func(a *Args) Law {
		shape := a.positive(0)
		minimum := a.spreadFromZero(1)
		return byHazard{hazardLaw: pareto{shape: shape, minimum: minimum}}
	},
}

// pareto has the cumulative hazard shape·log(x/minimum), from the minimum on.
type pareto struct {
	shape   node
	minimum node
}

func (l pareto) Quantile(u Uniform) node { return l.minimum.Mul(u.logQ().Neg().Div(l.shape).Exp()) }

func (l pareto) LogPDF(x node) node {
	h, _ := l.hazard(x)
	return zeroOutside(x.GreaterEqual(l.minimum), l.shape.Log().Sub(x.Log()).Sub(h))
}

func (l pareto) hazard(x node) (h, logH node) {
	relativeExcess := x.Max(l.minimum).Sub(l.minimum).Div(l.minimum)
	h = l.shape.Mul(relativeExcess.Log1p())
	return h, h.Log()
}
