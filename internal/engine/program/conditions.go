package program

import "math"

// This file has conditions, and the choices that they make. A condition is 1 if true, 0 if false, and NaN if it has
// compared a NaN. So a fault is never mistaken for an event that has not happened.

// Less returns the condition x < y. Like all comparisons, it is NaN if either side is.
func (x *Node) Less(y *Node) *Node { return OpLess.Apply(x, y) }

// LessEqual returns the condition x ≤ y.
func (x *Node) LessEqual(y *Node) *Node { return OpLessEqual.Apply(x, y) }

// Greater returns the condition x > y.
func (x *Node) Greater(y *Node) *Node { return y.Less(x) }

// GreaterEqual returns the condition x ≥ y.
func (x *Node) GreaterEqual(y *Node) *Node { return y.LessEqual(x) }

// Equal returns the condition x = y.
func (x *Node) Equal(y *Node) *Node { return OpEqual.Apply(x, y) }

// NotEqual returns the condition x ≠ y.
func (x *Node) NotEqual(y *Node) *Node { return x.Equal(y).Not() }

// Positive returns the condition x > 0.
func (x *Node) Positive() *Node { return x.Greater(x.Const(0)) }

// Negative returns the condition x < 0.
func (x *Node) Negative() *Node { return x.Less(x.Const(0)) }

// Finite returns the condition |x| < ∞.
func (x *Node) Finite() *Node { return x.Abs().Less(x.Const(math.Inf(1))) }

// IsNaN returns the condition that x is NaN, which unlike a comparison is never NaN itself.
func (x *Node) IsNaN() *Node { return OpIsNaN.Apply(x) }

// Within returns the condition lo ≤ x ≤ hi.
func (x *Node) Within(lo, hi *Node) *Node { return lo.LessEqual(x).And(x.LessEqual(hi)) }

// IsCondition reports whether x is a comparison, or is built of them.
func (x *Node) IsCondition() bool { return x.isCondition }

// Holds returns x as a condition: anything but 0 is true.
func (x *Node) Holds() *Node {
	if x.isCondition {
		return x
	}
	return x.NotEqual(x.Const(0))
}

// Not negates a condition.
func (x *Node) Not() *Node { return OpNot.Apply(x.Holds()) }

// And joins conditions. A false one wins over NaN.
func (x *Node) And(y *Node) *Node {
	x = x.Holds()
	y = y.Holds()
	if x.Is(0) {
		return x
	}
	y.SuggestSplit()
	x.SuggestSplit()
	switch {
	case y.Is(1) || x == y:
		return x
	case y.Is(0) || x.Is(1):
		return y
	}
	return OpAnd.Apply(x, y)
}

// Or joins conditions. A true one wins over NaN.
func (x *Node) Or(y *Node) *Node {
	x = x.Holds()
	y = y.Holds()
	if x.Is(1) {
		return x
	}
	y.SuggestSplit()
	x.SuggestSplit()
	switch {
	case y.Is(0):
		return x
	case y.Is(1) || x.Is(0):
		return y
	}
	return OpOr.Apply(x, y)
}

// Select returns yes where the condition x holds and no where it does not.
// The branch not taken is ignored, even if it is NaN.
func (x *Node) Select(yes, no *Node) *Node {
	condition := x.Holds()
	condition.SuggestSplit()
	switch {
	case condition.Is(1):
		return yes
	case condition.Is(0):
		return no
	}
	return OpSelect.Apply(condition, yes, no)
}

// If is Select as formulas see it: a false condition in the branch that is taken still annuls a product.
func (x *Node) If(yes, no *Node) *Node {
	if !yes.isGuarded() && !no.isGuarded() {
		return x.Select(yes, no)
	}
	yesGuard, yesRest := yes.splitGuard()
	noGuard, noRest := no.splitGuard()
	guard := x.Select(yesGuard, noGuard).Holds()
	return mask(guard, x.Select(yesRest, noRest))
}

// Where returns x where the condition holds, and the constant otherwise.
func (x *Node) Where(condition *Node, otherwise float64) *Node {
	return condition.Select(x, x.Const(otherwise))
}

// Indicator reports whether x takes no value but 0 and one constant, its height.
func (x *Node) Indicator() (height float64, ok bool) {
	if x.op == OpSelect {
		yes, no := x.args[1], x.args[2]
		if AllConst(yes, no) && (yes.Is(0) || no.Is(0)) {
			return yes.value + no.value, true
		}
	}
	_, rest := x.splitGuard()
	return rest.value, x.kind == OpNode && rest.IsConst()
}
