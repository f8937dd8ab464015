package law

import (
	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/maths/numeric"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/vec"
)

var gammaFamily = Family{
	Name: "gamma", Doc: "mean shape/rate; write rate= or scale= (its reciprocal), because courses differ",
	Params:    []Param{{Name: "shape"}, {Name: "rate", Others: []string{"scale"}, Named: true}},
	byMoments: gammaByMoments,
	build:     func(a *Args) Law { return newGamma(a.moderate(0, a.spread(0, a.graph.Const(0)), "be"), a.scale(1)) },
}

var (
	opLogGammaKernel   = program.Ternary("log_gamma_kernel", vec.LogGammaKernel)
	opLogGammaQuantile = program.Ternary("log_gamma_quantile", vec.LogGammaQuantile)
	// opExactGammaQuantile is slower, and smooth to the last digits, as the fitting of a table needs.
	opExactGammaQuantile = program.Map3("exact_gamma_quantile", special.LogGammaQuantile)
	// opFineGammaQuantile gives inverse_gamma its twelve digits with a random shape.
	opFineGammaQuantile = program.Ternary("fine_gamma_quantile", vec.FineLogGammaQuantile)
	opGammaLogTail      = newSided(func(upper bool) *program.Op {
		return program.Ternary("gamma_log_tail", func(dst, a, x, logX []float64) { vec.GammaLogTail(dst, a, x, logX, upper) })
	})
)

func newGamma(shape, scale node) Law { return located(standardGamma(shape), scale.Const(0), scale) }

func standardGamma(shape node) gamma { return gammaBy(opLogGammaQuantile, shape) }

// gammaBy takes the operation that gives the logarithm of a quantile if the shape is random.
func gammaBy(op *program.Op, shape node) gamma {
	if program.AllConst(shape) {
		op = opExactGammaQuantile
	}
	exact := func(u Uniform) node { return op.Apply(shape, u.P, u.Q) }
	return gamma{shape: shape, logQuantile: &costly{exact: exact, values: numeric.Logarithmic}}
}

// gamma has the density x^(shape−1)·e⁻ˣ/Γ(shape).
type gamma struct {
	continuous
	shape       node
	logQuantile *costly
}

func (l gamma) Quantile(u Uniform) node { return l.logQuantile.at(u).Exp() }

func (l gamma) LogPDF(x node) node {
	direct := l.shape.Plus(-1).Weigh(x.Log()).Sub(x).Sub(opLogGamma.Apply(l.shape))
	small := l.shape.Less(x.Const(special.Large))
	small.SuggestSplit()
	if small.Is(1) {
		return zeroOutside(positiveSide(x), direct)
	}
	careful := opLogGammaKernel.Apply(l.shape, x, x.Log()).Sub(x.Log())
	return zeroOutside(positiveSide(x), x.Positive().Select(careful, direct))
}

func (l gamma) Tail(side Side, x node) node { return l.LogTail(side, x).Exp() }

func (l gamma) LogTail(side Side, x node) node {
	return opGammaLogTail.apply(side, l.shape, x.Max(x.Const(0)), logOfPositive(x))
}
