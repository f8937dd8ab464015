package program

import (
	"math"

	"github.com/mcrun/mcrun/internal/maths/vec"
)

// A comparison with a constant has three values at most, and so has whatever is computed from it alone. So 4·(x ≤ 1), a draw
// of ±1 and the test 0 ≤ p ≤ 1 are each one pass, and a choice that depends on such a test makes the test itself.

// window is a function of one node. Its values are for low ≤ of ≤ high, for any other number, and for NaN.
type window struct {
	of        *Node
	low, high float64
	values    [3]float64
}

var infinity = math.Inf(1)

func next(x float64) float64     { return math.Nextafter(x, infinity) }
func previous(x float64) float64 { return math.Nextafter(x, -infinity) }

func (s *shortcuts) window(w window) call {
	held := constants{w.low, w.high, w.values[0], w.values[1], w.values[2]}
	if math.IsInf(w.low, -1) && w.high < infinity {
		bar := next(w.high)
		return s.by("threshold", held, func(dst []float64, args [][]float64) {
			vec.Threshold(dst, args[0], bar, w.values[0], w.values[1], w.values[2])
		}, w.of)
	} else if math.IsInf(w.high, 1) {
		return s.by("threshold", held, func(dst []float64, args [][]float64) {
			vec.Threshold(dst, args[0], w.low, w.values[1], w.values[0], w.values[2])
		}, w.of)
	}
	return s.by("window", held, func(dst []float64, args [][]float64) {
		vec.Window(dst, args[0], w.low, w.high, w.values[0], w.values[1], w.values[2])
	}, w.of)
}

// tests reports whether the window is the condition of being inside it or, if inside is 0, outside.
func (w window) tests(inside float64) bool {
	return w.values[0] == inside && w.values[1] == 1-inside && math.IsNaN(w.values[2])
}

// upright writes the condition of being outside a half-line as that of being inside the other.
func (w window) upright() window {
	switch {
	case !w.tests(0) || math.IsInf(w.low, -1) == math.IsInf(w.high, 1):
		return w
	case math.IsInf(w.low, -1):
		w.low, w.high = next(w.high), infinity
	default:
		w.low, w.high = -infinity, previous(w.low)
	}
	w.values[0], w.values[1] = w.values[1], w.values[0]
	return w
}

// windowOf is called for the nodes in their order.
func (s *shortcuts) windowOf(x *Node) (w window, ok bool) {
	if _, basic := opCodes[x.op]; !basic {
		return w, false
	}
	if w, ok = s.folded(x); ok {
		return w, true
	}
	switch x.op {
	case opAnd:
		a, b := s.windows[x.args[0]].upright(), s.windows[x.args[1]].upright()
		a.low, a.high = max(a.low, b.low), min(a.high, b.high)
		return a, a.of != nil && a.of == b.of && a.tests(1) && b.tests(1)
	case opLess, opLessEqual, opEqual:
		return s.comparison(x)
	}
	return w, false
}

// folded applies an operation to the values of its arguments, if those are constants or share one window.
func (s *shortcuts) folded(x *Node) (w window, ok bool) {
	for _, arg := range x.args {
		own, is := s.windows[arg]
		if arg.kind == constNode {
			continue
		} else if !is || ok && (own.of != w.of || own.low != w.low || own.high != w.high) {
			return w, false
		}
		w, ok = own, true
	}
	if ok {
		w.values = [3]float64(foldCases(x, 3, func(arg *Node) []float64 { return new(s.windows[arg].values)[:] }))
	}
	return w, ok
}

func (s *shortcuts) comparison(x *Node) (w window, ok bool) {
	other, constant, place, ok := withConstant(x)
	if !ok {
		return w, false
	}
	// c < a is the opposite of a ≤ c, and a < c that of c ≤ a.
	w = window{other, constant, constant, [3]float64{1, 0, math.NaN()}}
	if x.op == opLess {
		w.values[0], w.values[1], place = 0, 1, 1-place
	}
	if x.op != opEqual && place == 1 {
		w.low = -infinity
	} else if x.op != opEqual {
		w.high = infinity
	}
	if other.op != opAbs || s.leaf(other) {
		return w, true
	}
	// A bound on |a| is a window of a.
	if math.IsInf(w.high, 1) && w.low > 0 {
		w.low, w.high, w.values[0], w.values[1] = 0, previous(w.low), w.values[1], w.values[0]
	}
	if w.low <= 0 {
		w.of, w.low = other.args[0], -w.high
	}
	return w, true
}

// WithinUnit says that the operation's result is from 0 to 1, and NaN only if its argument is. Laws then need not test it as a probability.
func (op *Op) WithinUnit() *Op {
	op.unit = true
	return op
}

// test returns the window that a condition asks to be inside. For a probability that is sure to be, it only looks for NaN in what that was computed from.
func (s *shortcuts) test(condition *Node) (w window, ok bool) {
	if w = s.windows[condition].upright(); w.of == nil || !w.tests(1) {
		return w, false
	}
	if w.of.op != nil && w.of.op.unit && !s.leaf(w.of) && w.low <= 0 && w.high >= 1 {
		w.of, w.low, w.high = w.of.args[0], -infinity, infinity
	}
	return w, true
}

// selection makes a choice test its condition itself.
func (s *shortcuts) selection(x *Node) (c call, ok bool) {
	var condition, yes, no *Node // no is nil for 0
	switch x.op {
	case opSelect:
		condition, yes, no = x.args[0], x.args[1], x.args[2]
	case opMask:
		condition, yes = x.args[0], x.args[1]
	default:
		return c, false
	}
	if w, ok := s.test(condition); ok {
		return s.selectWithin(w, yes, no), true
	} else if w.of != nil && w.tests(0) && no != nil {
		return s.selectWithin(w, no, yes), true
	}
	switch {
	case no == nil || !s.inner(condition):
		return c, false
	case condition.op == opAnd && condition.args[0].op == opLessEqual && s.inner(condition.args[0]): // as in the quantile of a finite law
		return s.by("select_at_most_if", constants{}, func(dst []float64, args [][]float64) {
			vec.SelectAtMostIf(dst, args[0], args[1], args[2], args[3], args[4])
		}, condition.args[0].args[0], condition.args[0].args[1], condition.args[1], yes, no), true
	case condition.op != opLess && condition.op != opLessEqual:
		return c, false
	}
	a, b := condition.args[0], condition.args[1]
	if condition.op == opLessEqual {
		a, b, yes, no = b, a, no, yes
	}
	return s.by("select_less", constants{}, func(dst []float64, args [][]float64) { vec.SelectLess(dst, args[0], args[1], args[2], args[3]) }, a, b, yes, no), true
}

func (s *shortcuts) selectWithin(w window, yes, no *Node) call {
	if no != nil && no.kind != constNode {
		return s.by("select_within", constants{w.low, w.high}, func(dst []float64, args [][]float64) { vec.SelectWithin(dst, args[0], args[1], args[2], w.low, w.high) }, w.of, yes, no)
	}
	outside := 0.0
	if no != nil {
		outside = no.value
	}
	return s.by("keep_within", constants{w.low, w.high, outside}, func(dst []float64, args [][]float64) { vec.KeepWithin(dst, args[0], args[1], w.low, w.high, outside) }, w.of, yes)
}
