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

// Snap returns the atom that x is within rounding of, or else x. Within rounding is 2⁻⁴⁸, or sixteen units in the last place,
// of the atom or of size, which is how large the numbers were that x has been computed from. size may be nil.
func Snap(l Law, x, size *program.Node) *program.Node {
	if l.Measure() != Discrete {
		return x
	}
	atom := l.Nearest(x)
	reach := atom.Abs()
	for _, part := range []node{size, l.grid().shift} { // −0.3 + 3 × 0.1 is near 0, but has the error of 0.3
		if part != nil {
			reach = reach.Max(part)
		}
	}
	// Beyond 2⁴⁰, the reach would soon take in the next whole number.
	return atom.Sub(x).Abs().LessEqual(reach.Min(x.Const(1<<40)).Times(0x1p-48)).And(x.Finite()).Select(atom, x)
}

// Whole reports whether all of a law's atoms are known to be whole numbers.
func Whole(l Law) bool { return l.grid().decimals == 0 }

// grid says how a law's atoms are written.
type grid struct {
	// decimals is the most digits that one has after the point, or unwritten.
	decimals int
	// shift is the size of what has been added to make them, or nil.
	shift node
}

// unwritten stands for the decimals of a number such as ⅓, or of one that is random. It is more than a float64 has powers of ten for.
const unwritten = 23

// decimalsOf counts the digits after the point, of a number that has at most twelve in all.
func decimalsOf(x float64) int {
	mantissa, exponent, _ := strings.Cut(strconv.FormatFloat(math.Abs(x), 'e', -1, 64), "e")
	power, notFinite := strconv.Atoi(exponent)
	after := max(0, len(mantissa)-2)
	if notFinite != nil || after > 11 && after > power {
		return unwritten
	}
	return min(unwritten, max(0, after-power))
}

// decimalsOfAll returns the most of some nodes.
func decimalsOfAll(nodes ...node) (most int) {
	values, constant := program.Values(nodes...)
	if !constant {
		return unwritten
	}
	for _, x := range values {
		most = max(most, decimalsOf(x))
	}
	return most
}

// join returns the grid of the atoms of two laws together.
func (g grid) join(other grid) grid {
	if g.decimals = max(g.decimals, other.decimals); g.shift == nil {
		g.shift = other.shift
	} else if other.shift != nil {
		g.shift = g.shift.Max(other.shift)
	}
	return g
}

// written rounds a computed atom to the grid's decimals, where float64 has the digits for that.
func (g grid) written(x node) node {
	if g.decimals == 0 || g.decimals >= unwritten {
		return x
	}
	unit := math.Pow10(g.decimals)
	steps := x.Times(unit) // adding 1 and taking it away turns −0 into 0
	return x.Abs().Max(g.shift).Less(x.Const(0x1p46/unit)).Select(steps.Round().Plus(1).Plus(-1).Div(x.Const(unit)), x)
}
