package law

import (
	"math"
	"strconv"
	"strings"

	"github.com/mcrun/mcrun/internal/engine/program"
)

// This file keeps rounding from moving a number on or off an atom. In floating point 3 × 0.1 is above 0.3,
// yet a user means the same atom by both. So atoms that are short decimals are drawn as just those decimals,
// and whatever is held against an atom goes through Snap first.

const (
	// snapTolerance is the relative distance that is put down to rounding: sixteen units in the last place.
	snapTolerance = 0x1p-48
	// maxSnapSize bounds the size that this is relative to. Beyond it, it would soon take in the next whole number.
	maxSnapSize = 1 << 40
)

// Snap returns the atom that x is within rounding of, or else x. That is relative to the atom or to size, which is how
// large the numbers were that x has been computed from. size may be nil.
func Snap(l Law, x, size *program.Node) *program.Node {
	if l.Measure() != Discrete {
		return x
	}
	atom := l.Nearest(x)

	// −0.3 + 3 × 0.1 is near 0, but has the error of 0.3.
	greatest := atom.Abs()
	for _, other := range []node{size, l.grid().shift} {
		if other != nil {
			greatest = greatest.Max(other)
		}
	}
	distance := atom.Sub(x).Abs()
	tolerance := greatest.Min(x.Const(maxSnapSize)).Times(snapTolerance)
	return distance.LessEqual(tolerance).And(x.Finite()).Select(atom, x)
}

// Whole reports whether all of a law's atoms are known to be whole numbers.
func Whole(l Law) bool { return l.grid().decimals == 0 }

// grid says how a law's atoms are written as decimals. Those of 2.5 + 0.01·poisson(3) have two, and the shift 2.5.
type grid struct {
	// decimals is the most digits that one has after the point, or notDecimal.
	decimals int
	// shift is the size of what has been added to make them, or nil.
	shift node
}

const (
	// notDecimal stands for the decimals of a number such as ⅓, or of one that is random. It is more than a float64 has
	// exact powers of ten for.
	notDecimal = 23
	// maxTypedDigits is the most significant digits of a fraction that is taken to have been typed, and not computed.
	maxTypedDigits = 12
	// maxGridSteps bounds the multiples of a grid's unit that rounding cannot have moved by half a unit.
	maxGridSteps = 0x1p46
)

// decimalsOf counts the digits of x after the point.
func decimalsOf(x float64) int {
	// The shortest form of 0.0125 is "1.25e-02".
	mantissa, exponent, _ := strings.Cut(strconv.FormatFloat(math.Abs(x), 'e', -1, 64), "e")
	power, err := strconv.Atoi(exponent)
	if err != nil { // x is not finite
		return notDecimal
	}
	afterFirst := max(0, len(mantissa)-len("1."))
	decimals := max(0, afterFirst-power)
	if decimals > 0 && 1+afterFirst > maxTypedDigits {
		return notDecimal
	}
	return min(notDecimal, decimals)
}

// decimalsOfAll returns the most decimals of some nodes.
func decimalsOfAll(nodes ...node) int {
	values, constant := program.Values(nodes...)
	if !constant {
		return notDecimal
	}
	most := 0
	for _, x := range values {
		most = max(most, decimalsOf(x))
	}
	return most
}

// join returns the grid of the atoms of two laws together.
func (g grid) join(other grid) grid {
	g.decimals = max(g.decimals, other.decimals)
	switch {
	case g.shift == nil:
		g.shift = other.shift
	case other.shift != nil:
		g.shift = g.shift.Max(other.shift)
	}
	return g
}

// rounded rounds a computed atom to the grid's decimals, where float64 has the digits for that.
func (g grid) rounded(x node) node {
	if g.decimals == 0 || g.decimals >= notDecimal {
		return x
	}
	stepsPerOne := math.Pow10(g.decimals)
	steps := x.Times(stepsPerOne)
	hasDigits := x.Abs().Max(g.shift).Less(x.Const(maxGridSteps / stepsPerOne))
	wholeSteps := steps.Round().Plus(1).Plus(-1) // adding 1 and taking it away turns −0 into 0
	return hasDigits.Select(wholeSteps.Div(x.Const(stepsPerOne)), x)
}
