package law

import (
	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/maths/vec"
)

// This file has the derivatives of the operations that densities and tails are made of.
// Some take one number in two forms, such as x and log x. Their slope then goes through just one of those. Quantiles need none: see Draw.

var opDigamma = program.Unary("digamma", vec.Digamma)

// Digamma returns the derivative of log Γ(x).
func Digamma(x *program.Node) *program.Node { return opDigamma.Apply(x) }

// LogBetaSlope is that of log B(a, b).
func LogBetaSlope(_ *program.Node, args []*program.Node, i int) *program.Node {
	return Digamma(args[i]).Sub(Digamma(args[0].Add(args[1])))
}

// Atan2Slope is that of atan2(y, x).
func Atan2Slope(_ *program.Node, args []*program.Node, i int) *program.Node {
	return []node{args[1], args[0].Neg()}[i].Div(args[0].Square().Add(args[1].Square()))
}

// first makes a Slope that goes through the first argument alone.
func first(derivative func(args []node, result node) node) program.Slope {
	return func(result node, args []node, i int) node {
		if i > 0 {
			return nil
		}
		return derivative(args, result)
	}
}

// tailSlope is that of the log of a tail. It has some shapes, which are differenced. Argument number point moves it at the rate e^logRate.
func tailSlope(upper bool, shapes, point int, logRate func(args []node) node) program.Slope {
	return func(logTail node, args []node, i int) node {
		switch {
		case i < shapes:
			return program.Differenced(logTail, args, i)
		case i != point:
			return nil
		case upper:
			return logRate(args).SubLog(logTail).Exp().Neg()
		}
		return logRate(args).SubLog(logTail).Exp()
	}
}

// betaKernelSlope is that of a·log x + b·log y − log B(a, b) in a or b.
func betaKernelSlope(args []node, i int, logX, logY node) node {
	return []node{logX, logY}[i].Sub(LogBetaSlope(nil, args, i))
}

func init() { //nolint:gochecknoinits // an initializer could not refer back to its own variable
	opLogGamma.WithDerivative(func(x, _ node) node { return Digamma(x) })
	opLogBeta.Slope, opAtan2.Slope, opWeibullPower.Slope = LogBetaSlope, Atan2Slope, program.Differenced
	opTidy.WithDerivative(func(x, _ node) node { return x.Const(1) })
	opLogProbability.Slope = first(func(args []node, _ node) node { return args[0].Reciprocal() })
	opLog1mExp.WithDerivative(func(x, _ node) node { return x.Neg().Expm1().Reciprocal().Neg() })
	opLog1pSquare.WithDerivative(func(x, _ node) node { return x.Const(2).Div(x.Add(x.Reciprocal())) })
	opNormalCDF.WithDerivative(func(x, _ node) node { return x.NormalDensity() })
	opLogNormalCDF.WithDerivative(func(x, y node) node { return normal{}.LogPDF(x).SubLog(y).Exp() })
	opLogGammaKernel.Slope = func(_ node, args []node, i int) node { // a·log x − x − log Γ(a)
		if i == 0 {
			return args[2].Sub(Digamma(args[0]))
		}
		return []node{args[0].Const(-1), args[0]}[i-1]
	}
	opLogBetaKernel.Slope = func(_ node, args []node, i int) node {
		switch x := args[2]; i {
		case 2:
			return args[0].Div(x).Sub(args[1].Div(args[3]))
		case 3:
			return nil
		default:
			return betaKernelSlope(args, i, x.Log(), x.Neg().Log1p())
		}
	}
	opLogOddsKernel.Slope = func(_ node, args []node, i int) node {
		switch x, y := args[3].Logistic(), args[3].Neg().Logistic(); i {
		case 2:
			return nil
		case 3:
			return args[0].Mul(y).Sub(args[1].Mul(x))
		default:
			return betaKernelSlope(args, i, x.Log(), y.Log())
		}
	}
	for side, upper := range []bool{false, true} {
		opGammaLogTail[side].Slope = tailSlope(upper, 1, 2, func(args []node) node { return zeroOutside(args[2].Finite(), opLogGammaKernel.Apply(args...)) })
		opOddsLogTail[side].Slope = tailSlope(upper, 2, 3, func(args []node) node { return zeroOutside(args[3].Finite(), opLogOddsKernel.Apply(args...)) })
		opBetaLogTail[side].Slope = tailSlope(upper, 2, 2, func(args []node) node { return beta{a: args[0], b: args[1]}.LogPDF(args[2]) })
	}
}
