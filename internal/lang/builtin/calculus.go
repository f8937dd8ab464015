package builtin

import (
	"errors"
	"math"

	"github.com/mcrun/mcrun/internal/lang/eval"
	"github.com/mcrun/mcrun/internal/lang/formula"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/maths/numeric"
	"github.com/mcrun/mcrun/internal/maths/special"
)

// calculusFunctions lists those that compute constants with no closed form. Each is good to ten digits, or refused.
func calculusFunctions() []*Function {
	return []*Function{
		define("integral(f, lo, hi)", "of a function with no random part, to ten digits; the bounds may be infinite",
			integral),
		define("root(f, lo, hi)", "the x at which such a function is 0, if it has opposite signs at the bounds", root),
	}
}

func notConstant(c call, i int) *source.Problem {
	return source.Errorf(c.Args[i].At, "%s gives a constant, so nothing in it may vary", c.Name).
		Fix("use only numbers and names from [params]; for a double integral, write a target with two intervals")
}

func boundArg(c call, i int) float64 {
	bound, isConstant := numberArg(c, i, "a bound").Value()
	if !isConstant || math.IsNaN(bound) {
		panic(notConstant(c, i))
	}
	return bound
}

// valueAt applies the function that is the first argument.
func valueAt(c call, f eval.Function, x node) node {
	return eval.AsNumber(c.Apply(f, number(x)), c.Args[0].At, "the function's value")
}

// integral takes the positive and the negative part of f apart, each as the mass of a density.
func integral(c call) value {
	const (
		// A difference of the parts that is this small, against their sum, is rounding error, and stands for 0.
		cancelledWholly = 1e-13
		// Each part has about thirteen digits, so a difference under this has fewer than ten.
		cancelledTooFar = 1e-3
	)

	f := functionArg(c, 0, 1)
	lo := boundArg(c, 1)
	hi := boundArg(c, 2)
	if lo == hi {
		return constant(c, 0)
	}
	positive, hasPositive := massOfPart(c, f, 1, min(lo, hi), max(lo, hi))
	negative, hasNegative := massOfPart(c, f, -1, min(lo, hi), max(lo, hi))

	total := positive - negative
	size := positive + negative
	switch {
	case !hasPositive && !hasNegative:
		panic(noIntegral(c, "the function is 0 wherever it was tried").Fix("give bounds that closely hold its mass"))
	case math.Abs(total) < cancelledWholly*size:
		total = 0
	case math.Abs(total) < cancelledTooFar*size:
		panic(noIntegral(c, "its positive and negative parts all but cancel").Fix("integrate a form that has one sign"))
	}
	return constant(c, total*math.Copysign(1, hi-lo))
}

func noIntegral(c call, why string) *source.Problem {
	return source.Errorf(c.At, "this integral cannot be found to ten digits: %s", why)
}

// massOfPart integrates max(sign·f, 0). found is false if that was 0 wherever it was tried.
func massOfPart(c call, f eval.Function, sign, lo, hi float64) (mass float64, found bool) {
	// So many operations take about as long to build as an integral takes to find.
	const searchWork = 25_000

	logPart := c.Graph().Function(1, func(t []node) []node {
		return []node{valueAt(c, f, t[0]).SignedLogPart(sign)}
	})
	c.Graph().Spend(searchWork)
	if len(logPart.Captured) > 0 {
		panic(notConstant(c, 0))
	}

	onColumn := func(dst, x []float64) { logPart.Call([][]float64{dst}, [][]float64{x}) }
	logMass, err := numeric.LogIntegral(onColumn, lo, hi)
	if errors.Is(err, numeric.ErrNoMass) {
		return 0, false
	}
	if err != nil {
		panic(noIntegral(c, err.Error()).
			Fix("check that it is finite, and narrow the bounds to where the function is defined and matters"))
	}
	return special.Exp(logMass), true
}

// rootSearch is one call of root.
type rootSearch struct {
	call call
	f    eval.Function
	lo   float64
	hi   float64
}

func root(c call) value {
	f := functionArg(c, 0, 1)
	from := boundArg(c, 1)
	to := boundArg(c, 2)
	search := rootSearch{call: c, f: f, lo: min(from, to), hi: max(from, to)}
	return constant(c, search.find())
}

// at returns the function's value.
func (s rootSearch) at(x float64) float64 {
	c := s.call
	y, isConstant := valueAt(c, s.f, c.Graph().Const(x)).Value()
	if !isConstant {
		panic(notConstant(c, 0))
	}
	if math.IsNaN(y) {
		panic(source.Errorf(c.Args[0].At, "the function is not a number at %s", formula.FormatNumber(x)).
			Fix("narrow the bounds"))
	}
	return y
}

// find narrows a bracket around the change of sign, until its ends are a few units in the last place apart.
func (s rootSearch) find() float64 {
	const relativeWidth = 1e-15

	atLo := s.at(s.lo)
	atHi := s.at(s.hi)
	switch {
	case atLo == 0:
		return s.lo
	case atHi == 0:
		return s.hi
	case (atLo > 0) == (atHi > 0) || !special.IsFinite(s.hi-s.lo):
		const format = "root needs finite bounds at which the function has opposite signs, and it is %.4g and %.4g"
		panic(source.Errorf(s.call.At, format, atLo, atHi).Fix("move the bounds, so that one root lies between them"))
	}

	sign := math.Copysign(1, atHi) // the bracket wants a function that rises
	bracket := numeric.NewBracket(s.lo, sign*atLo, s.hi, sign*atHi, true)
	for !bracket.Closed() && bracket.High-bracket.Low > relativeWidth*math.Abs(bracket.High) {
		x := bracket.Next()
		y := sign * s.at(x)
		if y == 0 {
			return s.confirmed(x)
		}
		bracket.Update(x, y)
	}
	s.refuseJump(bracket.Low, bracket.High)
	return s.confirmed(bracket.High)
}

// refuseJump tests a narrow bracket. Towards a root the function falls away, as it does not towards a jump or a pole.
func (s rootSearch) refuseJump(low, high float64) {
	const (
		// shareAway of the range is how far from the bracket the function is compared.
		shareAway = 1e-4
		// leastFall is the factor by which it must be smaller at the bracket.
		leastFall = 100
	)

	away := float64(shareAway * (s.hi - s.lo))
	near := math.Abs(s.at(high))
	far := math.Abs(s.at(min(s.hi, high+away))) + math.Abs(s.at(max(s.lo, low-away)))
	near += math.Abs(s.at(low))
	if !(near < far/leastFall) {
		const format = "the function changes its sign at %.10g by a jump or a pole, and is not 0 there"
		panic(source.Errorf(s.call.At, format, high).Fix("move the bounds; for a discrete law, use quantile"))
	}
}

// confirmed returns a root, unless the function is 0, or only rounding noise, around it for more than ten digits.
func (s rootSearch) confirmed(x float64) float64 {
	const (
		tenDigits = 1e-10
		// A root within this share of the range from 0 may be 0 itself, which has no digits to count.
		nearZero = 1e-14
	)

	if math.Abs(x) < nearZero*(s.hi-s.lo) && s.at(0) == 0 {
		return 0
	}
	step := float64(tenDigits * math.Abs(x))
	below := s.at(max(s.lo, x-step))
	above := s.at(min(s.hi, x+step))
	if below == 0 || above == 0 || (below > 0) == (above > 0) {
		panic(source.Errorf(s.call.At, "the function is too flat near %.6g for ten digits of its root", x).
			Fix("rewrite it with less cancellation, as in logarithms"))
	}
	return x
}
