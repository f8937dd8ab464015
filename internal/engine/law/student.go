package law

import "math"

var studentFamily = Family{
	Name: "t", Doc: "Student's t with df degrees of freedom",
	Params: scalars("df"),
	build: func(a *Args) Law {
		df := a.positive(0)
		return student{df: df, square: newBeta(df.Const(0.5), df.Times(0.5))}
	},
}

// student rests on t²/df being the odds of a beta(½, df/2) variable.
type student struct {
	continuous
	df     node
	square beta
}

func (l student) Quantile(u Uniform) node {
	outside := u.P.Min(u.Q).Times(2)
	size := l.df.Sqrt().Mul(l.square.logitQuantile.at(Uniform{outside.Complement(), outside}).Times(0.5).Exp())
	return u.P.Less(u.Q).Select(size.Neg(), size)
}

func (l student) LogPDF(x node) node {
	logScale := opLogBeta.Apply(l.square.a, l.square.b).Add(l.df.Log().Times(0.5))
	return opLog1pSquare.Apply(x.Div(l.df.Sqrt())).Mul(l.df.Plus(1).Times(-0.5)).Sub(logScale)
}

func (l student) Tail(side Side, x node) node { return l.LogTail(side, x).Exp() }

func (l student) LogTail(side Side, x node) node {
	odds, logOdds := x.Square().Div(l.df), x.Abs().Log().Times(2).Sub(l.df.Log())
	far := opOddsLogTail.apply(Above, l.square.a, l.square.b, odds, logOdds).Plus(-math.Ln2)
	return side.of(x.Negative(), x.Positive()).Select(far, opLog1mExp.Apply(far))
}
