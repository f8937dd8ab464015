package law

import (
	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/maths/numeric"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/vec"
)

var betaFamily = Family{
	Name:   "beta",
	Doc:    "on 0 to 1, with mean a/(a + b)",
	Params: scalars("a", "b"),
	build: func(a *Args) Law {
		// A shape of 0 puts all the mass at the mean, which is 0 or 1. With both 0 that is NaN.
		mean := a.given[0].Scalar.Div(a.given[0].Scalar.Add(a.given[1].Scalar))
		first := a.limited(0, a.spread(0, mean))
		second := a.limited(1, a.spread(1, mean))
		return newBeta(first, second)
	},
}

var (
	opLogitBetaQuantile = program.Quaternary("logit_beta_quantile", vec.LogitBetaQuantile)
	// opExactBetaQuantile serves constant shapes, as opExactGammaQuantile does.
	opExactBetaQuantile = program.Map4("exact_beta_quantile", special.LogitBetaQuantile)

	// The kernel is a·log x + b·log(1 − x) − log B(a, b), computed so that nothing cancels when the shapes are large.
	// These take the shapes, and then x and 1 − x.
	opLogBetaKernel = program.Quaternary("log_beta_kernel", vec.ByComplement.LogBetaKernel)
	opBetaLogTail   = betaLogTail("beta_log_tail", vec.ByComplement)

	// These take the shapes, and then the odds x/(1−x) and their logarithm.
	opLogOddsKernel = program.Quaternary("log_odds_kernel", vec.ByOdds.LogBetaKernel)
	opOddsLogTail   = betaLogTail("odds_log_tail", vec.ByOdds)
)

func betaLogTail(name string, by vec.Splitting) tailOps {
	return newTailOps(func(upper bool) *program.Op {
		kernel := func(dst, a, b, first, second []float64) { by.BetaLogTail(dst, a, b, first, second, upper) }
		return program.Quaternary(name, kernel)
	})
}

// beta has the density x^(a−1)·(1−x)^(b−1)/B(a, b).
type beta struct {
	continuous
	a, b node
	// logitQuantile gives log(x/(1 − x)). A law that is never drawn from needs none.
	logitQuantile *tabulatedQuantile
}

func newBeta(a, b node) beta {
	op := opLogitBetaQuantile
	if program.AllConst(a, b) {
		op = opExactBetaQuantile
	}
	exact := func(u Uniform) node { return op.Apply(a, b, u.P, u.Q) }
	return beta{a: a, b: b, logitQuantile: &tabulatedQuantile{exact: exact, values: numeric.Logarithmic}}
}

// Quantile ends in Logistic, through which the graph gets 1 − x and both logarithms exactly, even where x rounds to 1.
func (l beta) Quantile(u Uniform) node { return l.logitQuantile.at(u).Logistic() }

func (l beta) LogPDF(x node) node {
	zero := x.Const(0)
	one := x.Const(1)
	logX := x.Log()
	logY := x.Neg().Log1p()
	logPDF := l.a.Plus(-1).Weigh(logX).Add(l.b.Plus(-1).Weigh(logY)).Sub(opLogBeta.Apply(l.a, l.b))

	// If both shapes are large, those terms cancel. The kernel keeps the digits, but only between the ends.
	large := x.Const(special.Large)
	oneIsSmall := l.a.Less(large).Or(l.b.Less(large))
	oneIsSmall.SuggestSplit()
	if !oneIsSmall.Is(1) {
		byKernel := opLogBetaKernel.Apply(l.a, l.b, x, x.Complement()).Sub(logX).Sub(logY)
		logPDF = oneIsSmall.Or(x.Equal(zero)).Or(x.Equal(one)).Select(logPDF, byKernel)
	}
	return zeroOutside(x.Within(zero, one), logPDF)
}

func (l beta) Tail(side Side, x node) node { return l.LogTail(side, x).Exp() }

func (l beta) LogTail(side Side, x node) node {
	zero := x.Const(0)
	one := x.Const(1)
	return opBetaLogTail.apply(side, l.a, l.b, x.Clamp(zero, one), x.Complement().Clamp(zero, one))
}
