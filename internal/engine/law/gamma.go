package law

import (
	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/maths/numeric"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/vec"
)

var gammaFamily = Family{
	Name:      "gamma",
	Doc:       "mean shape/rate; write rate= or scale= (its reciprocal), because courses differ",
	Params:    []Param{{Name: "shape"}, {Name: "rate", Others: []string{"scale"}, Named: true}},
	byMoments: gammaByMoments,
	build: func(a *Args) Law {
		shape := a.limited(0, a.spreadFromZero(0))
		return newGamma(shape, a.scale(1))
	},
}

var (
	// opLogGammaKernel takes (a, x, log x) to a·log x − x − log Γ(a), so that nothing cancels when a is large.
	opLogGammaKernel = program.Ternary("log_gamma_kernel", vec.LogGammaKernel)

	// The quantile operations take (a, p, q), and give the logarithm of the quantile.
	opLogGammaQuantile = program.Ternary("log_gamma_quantile", vec.LogGammaQuantile)
	// opExactGammaQuantile is slower, and smooth to the last digits, as the fitting of a table needs.
	opExactGammaQuantile = program.Map3("exact_gamma_quantile", special.LogGammaQuantile)
	// opFineGammaQuantile gives inverse_gamma its twelve digits with a random shape.
	opFineGammaQuantile = program.Ternary("fine_gamma_quantile", vec.FineLogGammaQuantile)

	// opGammaLogTail takes (a, x, log x).
	opGammaLogTail = newTailOps(func(upper bool) *program.Op {
		kernel := func(dst, a, x, logX []float64) { vec.GammaLogTail(dst, a, x, logX, upper) }
		return program.Ternary("gamma_log_tail", kernel)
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
	return gamma{shape: shape, logQuantile: &tabulatedQuantile{exact: exact, values: numeric.Logarithmic}}
}

// gamma has the density x^(shape−1)·e⁻ˣ/Γ(shape).
type gamma struct {
	continuous
	shape node
	// logQuantile gives log x, which does not underflow for a small shape. A law that is never drawn from needs none.
	logQuantile *tabulatedQuantile
}

func (l gamma) Quantile(u Uniform) node { return l.logQuantile.at(u).Exp() }

func (l gamma) LogPDF(x node) node {
	direct := l.shape.Plus(-1).Weigh(x.Log()).Sub(x).Sub(opLogGamma.Apply(l.shape))
	small := l.shape.Less(x.Const(special.Large))
	small.SuggestSplit()
	if small.Is(1) {
		return zeroOutside(onHalfLine(x), direct)
	}
	// For a large shape those terms cancel. The kernel keeps the digits, but only above 0.
	byKernel := opLogGammaKernel.Apply(l.shape, x, x.Log()).Sub(x.Log())
	return zeroOutside(onHalfLine(x), x.Positive().Select(byKernel, direct))
}

func (l gamma) Tail(side Side, x node) node { return l.LogTail(side, x).Exp() }

func (l gamma) LogTail(side Side, x node) node {
	return opGammaLogTail.apply(side, l.shape, x.Max(x.Const(0)), logOfPositive(x))
}
