package law

var fisherFamily = Family{
	Name:   "f",
	Doc:    "Fisher's F, the ratio of two χ² variables, each over its degrees of freedom",
	Params: scalars("df1", "df2"),
	build: func(a *Args) Law {
		df1 := a.limited(0, a.positive(0))
		df2 := a.limited(1, a.positive(1))
		odds := betaOdds{beta: newBeta(df1.Times(0.5), df2.Times(0.5))}
		return located(odds, df1.Const(0), df2.Div(df1))
	},
}

// betaOdds is the law of B/(1−B) for a beta variable B.
type betaOdds struct {
	continuous
	beta beta
}

func (l betaOdds) Quantile(u Uniform) node { return l.beta.logitQuantile.at(u).Exp() }

func (l betaOdds) LogPDF(x node) node {
	inside := opLogOddsKernel.Apply(l.beta.a, l.beta.b, x, x.Log()).Sub(x.Log())
	// At 0 it is the density of B.
	return zeroOutside(onHalfLine(x), x.Log().Finite().Select(inside, l.beta.LogPDF(x.Const(0))))
}

func (l betaOdds) Tail(side Side, x node) node { return l.LogTail(side, x).Exp() }

func (l betaOdds) LogTail(side Side, x node) node {
	return opOddsLogTail.apply(side, l.beta.a, l.beta.b, x.Max(x.Const(0)), logOfPositive(x))
}
