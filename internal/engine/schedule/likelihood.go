package schedule

import (
	"math"

	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/maths/vec"
)

// This file has the shortcuts for the terms of a log-likelihood.

// normalTermCall computes shift + scale·z² − logSD, where z = (a − centre)/sd: a normal log-density.
func (s *shortcuts) normalTermCall(x node) (c call, ok bool) {
	if x.Op() != program.OpSub || !s.isFusible(x.Arg(0)) {
		return call{}, false
	}
	parabola := s.fusedCall(x.Arg(0))
	if parabola.kind != parabolaStep || parabola.centre != 0 {
		return call{}, false
	}
	z := parabola.args[0]
	if z.Op() != program.OpDiv || !s.isOnlySquared(z) {
		return call{}, false
	}
	a := z.Arg(0)
	sd := z.Arg(1)
	if sd.IsConst() && !isTrueDivision(z) {
		return call{}, false // multiplying by the reciprocal is quicker
	}

	centre := 0.0
	if s.isFusible(a) {
		a, centre = s.asDistance(a)
	}
	shift := parabola.shift
	scale := parabola.scale
	kernel := func(dst []float64, args [][]float64) {
		vec.NormalTerm(dst, args[0], args[1], args[2], centre, shift, scale)
	}
	logSD := x.Arg(1)
	return s.kernelCall("normal_term", constants{centre, shift, scale}, kernel, a, sd, logSD), true
}

// checkedSumCall computes total + if(valid, value, NaN), which adds a term that is NaN unless its law's parameters are
// valid. One of those must be tested by a window, and any others by a further condition.
func (s *shortcuts) checkedSumCall(x node) (c call, ok bool) {
	if x.Op() != program.OpAdd || !s.isFusibleOp(x.Arg(1), program.OpSelect) {
		return call{}, false
	}
	total := x.Arg(0)
	term := x.Arg(1)
	valid := term.Arg(0)
	value := term.Arg(1)
	otherwise := term.Arg(2)
	if !otherwise.IsConst() || !math.IsNaN(valueOf(otherwise)) {
		return call{}, false
	}

	if w, ok := s.insideTest(valid); ok {
		return s.addWithinCall(total, value, w), true
	}
	if !s.isFusibleOp(valid, program.OpAnd) {
		return call{}, false
	}
	for i, test := range valid.Args() {
		if w, ok := s.insideTest(test); ok && s.isFusible(test) {
			kernel := func(dst []float64, args [][]float64) {
				vec.AddWithinIf(dst, args[0], args[1], args[2], args[3], w.low, w.high)
			}
			otherTest := valid.Arg(1 - i)
			return s.kernelCall("add_within_if", constants{w.low, w.high}, kernel, total, value, w.subject, otherTest),
				true
		}
	}
	return call{}, false
}

// addWithinCall computes total + value inside a window, and NaN outside.
func (s *shortcuts) addWithinCall(total, value node, w window) call {
	if sign, ok := s.asLogisticTerm(value, w); ok {
		kernel := func(dst []float64, args [][]float64) { vec.AddLogLogistic(dst, args[0], args[1], sign) }
		return s.kernelCall("add_log_logistic", constants{sign}, kernel, total, w.subject)
	}
	kernel := func(dst []float64, args [][]float64) { vec.AddWithin(dst, args[0], args[1], args[2], w.low, w.high) }
	return s.kernelCall("add_within", constants{w.low, w.high}, kernel, total, value, w.subject)
}

// asLogisticTerm recognizes a row of a logistic regression: log logistic(sign·t), whose only test is that t is not NaN.
// The kernel passes a NaN on anyway, and so needs no test.
func (s *shortcuts) asLogisticTerm(value node, test window) (sign float64, ok bool) {
	if !s.isFusibleOp(value, program.OpLogLogistic) || !test.hasNoLow() || !test.hasNoHigh() {
		return 0, false
	}
	argument := value.Arg(0)
	switch {
	case argument == test.subject:
		return 1, true
	case s.computes(argument, program.OpNeg) && argument.Arg(0) == test.subject:
		return -1, true
	}
	return 0, false
}
