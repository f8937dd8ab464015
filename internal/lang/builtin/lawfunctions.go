package builtin

import (
	"slices"

	"github.com/mcrun/mcrun/internal/engine/law"
	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/lang/eval"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/text/plural"
)

// lawFunctions lists the functions that take a law.
func lawFunctions() []*Function {
	iid := define("iid(k, law)", "a vector of k independent draws", independentCopies)
	iid.MakesLaw = true
	return []*Function{
		define("pdf(law, x)", "density, or probability mass", density(node.Exp)).withRows(),
		define("logpdf(law, x)", "its logarithm", density(unchanged)).withRows(),
		define("cdf(law, x)", "P(X ≤ x)", ofLaw(CDF)).withRows(),
		define("sf(law, x)", "P(X > x), accurate where 1 − cdf is not", ofLaw(SF)).withRows(),
		define("quantile(law, p)",
			"the least x with cdf(law, x) ≥ p; of a vector in place of a law, its quantile as in R", quantile),
		iid,
		define("pnorm(q, mean?, sd?)", "normal CDF; mean 0 and sd 1 unless given", ofNormal(CDF)).withRows(),
		define("dnorm(x, mean?, sd?)", "normal density", ofNormal(pdf)).withRows(),
		define("qnorm(p, mean?, sd?)", "normal quantile", ofNormal(law.Inverse)).withRows(),
	}
}

// lawFunction is a function of the law of one number, and of a point.
type lawFunction func(l law.Law, x node) node

// CDF returns P(X ≤ x).
func CDF(l law.Law, x *program.Node) *program.Node { return law.Probability(l, law.AtMost, x) }

// SF returns P(X > x), the survival function.
func SF(l law.Law, x *program.Node) *program.Node { return law.Probability(l, law.Above, x) }

func pdf(l law.Law, x node) node { return l.LogPDF(x).Exp() }

func unchanged(x node) node { return x }

// screenLawArg refuses the slips in an argument whose law is asked about or copied.
// There a random value would seem to mean its own law, so only a constant may stand for a law.
func screenLawArg(c call, i int) {
	arg := c.Args[i]
	c.RefuseMistakenLaw(arg.Written, arg.Value)
	if !eval.IsLaw(arg.Value) && !eval.IsFunction(arg.Value) && !eval.IsConstant(arg.Value) {
		panic(source.Errorf(arg.At, "%s needs a law here, but this is a value that has been drawn", c.Name).
			Fix("write a law, as in normal(0, 1), and transform its draws afterwards; " +
				"rep(x, k) gives copies of one value"))
	}
}

func independentCopies(c call) value {
	screenLawArg(c, 1)
	each := eval.AsLaw(c.Args[1].Value)
	if !eval.IsLaw(each) {
		panic(eval.NotALaw(each, c.Args[1].At, "the second argument of iid"))
	}
	return slices.Repeat(eval.Array{each}, countArg(c, 0, eval.Size(each)))
}

func quantile(c call) value {
	if first := c.Args[0].Value; eval.IsLaw(first) || eval.IsFunction(first) {
		return ofLaw(law.Inverse)(c)
	}
	return quantileOfVector(c)
}

// ofLaw makes a function whose arguments are a law and a point.
func ofLaw(f lawFunction) body {
	return func(c call) value {
		screenLawArg(c, 0)
		return applyToLaws(c, eval.Marginals(c.Args[0].Value), c.Args[1], f)
	}
}

// ofNormal makes R's pnorm, dnorm or qnorm, whose arguments are a point and the parameters of a normal law.
func ofNormal(f lawFunction) body {
	return func(c call) value {
		normal := law.Find("normal")
		var parameters []eval.Argument
		for i, arg := range c.Args[1:] {
			if arg.Value == nil {
				arg = eval.Argument{At: c.At, Value: constant(c, normal.Standard[i])}
			}
			parameters = append(parameters, eval.Argument{At: arg.At, Value: arg.Value})
		}
		laws := lawMaker{normal}.Invoke(c.WithArguments(parameters))
		return applyToLaws(c, laws, c.Args[0], f)
	}
}

// applyToLaws evaluates f element by element.
func applyToLaws(c call, laws value, point eval.Argument, f lawFunction) value {
	return c.BroadcastLazily(c.At, []value{laws, point.Value}, func(pair []value) value {
		l := eval.AsProbabilityLaw(pair[0], c.Args[0].At, "the first argument of "+c.Name)
		return number(f(l, eval.AsNumber(pair[1], point.At, "this argument of "+c.Name)))
	})
}

// density makes pdf or logpdf, from what it does to the log-density.
func density(fromLog func(node) node) body {
	return func(c call) value {
		screenLawArg(c, 0)
		laws := eval.Marginals(c.Args[0].Value)
		if joint, ok := laws.(eval.JointLaw); ok {
			return jointDensity(c, joint, fromLog)
		}
		return applyToLaws(c, laws, c.Args[1], func(l law.Law, x node) node {
			requireDensity(c, l.Measure())
			return fromLog(law.LogDensity(l, x))
		})
	}
}

// jointDensity gives one number for a point, and one for each row of a matrix of points.
func jointDensity(c call, joint eval.JointLaw, fromLog func(node) node) value {
	requireDensity(c, joint.Measures()...)
	arg := c.Args[1]
	densityAt := func(point value) value {
		x := eval.AsVector(point, arg.At, "the point")
		c.Budget().Charge(c.At)
		if len(x) != joint.Length {
			elements := plural.Count(len(x), "element")
			panic(source.Errorf(arg.At, "the point has %s, but the law has %d", elements, joint.Length).
				Fix("give them one length"))
		}
		return number(fromLog(joint.LogPDF(x)))
	}

	if !eval.IsMatrix(arg.Value) {
		return densityAt(c.Unroll(arg.Value))
	}
	looped := c.MapRows(c.At, []value{arg.Value}, func(row []value) value { return densityAt(row[0]) })
	if looped != nil {
		return looped
	}
	var densities eval.Array
	for _, row := range elementsArg(c, 1) {
		densities = append(densities, densityAt(row))
	}
	return densities
}

func requireDensity(c call, measures ...law.Measure) {
	if slices.Contains(measures, law.Mixed) {
		panic(source.Errorf(c.Args[0].At, "this law has no density").Fix(eval.LawsWithoutDensity))
	}
}
