package law

var inverseGammaFamily = Family{
	Name:   "inverse_gamma",
	Doc:    "scale divided by a gamma(shape, rate = 1) variable; mean scale/(shape − 1)",
	Params: scalars("shape", "scale"),
	build: func(a *Args) Law {
		shape := a.limited(0, a.positive(0))
		scale := a.spreadFromZero(1)
		return located(inverseGamma{of: gammaBy(opFineGammaQuantile, shape)}, scale.Const(0), scale)
	},
}

// inverseGamma is the law of 1/Y for a gamma variable Y, whose tails it swaps.
type inverseGamma struct {
	continuous
	of gamma
}

func (l inverseGamma) Quantile(u Uniform) node { return l.of.logQuantile.at(u.reflect()).Neg().Exp() }

func (l inverseGamma) LogPDF(x node) node {
	inside := x.Positive().And(x.Finite())
	return zeroOutside(inside, l.of.LogPDF(x.Reciprocal()).AddLog(x.Log().Times(-2)))
}

func (l inverseGamma) Tail(side Side, x node) node { return l.LogTail(side, x).Exp() }

func (l inverseGamma) LogTail(side Side, x node) node {
	y := x.Max(x.Const(0)).Abs().Reciprocal() // Abs keeps −0 from giving −∞
	logY := logOfPositive(x).Neg()
	return opGammaLogTail.apply(side.opposite(), l.of.shape, y, logY)
}
