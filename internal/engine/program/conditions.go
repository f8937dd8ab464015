package program

import "math"

// Less returns the condition x < y. Like all comparisons, it is NaN if either side is.
func (x *Node) Less(y *Node) *Node { return opLess.Apply(x, y) }

// LessEqual returns the condition x ≤ y.
func (x *Node) LessEqual(y *Node) *Node { return opLessEqual.Apply(x, y) }

// Greater returns the condition x > y.
func (x *Node) Greater(y *Node) *Node { return y.Less(x) }

// GreaterEqual returns the condition x ≥ y.
func (x *Node) GreaterEqual(y *Node) *Node { return y.LessEqual(x) }

// Equal returns the condition x = y.
func (x *Node) Equal(y *Node) *Node { return opEqual.Apply(x, y) }

// NotEqual returns the condition x ≠ y.
func (x *Node) NotEqual(y *Node) *Node { return x.Equal(y).Not() }

// Positive returns the condition x > 0.
func (x *Node) Positive() *Node { return x.Greater(x.Const(0)) }

// Negative returns the condition x < 0.
func (x *Node) Negative() *Node { return x.Less(x.Const(0)) }

// Finite returns the condition |x| < ∞.
func (x *Node) Finite() *Node { return x.Abs().Less(x.Const(math.Inf(1))) }

// IsNaN returns the condition that x is NaN, which unlike a comparison is never NaN itself.
func (x *Node) IsNaN() *Node { return opIsNaN.Apply(x) }

// Within returns the condition lo ≤ x ≤ hi.
func (x *Node) Within(lo, hi *Node) *Node { return lo.LessEqual(x).And(x.LessEqual(hi)) }

// IsCondition reports whether x is a comparison, or is built of them.
func (x *Node) IsCondition() bool { return x.truth }

// Holds returns x as a condition: anything but 0 is true.
func (x *Node) Holds() *Node {
	if x.truth {
		return x
	}
	return x.NotEqual(x.Const(0))
}

// Not negates a condition.
func (x *Node) Not() *Node { return opNot.Apply(x.Holds()) }

// And joins conditions. A false one wins over NaN.
func (x *Node) And(y *Node) *Node {
	x, y = x.Holds(), y.Holds()
	switch {
	case x.Is(0) || y.Is(1) || x == y:
		return x
	case y.Is(0) || x.Is(1):
		return y
	}
	return opAnd.Apply(x, y)
}

// Or joins conditions. A true one wins over NaN.
func (x *Node) Or(y *Node) *Node {
	x, y = x.Holds(), y.Holds()
	switch {
	case x.Is(1) || y.Is(0):
		return x
	case y.Is(1) || x.Is(0):
		return y
	}
	return opOr.Apply(x, y)
}

// Select returns yes where the condition x holds and no where it does not.
// The branch not taken is ignored, even if it is NaN.
func (x *Node) Select(yes, no *Node) *Node {
	switch x = x.Holds(); {
	case x.Is(1):
		return yes
	case x.Is(0):
		return no
	}
	return opSelect.Apply(x, yes, no)
}

// If is Select as formulas see it: a false condition in the branch that is taken still annuls a product.
func (x *Node) If(yes, no *Node) *Node {
	if !yes.guarded() && !no.guarded() {
		return x.Select(yes, no)
	}
	yesGuard, yesRest := yes.split()
	noGuard, noRest := no.split()
	return mask(x.Select(yesGuard, noGuard).Holds(), x.Select(yesRest, noRest))
}

// Where returns x where the condition holds, and the constant otherwise.
func (x *Node) Where(condition *Node, otherwise float64) *Node {
	return condition.Select(x, x.Const(otherwise))
}

// Indicator reports whether x takes no value but 0 and one constant, its height.
func (x *Node) Indicator() (height float64, ok bool) {
	if x.op == opSelect && AllConst(x.args[1:]...) && (x.args[1].Is(0) || x.args[2].Is(0)) {
		return x.args[1].value + x.args[2].value, true
	}
	_, rest := x.split()
	return rest.value, x.kind == opNode && rest.kind == constNode
}

// maxCompared random candidates are picked among by comparing the index with each.
const maxCompared = 8

// PickAll is Picker for many positions.
func PickAll(candidates, positions []*Node) []*Node {
	if !AllConst(candidates...) && len(candidates) > maxCompared {
		return Gather(candidates, positions)
	}
	pick, picked := Picker(candidates), make([]*Node, len(positions))
	for k, position := range positions {
		picked[k] = pick(position)
	}
	return picked
}

// Picker returns the function that gives candidate number i, counting from 1, and NaN if there is no such.
func Picker(candidates []*Node) func(i *Node) *Node {
	bySample := samplePicker(candidates)
	return func(i *Node) *Node {
		if byRow := pick(candidates, i); byRow != nil {
			return byRow
		}
		return bySample(i)
	}
}

func samplePicker(candidates []*Node) func(i *Node) *Node {
	valid := func(i float64) bool { return i >= 1 && i <= float64(len(candidates)) && i == math.Floor(i) }
	if table, constant := Values(candidates...); constant {
		op := lookUp(table)
		return func(i *Node) *Node { return op.Apply(i) }
	}
	return func(i *Node) *Node {
		if i.kind == constNode && valid(i.value) {
			return candidates[int(i.value)-1]
		}
		if len(candidates) > maxCompared {
			return Gather(candidates, []*Node{i})[0]
		}
		picked := i.Const(math.NaN())
		for k, candidate := range candidates {
			picked = i.NotEqual(i.Const(float64(k+1))).Select(picked, candidate)
		}
		return picked
	}
}
