package builtin

import (
	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/lang/eval"
	"github.com/mcrun/mcrun/internal/lang/source"
)

// scalarFunctions lists the functions of single numbers. On vectors they work element by element.
func scalarFunctions() []*Function {
	table := []*Function{
		define("exp(x)", "eˣ", ofOneNumber(node.Exp)),
		define("expm1(x)", "eˣ − 1, accurate near 0", ofOneNumber(node.Expm1)),
		define("log(x, base?)", "logarithm; natural unless a base is given", elementwise(logarithm)),
		define("ln(x)", "natural logarithm", ofOneNumber(node.Log)),
		define("log1p(x)", "log(1 + x), accurate near 0", ofOneNumber(node.Log1p)),
		define("log2(x)", "logarithm to base 2", operation(opLog2)),
		define("log10(x)", "logarithm to base 10", operation(opLog10)),
		define("sqrt(x)", "square root", ofOneNumber(node.Sqrt)),
		define("abs(x)", "absolute value", ofOneNumber(node.Abs)),
		define("sign(x)", "−1, 0 or 1", sign),
		define("floor(x)", "rounds down", stepFunction(0, node.Floor)),
		define("ceil(x)", "rounds up", stepFunction(0, ceil)),
		define("round(x)", "rounds to the nearest whole number, halves to the even one", stepFunction(0.5, node.Round)),
		define("mod(x, y)", "remainder, with the sign of y", remainder),
		define("pow(x, y)", "x^y", elementwise(power)),
		define("sin(x)", "sine, in radians", operation(opSin)),
		define("cos(x)", "cosine", operation(opCos)),
		define("tan(x)", "tangent", operation(opTan)),
		define("asin(x)", "inverse sine", operation(opAsin)),
		define("acos(x)", "inverse cosine", operation(opAcos)),
		define("atan(x)", "inverse tangent", operation(opAtan)),
		define("atan2(y, x)", "the angle of the point (x, y)", operation(opAtan2)),
		define("sinh(x)", "hyperbolic sine", operation(opSinh)),
		define("cosh(x)", "hyperbolic cosine", operation(opCosh)),
		define("tanh(x)", "hyperbolic tangent", operation(opTanh)),
		define("erf(x)", "error function", operation(opErf)),
		define("erfc(x)", "1 − erf(x), accurate for large x", operation(opErfc)),
		define("gammafn(x)", "Γ(x)", operation(opGamma)),
		define("lgamma(x)", "logarithm of the size of Γ(x)", operation(opLogGamma)),
		define("betafn(a, b)", "B(a, b)", elementwise(betaFunction)),
		define("lbeta(a, b)", "log B(a, b)", operation(opLogBeta)),
		define("factorial(k)", "k!, that is Γ(k + 1)", ofOneNumber(factorial)),
		define("choose(n, k)", "binomial coefficient", operation(opChoose)),
		define("logit(p)", "log(p / (1 − p))", ofOneNumber(logit)),
		define("logistic(x)", "1 / (1 + e⁻ˣ); with two arguments, the law", ofOneNumber(node.Logistic)),
		define("min(x, …)", "the least element of one vector, or of several arguments element by element",
			extreme(node.Min)),
		define("max(x, …)", "the greatest, in the same way", extreme(node.Max)),
		define("if(condition, a, b)", "a where the condition holds, otherwise b; the other is ignored", conditional),
	}
	for _, f := range table {
		f.withRows()
	}
	return table
}

// elementwise makes a function of f, which gets one number of each argument.
func elementwise(f eval.Kernel) body {
	return func(c call) value { return c.Each(f) }
}

// ofOneNumber makes a function with one argument.
func ofOneNumber(f func(x node) node) body {
	return elementwise(func(x []node) node { return f(x[0]) })
}

// operation makes a function of an operation of the graph.
func operation(op *program.Op) body {
	return elementwise(func(x []node) node { return op.Apply(x...) })
}

// stepFunction makes a function that is constant, but for a jump wherever x is a whole number plus offset.
func stepFunction(offset float64, f func(x node) node) body {
	return func(c call) value {
		c.Findings().MarkAtoms()
		return c.Each(func(x []node) node { return c.Comparer().Step(c.At, c.Name, offset, f, x[0]) })
	}
}

func sign(c call) value {
	return c.Each(func(x []node) node { return c.Comparer().Sign(c.At, x[0]) })
}

func remainder(c call) value {
	return c.Each(func(x []node) node { return c.Comparer().Remainder(c.At, opMod, x[0], x[1]) })
}

func ceil(x node) node { return opCeil.Apply(x) }

func power(x []node) node { return x[0].Pow(x[1]) }

func betaFunction(x []node) node { return opLogBeta.Apply(x...).Exp() }

func factorial(k node) node { return opGamma.Apply(k.Plus(1)) }

// logit passes 1 − p as a node of its own, which may be known to more digits than a subtraction gives.
func logit(p node) node { return opLogit.Apply(p, p.Complement()) }

func logarithm(x []node) node {
	if hasBase := len(x) == 2; hasBase {
		return x[0].Log().Div(x[1].Log())
	}
	return x[0].Log()
}

// extreme makes min or max.
func extreme(better func(a, b node) node) body {
	return func(c call) value {
		if len(c.Args) == 1 {
			warnOfLoneDraw(c)
			return number(reduce(flatArg(c, 0), better))
		}
		return c.Each(func(x []node) node { return reduce(x, better) })
	}
}

// conditional is if. Between laws it can choose only by a constant condition.
func conditional(c call) value {
	whenTrue := c.Args[1].Value
	whenFalse := c.Args[2].Value
	if !eval.IsLaw(whenTrue) && !eval.IsLaw(whenFalse) {
		return c.Each(func(x []node) node { return x[0].If(x[1], x[2]) })
	}

	condition := numberArg(c, 0, "the condition").Holds()
	switch {
	case condition.Is(1):
		return whenTrue
	case condition.Is(0):
		return whenFalse
	}
	panic(source.Errorf(c.At, "a law cannot be chosen by a random condition").
		Fix("choose its parameters, as in normal(if(c, 0, 5), 1), or write mixture([c, not c], law1, law2)"))
}
