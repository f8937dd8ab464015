package compiler

import (
	"math"

	"github.com/mcrun/mcrun/internal/engine/law"
	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/vec"
)

// These are the operations that only formulas use, each with the derivative of y = f(x).
var (
	opLog2  = program.Unary("log2", vec.Log2).WithDerivative(func(x, _ node) node { return x.Const(math.Log2E).Div(x) })
	opLog10 = program.Unary("log10", vec.Log10).WithDerivative(func(x, _ node) node { return x.Const(math.Log10E).Div(x) })
	opCeil  = program.Unary("ceil", vec.Ceil).WithSlope(program.Flat)
	opMod   = program.Binary("mod", vec.Mod).WithSlope(func(_ node, x []node, i int) node { return []node{x[0].Const(1), x[0].Div(x[1]).Floor().Neg()}[i] })

	opSin, opCos = pair("sin", vec.Sin, "cos", vec.Cos, -1)
	opTan        = program.Unary("tan", vec.Tan).WithDerivative(func(_, y node) node { return y.Square().Plus(1) })
	opAsin       = program.Unary("asin", vec.Asin).WithDerivative(func(x, _ node) node { return asinSlope(x) })
	opAcos       = program.Unary("acos", vec.Acos).WithDerivative(func(x, _ node) node { return asinSlope(x).Neg() })
	opAtan       = program.Unary("atan", vec.Atan).WithDerivative(func(x, _ node) node { return x.Square().Plus(1).Reciprocal() })
	opAtan2      = program.Binary("atan2", vec.Atan2).WithSlope(law.Atan2Slope)

	opSinh, opCosh = hyperbolic()
	opTanh         = program.Unary("tanh", vec.Tanh).WithDerivative(func(x, _ node) node { return opCosh.Apply(x).Square().Reciprocal() })
	opErf          = program.Unary("erf", vec.Erf).WithDerivative(func(x, _ node) node { return erfSlope(x) })
	opErfc         = erfc()
	opLogit        = program.Binary("logit", vec.Logit).WithSlope(func(_ node, x []node, i int) node { return x[0].Const(float64(1 - 2*i)).Div(x[i]) })

	opLogGamma = program.Unary("log_gamma", vec.LogGamma).WithDerivative(func(x, _ node) node { return law.Digamma(x) })
	opLogBeta  = program.Binary("log_beta", vec.LogBeta).WithSlope(law.LogBetaSlope)
	opGamma    = withLog(program.Unary("gamma", vec.Gamma), opLogGamma)
	opChoose   = withLog(program.Map2("choose", special.Choose), program.Map2("log_choose", special.LogChoose).WithSlope(logChooseSlope))
)

// pair makes f and g with f′ = g and g′ = sign·f.
func pair(fName string, fKernel func(dst, x []float64), gName string, gKernel func(dst, x []float64), sign float64) (f, g *program.Op) {
	f, g = program.Unary(fName, fKernel), program.Unary(gName, gKernel)
	return f.WithDerivative(func(x, _ node) node { return g.Apply(x) }), g.WithDerivative(func(x, _ node) node { return f.Apply(x).Times(sign) })
}

func hyperbolic() (sinh, cosh *program.Op) {
	sinh, cosh = pair("sinh", vec.Sinh, "cosh", vec.Cosh, 1)
	sinh.FarLog = func(x node) node { return x.Abs().Plus(-math.Ln2) }
	cosh.FarLog = sinh.FarLog
	return sinh, cosh
}

func asinSlope(x node) node { return x.Complement().Mul(x.Plus(1)).Sqrt().Reciprocal() }

func erfSlope(x node) node { return x.Square().Neg().Exp().Times(2 / math.SqrtPi) }

func erfc() *program.Op {
	op := program.Unary("erfc", vec.Erfc).WithDerivative(func(x, _ node) node { return erfSlope(x).Neg() })
	op.FarLog = func(x node) node {
		return program.Unary("log_normal_cdf", vec.LogNormalCDF).Apply(x.Times(-math.Sqrt2)).Plus(math.Ln2)
	}
	return op
}

// withLog gives an operation the one that computes the log of its size, and its slope from that.
func withLog(op, log *program.Op) *program.Op {
	op.LogAbs = log.Apply
	return op.WithSlope(func(y node, args []node, i int) node { return y.Mul(log.Slope(nil, args, i)) })
}

func logChooseSlope(_ node, args []node, i int) node {
	rest := law.Digamma(args[0].Sub(args[1]).Plus(1))
	return law.Digamma(args[i].Plus(1)).Sub(rest).Times(float64(1 - 2*i))
}
