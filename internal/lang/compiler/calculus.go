package compiler

import (
	"errors"
	"math"

	"github.com/mcrun/mcrun/internal/lang/formula"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/maths/numeric"
	"github.com/mcrun/mcrun/internal/maths/special"
)

// This file computes constants that have no closed form. Each is good to ten digits, or refused.

func calculusFunctions() []*Function {
	return []*Function{
		define("integral(f, lo, hi)", "of a function with no random part, to ten digits; the bounds may be infinite", integral),
		define("root(f, lo, hi)", "the x at which such a function is 0, if it has opposite signs at the bounds", root),
	}
}

func (c *call) notConstant(i int) *source.Problem {
	return source.Errorf(c.args[i].at, "%s gives a constant, so nothing in it may vary", c.name).Fix("use only numbers and names from [params]; for a double integral, write a target with two intervals")
}

func (c *call) bounds() (lo, hi float64) {
	var ends [2]float64
	for i := range ends {
		var constant bool
		if ends[i], constant = asNumber(c.args[1+i].value, c.args[1+i].at, "a bound").Value(); !constant || math.IsNaN(ends[i]) {
			panic(c.notConstant(1 + i))
		}
	}
	return ends[0], ends[1]
}

// integral takes the positive and the negative part of f apart, each as the mass of a density.
func integral(c *call) value {
	const searchWork = 25_000 // operations that take about as long
	f := c.function(0, 1)
	lo, hi := c.bounds()
	if lo == hi {
		return number{c.graph.Const(0)}
	}
	refuse := func(why, remedy string) {
		panic(source.Errorf(c.at, "this integral cannot be found to ten digits: %s", why).Fix("%s", remedy))
	}
	var parts [2]float64
	found := false
	for i, sign := range []float64{1, -1} {
		logPart := c.graph.Function(1, func(t []node) []node {
			y := asNumber(c.apply(f, number{t[0]}), c.args[0].at, "the function's value")
			return []node{y.SignedLogPart(sign)}
		})
		if c.graph.Spend(searchWork); len(logPart.Captured) > 0 {
			panic(c.notConstant(0))
		}
		log, err := numeric.LogIntegral(func(dst, x []float64) { logPart.Call([][]float64{dst}, [][]float64{x}) }, min(lo, hi), max(lo, hi))
		switch {
		case errors.Is(err, numeric.ErrNoMass):
		case err != nil:
			refuse(err.Error(), "check that it is finite, and narrow the bounds to where the function is defined and matters")
		default:
			parts[i], found = special.Exp(log), true
		}
	}
	total, size := parts[0]-parts[1], parts[0]+parts[1]
	switch {
	case !found:
		refuse("the function is 0 wherever it was tried", "give bounds that closely hold its mass")
	case math.Abs(total) < 1e-13*size:
		total = 0
	case math.Abs(total) < 1e-3*size:
		refuse("its positive and negative parts all but cancel", "integrate a form that has one sign")
	}
	return number{c.graph.Const(total * math.Copysign(1, hi-lo))}
}

func root(c *call) value {
	f := c.function(0, 1)
	lo, hi := c.bounds()
	at := func(x float64) float64 {
		y, constant := asNumber(c.apply(f, number{c.graph.Const(x)}), c.args[0].at, "the function's value").Value()
		if !constant {
			panic(c.notConstant(0))
		} else if math.IsNaN(y) {
			panic(source.Errorf(c.args[0].at, "the function is not a number at %s", formula.FormatNumber(x)).Fix("narrow the bounds"))
		}
		return y
	}
	lo, hi = min(lo, hi), max(lo, hi)
	atLo, atHi := at(lo), at(hi)
	switch {
	case atLo == 0:
		return number{c.graph.Const(lo)}
	case atHi == 0:
		return number{c.graph.Const(hi)}
	case atLo > 0 == (atHi > 0) || !special.IsFinite(hi-lo):
		panic(source.Errorf(c.at, "root needs finite bounds at which the function has opposite signs, and it is %.4g and %.4g", atLo, atHi).Fix("move the bounds, so that one root lies between them"))
	}
	sign := math.Copysign(1, atHi)
	b := numeric.NewBracket(lo, sign*atLo, hi, sign*atHi, true)
	for !b.Closed() && b.High-b.Low > 1e-15*math.Abs(b.High) {
		x := b.Next()
		y := sign * at(x)
		if y == 0 {
			return c.simpleRoot(at, x, lo, hi)
		}
		b.Update(x, y)
	}
	// Towards a root the function falls away, as it does not towards a jump or a pole.
	if near, far := math.Abs(at(b.High)), math.Abs(at(min(hi, b.High+float64(1e-4*(hi-lo)))))+math.Abs(at(max(lo, b.Low-float64(1e-4*(hi-lo))))); !(near+math.Abs(at(b.Low)) < far/100) {
		panic(source.Errorf(c.at, "the function changes its sign at %.10g by a jump or a pole, and is not 0 there", b.High).Fix("move the bounds; for a discrete law, use quantile"))
	}
	return c.simpleRoot(at, b.High, lo, hi)
}

// simpleRoot refuses a root around which the function is 0, or only rounding noise, for more than ten digits.
func (c *call) simpleRoot(at func(float64) float64, x, lo, hi float64) value {
	step := float64(1e-10 * math.Abs(x))
	if math.Abs(x) < 1e-14*(hi-lo) && at(0) == 0 {
		return number{c.graph.Const(0)}
	} else if below, above := at(max(lo, x-step)), at(min(hi, x+step)); below == 0 || above == 0 || below > 0 == (above > 0) {
		panic(source.Errorf(c.at, "the function is too flat near %.6g for ten digits of its root", x).Fix("rewrite it with less cancellation, as in logarithms"))
	}
	return number{c.graph.Const(x)}
}
