package compiler

import (
	"slices"

	"github.com/mcrun/mcrun/internal/engine/law"
	"github.com/mcrun/mcrun/internal/lang/source"
)

func lawFunctions() []*Function {
	iid := define("iid(k, law)", "a vector of k independent draws", independentCopies)
	iid.MakesLaw = true
	return []*Function{
		define("pdf(law, x)", "density, or probability mass", density(node.Exp)),
		define("logpdf(law, x)", "its logarithm", density(func(log node) node { return log })),
		define("cdf(law, x)", "P(X ≤ x)", ofLaw(cdf)),
		define("sf(law, x)", "P(X > x), accurate where 1 − cdf is not", ofLaw(sf)),
		define("quantile(law, p)", "the least x with cdf(law, x) ≥ p; of a vector in place of a law, its quantile as in R", func(c *call) value {
			if _, isFunction := c.args[0].value.(function); isLaw(c.args[0].value) || isFunction {
				return ofLaw(law.Inverse)(c)
			}
			return vectorQuantile(c)
		}),
		iid,
		define("pnorm(q, mean?, sd?)", "normal CDF; mean 0 and sd 1 unless given", ofNormal(cdf)),
		define("dnorm(x, mean?, sd?)", "normal density", ofNormal(func(l law.Law, x node) node { return l.LogPDF(x).Exp() })),
		define("qnorm(p, mean?, sd?)", "normal quantile", ofNormal(law.Inverse)),
	}
}

func independentCopies(c *call) value {
	c.vetLawArgument(1)
	each := asLaw(c.args[1].value)
	if !isLaw(each) {
		panic(notALaw(each, c.args[1].at, "the second argument of iid"))
	}
	return slices.Repeat(array{each}, c.count(0, size(each)))
}

func cdf(l law.Law, x node) node { return law.Probability(l, law.AtMost, x) }
func sf(l law.Law, x node) node  { return law.Probability(l, law.Above, x) }

func ofLaw(f func(law.Law, node) node) func(*call) value {
	return func(c *call) value {
		c.vetLawArgument(0)
		return c.applyLaw(marginals(c.args[0].value), c.args[1], f)
	}
}

// marginals returns the laws of a vector's components where they are known, and otherwise v.
func marginals(v value) value {
	if joint, ok := v.(jointLaw); ok && joint.marginals != nil {
		return joint.marginals
	} else if mixed, ok := v.(*rows); ok && mixed.marginals != nil {
		return mixed.marginals
	}
	return v
}

// applyLaw evaluates a function of a law and a point, element by element.
func (c *call) applyLaw(laws value, point argument, f func(law.Law, node) node) value {
	return c.broadcastLazily(c.at, []value{laws, point.value}, func(v []value) value {
		l := asProbabilityLaw(v[0], c.args[0].at, "the first argument of "+c.name)
		return number{f(l, asNumber(v[1], point.at, "this argument of "+c.name))}
	})
}

const lawsWithoutDensity = "a mixture of discrete and continuous laws has none, nor has an mvnormal with a singular covariance"

func (c *call) requireDensity(measures ...law.Measure) {
	if slices.Contains(measures, law.Mixed) {
		panic(source.Errorf(c.args[0].at, "this law has no density").Fix(lawsWithoutDensity))
	}
}

func density(fromLog func(node) node) func(*call) value {
	return func(c *call) value {
		c.vetLawArgument(0)
		laws := marginals(c.args[0].value)
		joint, ok := laws.(jointLaw)
		if !ok {
			return c.applyLaw(laws, c.args[1], func(l law.Law, x node) node {
				c.requireDensity(l.Measure())
				return fromLog(law.LogDensity(l, x))
			})
		}
		c.requireDensity(joint.Measures()...)
		at := func(point value) value {
			x := asVector(point, c.args[1].at, "the point")
			if c.charge(c.at); len(x) != joint.length {
				panic(source.Errorf(c.args[1].at, "the point has %d elements, but the law has %d", len(x), joint.length).Fix("give them one length"))
			}
			return number{fromLog(joint.LogPDF(x))}
		}
		if len(shape(c.args[1].value)) < 2 {
			return at(c.unrolled(c.args[1].value))
		} else if r := c.newRows(c.at, c.values()[1:], func(row []value) value { return at(row[0]) }); r != nil {
			return r
		}
		var perRow array
		for _, row := range c.elements(1) {
			perRow = append(perRow, at(row))
		}
		return perRow
	}
}

// ofNormal makes R's pnorm, dnorm or qnorm.
func ofNormal(f func(law.Law, node) node) func(*call) value {
	return func(c *call) value {
		family := law.Find("normal")
		parameters := &call{Scope: c.Scope, name: c.name, at: c.at}
		for i, arg := range c.args[1:] {
			if arg.value == nil {
				arg = argument{at: c.at, value: number{c.graph.Const(family.Standard[i])}}
			}
			parameters.args = append(parameters.args, argument{at: arg.at, value: arg.value})
		}
		return c.applyLaw(parameters.buildLaw(family), c.args[0], f)
	}
}
