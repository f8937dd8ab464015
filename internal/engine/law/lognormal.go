package law

var lognormalFamily = Family{
	Name:      "lognormal",
	Doc:       "exp of a normal(meanlog, sdlog) variable",
	Params:    scalars("meanlog", "sdlog"),
	Standard:  []float64{0, 1},
	byMoments: lognormalByMoments,
	build: func(a *Args) Law {
		meanlog := a.finite(0)
		sdlog := a.spread(1, meanlog.Exp())
		return lognormal{log: located(normal{}, meanlog, sdlog)}
	},
}

// lognormal is the law of eʸ for a normal variable Y.
type lognormal struct {
	continuous
	// log is the law of Y.
	log Law
}

func (l lognormal) Quantile(u Uniform) node { return l.log.Quantile(u).Exp() }

func (l lognormal) LogPDF(x node) node {
	return zeroOutside(x.Negative().Not(), l.log.LogPDF(x.Log()).AddLog(x.Log().Neg()))
}

func (l lognormal) Tail(side Side, x node) node    { return l.log.Tail(side, logOfPositive(x)) }
func (l lognormal) LogTail(side Side, x node) node { return l.log.LogTail(side, logOfPositive(x)) }
