package law

var paretoFamily = Family{
	Name: "pareto", Doc: "power law with P(X > x) = (minimum/x)^shape",
	Params: scalars("shape", "minimum"),
	build:  func(a *Args) Law { return byHazard{hazardLaw: pareto{a.positive(0), a.spread(1, a.graph.Const(0))}} },
}

type pareto struct{ shape, minimum node }

func (l pareto) Quantile(u Uniform) node { return l.minimum.Mul(u.logQ().Neg().Div(l.shape).Exp()) }

func (l pareto) LogPDF(x node) node {
	h, _ := l.hazard(x)
	return zeroOutside(x.GreaterEqual(l.minimum), l.shape.Log().Sub(x.Log()).Sub(h))
}

func (l pareto) hazard(x node) (h, logH node) {
	h = l.shape.Mul(x.Max(l.minimum).Sub(l.minimum).Div(l.minimum).Log1p())
	return h, h.Log()
}
