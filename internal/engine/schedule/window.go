package schedule

import (
	"math"

	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/maths/vec"
)

// A comparison with a constant has three values at most, and so has whatever is computed from it alone. So 4·(x ≤ 1), a
// draw of ±1 and the test 0 ≤ p ≤ 1 are each one pass, and a choice that depends on such a test makes the test itself.

// window is a function of one node, its subject, that depends only on whether low ≤ subject ≤ high. The zero window has
// no subject, and stands for none.
//
// 4·(x ≤ 1) is the window of x from −∞ to 1, with 4 inside, 0 outside and NaN for NaN.
type window struct {
	subject node
	low     float64
	high    float64
	inside  float64
	outside float64
	atNaN   float64
}

func nextAbove(x float64) float64 { return math.Nextafter(x, math.Inf(1)) }
func nextBelow(x float64) float64 { return math.Nextafter(x, math.Inf(-1)) }

func (w window) hasNoLow() bool  { return math.IsInf(w.low, -1) }
func (w window) hasNoHigh() bool { return math.IsInf(w.high, 1) }

// testsInside reports whether the window is the condition of being inside it.
func (w window) testsInside() bool { return w.inside == 1 && w.outside == 0 && math.IsNaN(w.atNaN) }

// testsOutside reports whether it is the condition of being outside.
func (w window) testsOutside() bool { return w.inside == 0 && w.outside == 1 && math.IsNaN(w.atNaN) }

// withValuesSwapped exchanges the values inside and outside.
func (w window) withValuesSwapped() window {
	w.inside, w.outside = w.outside, w.inside
	return w
}

// asInsideTest writes the condition of being outside a half-line as that of being inside the other half. It leaves any
// other window as it is.
func (w window) asInsideTest() window {
	isHalfLine := w.hasNoLow() != w.hasNoHigh()
	if !w.testsOutside() || !isHalfLine {
		return w
	}
	if w.hasNoLow() {
		w.low = nextAbove(w.high)
		w.high = math.Inf(1)
	} else {
		w.high = nextBelow(w.low)
		w.low = math.Inf(-1)
	}
	return w.withValuesSwapped()
}

// asWindow returns x as a window, if it is one.
func (s *shortcuts) asWindow(x node) (w window, ok bool) {
	if !isElementary(x.Op()) {
		return window{}, false
	}
	if w, ok := s.windowFromArguments(x); ok {
		return w, true
	}
	switch x.Op() {
	case program.OpAnd:
		return intersection(s.windows[x.Arg(0)].asInsideTest(), s.windows[x.Arg(1)].asInsideTest())
	case program.OpLess, program.OpLessEqual, program.OpEqual:
		return s.windowOfComparison(x)
	}
	return window{}, false
}

// intersection returns the "and" of two tests of one subject.
func intersection(a, b window) (w window, ok bool) {
	if a.subject == nil || a.subject != b.subject || !a.testsInside() || !b.testsInside() {
		return window{}, false
	}
	a.low = max(a.low, b.low)
	a.high = min(a.high, b.high)
	return a, true
}

// windowFromArguments applies an operation to the three values of its arguments, if those are constants or share one
// subject and its bounds.
func (s *shortcuts) windowFromArguments(x node) (w window, ok bool) {
	for _, arg := range x.Args() {
		if arg.IsConst() {
			continue
		}
		ofArg, isWindow := s.windows[arg]
		differs := ok && (ofArg.subject != w.subject || ofArg.low != w.low || ofArg.high != w.high)
		if !isWindow || differs {
			return window{}, false
		}
		w = ofArg
		ok = true
	}
	if !ok {
		return window{}, false
	}

	values := computeCases(x, 3, func(arg node) []float64 {
		ofArg := s.windows[arg]
		return []float64{ofArg.inside, ofArg.outside, ofArg.atNaN}
	})
	w.inside = values[0]
	w.outside = values[1]
	w.atNaN = values[2]
	return w, true
}

// windowOfComparison serves <, ≤ and = with a constant on one side.
func (s *shortcuts) windowOfComparison(x node) (w window, ok bool) {
	i, ok := constantArgument(x)
	if !ok {
		return window{}, false
	}
	bound := valueOf(x.Arg(i))
	w = window{subject: x.Arg(1 - i), low: bound, high: bound, inside: 1, outside: 0, atNaN: math.NaN()}

	if x.Op() != program.OpEqual {
		isUpperBound := i == 1
		if x.Op() == program.OpLess {
			// A window includes its ends. But c < a is the opposite of a ≤ c, and a < c that of c ≤ a.
			w = w.withValuesSwapped()
			isUpperBound = !isUpperBound
		}
		if isUpperBound {
			w.low = math.Inf(-1)
		} else {
			w.high = math.Inf(1)
		}
	}
	if s.computes(w.subject, program.OpAbs) {
		return w.withoutAbs(), true
	}
	return w, true
}

// withoutAbs writes a bound on |a| as a window of a itself, if it can.
func (w window) withoutAbs() window {
	if w.hasNoHigh() && w.low > 0 {
		// |a| ≥ c is the opposite of 0 ≤ |a| < c.
		w.high = nextBelow(w.low)
		w.low = 0
		w = w.withValuesSwapped()
	}
	if w.low <= 0 {
		w.subject = w.subject.Arg(0)
		w.low = -w.high
	}
	return w
}

// windowCall computes a window. A half-line needs only one comparison.
func (s *shortcuts) windowCall(w window) call {
	held := constants{w.low, w.high, w.inside, w.outside, w.atNaN}
	threshold := func(bar, under, over float64) call {
		kernel := func(dst []float64, args [][]float64) { vec.Threshold(dst, args[0], bar, under, over, w.atNaN) }
		return s.kernelCall("threshold", held, kernel, w.subject)
	}
	switch {
	case w.hasNoHigh():
		return threshold(w.low, w.outside, w.inside)
	case w.hasNoLow():
		return threshold(nextAbove(w.high), w.inside, w.outside)
	}
	kernel := func(dst []float64, args [][]float64) {
		vec.Window(dst, args[0], w.low, w.high, w.inside, w.outside, w.atNaN)
	}
	return s.kernelCall("window", held, kernel, w.subject)
}

// insideTest returns the window that a condition asks to be inside, if there is one.
//
// For a probability that is sure to be from 0 to 1, it only looks for NaN in what that was computed from.
func (s *shortcuts) insideTest(condition node) (w window, ok bool) {
	w = s.windows[condition].asInsideTest()
	if w.subject == nil || !w.testsInside() {
		return window{}, false
	}
	op := w.subject.Op()
	if op != nil && op.Traits.WithinUnit && !s.isInput(w.subject) && w.low <= 0 && w.high >= 1 {
		w.subject = w.subject.Arg(0)
		w.low = math.Inf(-1)
		w.high = math.Inf(1)
	}
	return w, true
}

// selectCall makes a choice, or a mask, test its condition itself.
func (s *shortcuts) selectCall(x node) (c call, ok bool) {
	if x.Op() == program.OpMask {
		if w, ok := s.insideTest(x.Arg(0)); ok {
			return s.keepWithinCall(w, x.Arg(1), 0), true
		}
	}
	if x.Op() != program.OpSelect {
		return call{}, false
	}

	condition := x.Arg(0)
	yes := x.Arg(1)
	no := x.Arg(2)
	if w, ok := s.insideTest(condition); ok {
		return s.selectWithinCall(w, yes, no), true
	}
	if w := s.windows[condition]; w.subject != nil && w.testsOutside() {
		return s.selectWithinCall(w, no, yes), true
	}
	if !s.isFusible(condition) {
		return call{}, false
	}

	switch condition.Op() {
	case program.OpLess:
		return s.selectLessCall(condition.Arg(0), condition.Arg(1), yes, no), true
	case program.OpLessEqual: // a ≤ b is the opposite of b < a
		return s.selectLessCall(condition.Arg(1), condition.Arg(0), no, yes), true
	case program.OpAnd: // a ≤ b and c, as in the quantile of a finite law
		atMost := condition.Arg(0)
		if s.isFusibleOp(atMost, program.OpLessEqual) {
			args := []node{atMost.Arg(0), atMost.Arg(1), condition.Arg(1), yes, no}
			return s.kernelCall("select_at_most_if", constants{}, selectAtMostIf, args...), true
		}
	}
	return call{}, false
}

func selectAtMostIf(dst []float64, args [][]float64) {
	vec.SelectAtMostIf(dst, args[0], args[1], args[2], args[3], args[4])
}

// selectLessCall chooses by a < b.
func (s *shortcuts) selectLessCall(a, b, yes, no node) call {
	kernel := func(dst []float64, args [][]float64) { vec.SelectLess(dst, args[0], args[1], args[2], args[3]) }
	return s.kernelCall("select_less", constants{}, kernel, a, b, yes, no)
}

// selectWithinCall chooses one node inside a window, and another outside.
func (s *shortcuts) selectWithinCall(w window, inside, outside node) call {
	if outside.IsConst() {
		return s.keepWithinCall(w, inside, valueOf(outside))
	}
	kernel := func(dst []float64, args [][]float64) { vec.SelectWithin(dst, args[0], args[1], args[2], w.low, w.high) }
	return s.kernelCall("select_within", constants{w.low, w.high}, kernel, w.subject, inside, outside)
}

// keepWithinCall chooses a node inside a window, and a number outside.
func (s *shortcuts) keepWithinCall(w window, inside node, outside float64) call {
	kernel := func(dst []float64, args [][]float64) { vec.KeepWithin(dst, args[0], args[1], w.low, w.high, outside) }
	return s.kernelCall("keep_within", constants{w.low, w.high, outside}, kernel, w.subject, inside)
}
