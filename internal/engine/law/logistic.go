package law

import (
	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/maths/vec"
)

var logisticFamily = Family{
	Name:     "logistic",
	Doc:      "P(X ≤ x) = 1/(1 + exp(−(x − location)/scale))",
	Params:   scalars("location", "scale"),
	Standard: []float64{0, 1},
	build:    locationScale(logistic{}),
}

var opLogit = program.Binary("logit", vec.Logit)

// logistic has the density F·(1−F), where F is its CDF.
type logistic struct{ continuous }

func (logistic) Quantile(u Uniform) node { return u.apply(opLogit) }

// LogPDF is −|x| − 2·log(1 + e^−|x|), which cannot overflow.
func (logistic) LogPDF(x node) node { return x.Abs().Neg().Exp().Log1p().Times(-2).Sub(x.Abs()) }

func (logistic) Tail(side Side, x node) node { return side.of(x, x.Neg()).Logistic() }

func (logistic) LogTail(side Side, x node) node {
	return x.Const(0).LogAddExp(side.of(x.Neg(), x)).Neg()
}
