package law

import "math"

var studentFamily = Family{
	Name:   "t",
	Doc:    "Student's t with df degrees of freedom",
	Params: scalars("df"),
	build: func(a *Args) Law {
		df := a.positive(0)
		return student{df: df, square: newBeta(df.Const(0.5), df.Times(0.5))}
	},
}

// student rests on t²/df being the odds of a beta(½, df/2) variable.
type student struct {
	continuous
	df node
	// square is that beta law.
	square beta
}

func (l student) Quantile(u Uniform) node {
	// The two tails beyond ±t together are the upper tail of t².
	bothTails := u.P.Min(u.Q).Times(2)
	rootOfDF := l.df.Sqrt()
	logOdds := l.square.logitQuantile.at(Uniform{P: bothTails.Complement(), Q: bothTails})
	size := rootOfDF.Mul(logOdds.Times(0.5).Exp())
	return u.P.Less(u.Q).Select(size.Neg(), size)
}

// LogPDF is that of (1 + x²/df)^(−(df + 1)/2) / (√df·B(½, df/2)).
func (l student) LogPDF(x node) node {
	logConstant := opLogBeta.Apply(l.square.a, l.square.b).Add(l.df.Log().Times(0.5))
	logBase := opLog1pSquare.Apply(x.Div(l.df.Sqrt()))
	return logBase.Mul(l.df.Plus(1).Times(-0.5)).Sub(logConstant)
}

func (l student) Tail(side Side, x node) node { return l.LogTail(side, x).Exp() }

func (l student) LogTail(side Side, x node) node {
	odds := x.Square().Div(l.df)
	logOdds := x.Abs().Log().Times(2).Sub(l.df.Log())
	logSmaller := opOddsLogTail.apply(Above, l.square.a, l.square.b, odds, logOdds).Plus(-math.Ln2)
	return isSmallerTail(side, x).Select(logSmaller, opLog1mExp.Apply(logSmaller))
}
