package builtin

import (
	"math"

	"github.com/mcrun/mcrun/internal/engine/law"
	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/vec"
)

// These are the operations of the graph that only formulas use. Each has a kernel, which computes a block of samples,
// and its gradient. WithDerivative takes f′ as a function of x and y = f(x). WithSlope takes the partial derivative
// in argument i, as a function of y and all the arguments.
var (
	opLog2  = program.Unary("log2", vec.Log2).WithDerivative(log2Slope)
	opLog10 = program.Unary("log10", vec.Log10).WithDerivative(log10Slope)
	opCeil  = program.Unary("ceil", vec.Ceil).WithSlope(program.Flat)
	opMod   = program.Binary("mod", vec.Mod).WithSlope(modSlope)

	opSin, opCos = sineAndCosine(program.Unary("sin", vec.Sin), program.Unary("cos", vec.Cos), -1)
	opTan        = program.Unary("tan", vec.Tan).WithDerivative(tanSlope)
	opAsin       = program.Unary("asin", vec.Asin).WithDerivative(asinSlope)
	opAcos       = program.Unary("acos", vec.Acos).WithDerivative(acosSlope)
	opAtan       = program.Unary("atan", vec.Atan).WithDerivative(atanSlope)
	opAtan2      = program.Binary("atan2", vec.Atan2).WithSlope(law.Atan2Slope)

	opSinh, opCosh = hyperbolicSineAndCosine()
	opTanh         = program.Unary("tanh", vec.Tanh).WithDerivative(tanhSlope)

	opErf   = program.Unary("erf", vec.Erf).WithDerivative(erfSlope)
	opErfc  = newErfc()
	opLogit = program.Binary("logit", vec.Logit).WithSlope(logitSlope)

	opLogGamma  = program.Unary("log_gamma", vec.LogGamma).WithDerivative(logGammaSlope)
	opLogBeta   = program.Binary("log_beta", vec.LogBeta).WithSlope(law.LogBetaSlope)
	opLogChoose = program.Map2("log_choose", special.LogChoose).WithSlope(logChooseSlope)
	opGamma     = withLogarithm(program.Unary("gamma", vec.Gamma), opLogGamma)
	opChoose    = withLogarithm(program.Map2("choose", special.Choose), opLogChoose)
)

func log2Slope(x, _ node) node { return x.Const(math.Log2E).Div(x) }

func log10Slope(x, _ node) node { return x.Const(math.Log10E).Div(x) }

// modSlope follows from mod(x, y) = x − y·floor(x/y).
func modSlope(_ node, args []node, i int) node {
	slopes := []node{args[0].Const(1), args[0].Div(args[1]).Floor().Neg()}
	return slopes[i]
}

// tanSlope is 1 + tan² x.
func tanSlope(_, y node) node { return y.Square().Plus(1) }

// asinSlope is 1/√((1 − x)(1 + x)), which does not cancel near ±1 as 1 − x² would.
func asinSlope(x, _ node) node { return x.Complement().Mul(x.Plus(1)).Sqrt().Reciprocal() }

func acosSlope(x, y node) node { return asinSlope(x, y).Neg() }

func atanSlope(x, _ node) node { return x.Square().Plus(1).Reciprocal() }

// tanhSlope is 1/cosh² x, which keeps its digits where 1 − tanh² x has none.
func tanhSlope(x, _ node) node { return opCosh.Apply(x).Square().Reciprocal() }

func erfSlope(x, _ node) node { return x.Square().Neg().Exp().Times(2 / math.SqrtPi) }

func erfcSlope(x, y node) node { return erfSlope(x, y).Neg() }

// logitSlope follows from log p − log q, where the arguments are p and q = 1 − p.
func logitSlope(_ node, args []node, i int) node { return args[0].Const(plusThenMinus[i]).Div(args[i]) }

func logGammaSlope(x, _ node) node { return law.Digamma(x) }

// logChooseSlope is ψ(n + 1) − ψ(n − k + 1) in n, and −(ψ(k + 1) − ψ(n − k + 1)) in k.
func logChooseSlope(_ node, args []node, i int) node {
	rest := law.Digamma(args[0].Sub(args[1]).Plus(1))
	return law.Digamma(args[i].Plus(1)).Sub(rest).Times(plusThenMinus[i])
}

var plusThenMinus = [2]float64{1, -1}

// sineAndCosine gives two operations the derivatives sin′ = cos and cos′ = sign·sin.
func sineAndCosine(sin, cos *program.Op, sign float64) (*program.Op, *program.Op) {
	sinSlope := func(x, _ node) node { return cos.Apply(x) }
	cosSlope := func(x, _ node) node { return sin.Apply(x).Times(sign) }
	return sin.WithDerivative(sinSlope), cos.WithDerivative(cosSlope)
}

func hyperbolicSineAndCosine() (sinh, cosh *program.Op) {
	sinh, cosh = sineAndCosine(program.Unary("sinh", vec.Sinh), program.Unary("cosh", vec.Cosh), 1)
	// Where they overflow, both are e^|x| / 2 in size.
	sinh.FarLog = func(x node) node { return x.Abs().Plus(-math.Ln2) }
	cosh.FarLog = sinh.FarLog
	return sinh, cosh
}

func newErfc() *program.Op {
	op := program.Unary("erfc", vec.Erfc).WithDerivative(erfcSlope)
	// Where it underflows, its logarithm follows from erfc x = 2·Φ(−x·√2).
	op.FarLog = func(x node) node {
		return program.Unary("log_normal_cdf", vec.LogNormalCDF).Apply(x.Times(-math.Sqrt2)).Plus(math.Ln2)
	}
	return op
}

// withLogarithm tells an operation f of the one that computes log |f|. Its slope is then f·(log |f|)′.
func withLogarithm(op, log *program.Op) *program.Op {
	op.LogAbs = log.Apply
	return op.WithSlope(func(y node, args []node, i int) node { return y.Mul(log.Slope(nil, args, i)) })
}
