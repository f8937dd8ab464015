package compiler

import (
	"slices"
	"strings"

	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/lang/source"
)

// Function is a built-in function.
type Function struct {
	Name string
	Doc  string
	// MakesLaw says that the manual lists it among the laws.
	MakesLaw bool

	// later says that the first release did not have it.
	later bool
	// takesRows says that its arguments need not be unrolled first.
	takesRows bool
	signature signature
	apply     func(*call) value
}

// Usage shows a call of the function, as in "atan2(y, x)".
func (f *Function) Usage() string { return f.signature.usage(f.Name) }

func (f *Function) describe() string { return "the function " + f.Name }

func (f *Function) invoke(c *call) value {
	c.name = f.Name
	if f.Name == "var" && len(c.args) == 2 {
		c.refuseFurtherValue(findSummary(f.Name))
	}
	c.bind(f.signature)
	if !f.takesRows {
		c.unrollArguments()
	}
	for _, arg := range c.args {
		if f.Name != "length" {
			c.charged(arg.value)
		}
	}
	return c.charged(f.apply(c))
}

var (
	functions       []*Function
	functionsByName = map[string]*Function{}
)

// The table is filled here because its functions evaluate formulas, which look it up.
func init() {
	scalars := scalarFunctions()
	functions = slices.Concat(scalars, vectorFunctions(), asLater(slices.Concat(summaryFunctions(), rearrangingFunctions(), matrixFunctions(), calculusFunctions())), lawFunctions())
	for _, f := range functions {
		functionsByName[f.Name] = f
	}
	for _, f := range scalars {
		f.takesRows = true
	}
	for name := range strings.FieldsSeq("length sum prod mean var sd dot matvec map interp pdf logpdf cdf sf pnorm dnorm qnorm") {
		functionsByName[name].takesRows = true
	}
}

func asLater(added []*Function) []*Function {
	for _, f := range added {
		f.later = true
	}
	return added
}

// Functions lists every built-in function.
func Functions() []*Function { return functions }

func findFunction(name string) *Function { return functionsByName[strings.ToLower(name)] }

// define makes a function of a usage such as "log(x, base?)" or "min(x, …)".
func define(usage, doc string, apply func(*call) value) *Function {
	name, params, _ := strings.Cut(strings.TrimSuffix(usage, ")"), "(")
	f := &Function{Name: name, Doc: doc, apply: apply}
	for param := range strings.SplitSeq(params, ", ") {
		if param == "…" {
			f.signature.variadic = true
			continue
		}
		param, optional := strings.CutSuffix(param, "?")
		f.signature.params = append(f.signature.params, []string{param})
		if !optional {
			f.signature.required++
		}
	}
	return f
}

type node = *program.Node

func elementwise(f func(args ...node) node) func(*call) value {
	return func(c *call) value { return c.each(func(args []node) node { return f(args...) }) }
}

func method(f func(node) node) func(*call) value {
	return elementwise(func(args ...node) node { return f(args[0]) })
}

// kernel makes a function of an operation.
func kernel(op *program.Op) func(*call) value { return elementwise(op.Apply) }

func scalarFunctions() []*Function {
	return []*Function{
		define("exp(x)", "eˣ", method(node.Exp)),
		define("expm1(x)", "eˣ − 1, accurate near 0", method(node.Expm1)),
		define("log(x, base?)", "logarithm; natural unless a base is given", elementwise(logarithm)),
		define("ln(x)", "natural logarithm", method(node.Log)),
		define("log1p(x)", "log(1 + x), accurate near 0", method(node.Log1p)),
		define("log2(x)", "logarithm to base 2", kernel(opLog2)),
		define("log10(x)", "logarithm to base 10", kernel(opLog10)),
		define("sqrt(x)", "square root", method(node.Sqrt)),
		define("abs(x)", "absolute value", method(node.Abs)),
		define("sign(x)", "−1, 0 or 1", func(c *call) value {
			return c.each(func(x []node) node { return c.jump(c.at, "sign", c.tied(x[0], x[0].Const(0), "sign(%[1]v)").Sign()) })
		}),
		define("floor(x)", "rounds down", stepped("floor", 0, node.Floor)),
		define("ceil(x)", "rounds up", stepped("ceil", 0, func(x node) node { return opCeil.Apply(x) })),
		define("round(x)", "rounds to the nearest whole number, halves to the even one", stepped("round", 0.5, node.Round)),
		define("mod(x, y)", "remainder, with the sign of y", remainder(opMod)),
		define("pow(x, y)", "x^y", elementwise(func(x ...node) node { return x[0].Pow(x[1]) })),
		define("sin(x)", "sine, in radians", kernel(opSin)),
		define("cos(x)", "cosine", kernel(opCos)),
		define("tan(x)", "tangent", kernel(opTan)),
		define("asin(x)", "inverse sine", kernel(opAsin)),
		define("acos(x)", "inverse cosine", kernel(opAcos)),
		define("atan(x)", "inverse tangent", kernel(opAtan)),
		define("atan2(y, x)", "the angle of the point (x, y)", kernel(opAtan2)),
		define("sinh(x)", "hyperbolic sine", kernel(opSinh)),
		define("cosh(x)", "hyperbolic cosine", kernel(opCosh)),
		define("tanh(x)", "hyperbolic tangent", kernel(opTanh)),
		define("erf(x)", "error function", kernel(opErf)),
		define("erfc(x)", "1 − erf(x), accurate for large x", kernel(opErfc)),
		define("gammafn(x)", "Γ(x)", kernel(opGamma)),
		define("lgamma(x)", "logarithm of the size of Γ(x)", kernel(opLogGamma)),
		define("betafn(a, b)", "B(a, b)", elementwise(func(x ...node) node { return opLogBeta.Apply(x...).Exp() })),
		define("lbeta(a, b)", "log B(a, b)", kernel(opLogBeta)),
		define("factorial(k)", "k!, that is Γ(k + 1)", method(func(k node) node { return opGamma.Apply(k.Plus(1)) })),
		define("choose(n, k)", "binomial coefficient", kernel(opChoose)),
		define("logit(p)", "log(p / (1 − p))", method(func(p node) node { return opLogit.Apply(p, p.Complement()) })),
		define("logistic(x)", "1 / (1 + e⁻ˣ); with two arguments, the law", method(node.Logistic)),
		define("min(x, …)", "the least element of one vector, or of several arguments element by element", extreme(node.Min)),
		define("max(x, …)", "the greatest, in the same way", extreme(node.Max)),
		define("if(condition, a, b)", "a where the condition holds, otherwise b; the other is ignored", conditional),
	}
}

func conditional(c *call) value {
	if !isLaw(c.args[1].value) && !isLaw(c.args[2].value) {
		return c.each(func(x []node) node { return x[0].If(x[1], x[2]) })
	}
	switch condition := asNumber(c.args[0].value, c.args[0].at, "the condition").Holds(); {
	case condition.Is(1):
		return c.args[1].value
	case condition.Is(0):
		return c.args[2].value
	}
	panic(source.Errorf(c.at, "a law cannot be chosen by a random condition").
		Fix("choose its parameters, as in normal(if(c, 0, 5), 1), or write mixture([c, not c], law1, law2)"))
}

func logarithm(args ...node) node {
	if len(args) == 2 {
		return args[0].Log().Div(args[1].Log())
	}
	return args[0].Log()
}

func extreme(better func(a, b node) node) func(*call) value {
	return func(c *call) value {
		if len(c.args) == 1 {
			c.suspectLoneDraw()
			return number{reduce(c.flattened(), better)}
		}
		return c.each(func(args []node) node { return reduce(args, better) })
	}
}

func reduce(nodes []node, combine func(a, b node) node) node {
	result := nodes[0]
	for _, next := range nodes[1:] {
		result = combine(result, next)
	}
	return result
}
