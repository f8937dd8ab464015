package program

import (
	"math"

	"github.com/mcrun/mcrun/internal/maths/vec"
)

// This file has the shortcuts for the terms of a log-likelihood.

// normalTerm computes shift + scale·((a − centre)/sd)² − logSD in one pass.
func (s *shortcuts) normalTerm(x *Node) (c call, ok bool) {
	if x.op != opSub || !s.inner(x.args[0]) {
		return c, false
	}
	square := s.fuser.call(x.args[0])
	if square.kind != parabolaStep || square.centre != 0 {
		return c, false
	}
	z := square.args[0]
	if z.op != opDiv || s.leaf(z) || s.uses.of(z).users != 2 || z.args[1].kind == constNode && !s.divides(z) {
		return c, false
	}
	a, centre, shift, scale := z.args[0], 0.0, square.shift, square.scale
	if s.inner(a) {
		if apart := s.linear(a); apart.kind == affineStep && math.Abs(apart.scale) == 1 {
			a, centre = apart.args[0], -apart.scale*apart.shift
		}
	}
	return s.by("normal_term", constants{centre, shift, scale}, func(dst []float64, args [][]float64) {
		vec.NormalTerm(dst, args[0], args[1], args[2], centre, shift, scale)
	}, a, z.args[1], x.args[1]), true
}

// checkedSum adds a term that is NaN unless its law's parameters are valid. One of those is tested by a window, and any others by a condition.
func (s *shortcuts) checkedSum(x *Node) (c call, ok bool) {
	if x.op != opAdd {
		return c, false
	}
	total, term := x.args[0], x.args[1]
	if term.op != opSelect || !s.inner(term) || term.args[2].kind != constNode || !math.IsNaN(term.args[2].value) {
		return c, false
	}
	valid, value := term.args[0], term.args[1]
	if w, ok := s.test(valid); ok {
		if c, ok := s.logisticTerm(total, value, w); ok {
			return c, true
		}
		return s.by("add_within", constants{w.low, w.high}, func(dst []float64, args [][]float64) {
			vec.AddWithin(dst, args[0], args[1], args[2], w.low, w.high)
		}, total, value, w.of), true
	}
	for i := 0; valid.op == opAnd && s.inner(valid) && i < 2; i++ {
		if w, ok := s.test(valid.args[i]); ok && s.inner(valid.args[i]) {
			return s.by("add_within_if", constants{w.low, w.high}, func(dst []float64, args [][]float64) {
				vec.AddWithinIf(dst, args[0], args[1], args[2], args[3], w.low, w.high)
			}, total, value, w.of, valid.args[1-i]), true
		}
	}
	return c, false
}

// logisticTerm adds a row of a logistic regression. Its only test is for NaN, which the kernel passes on anyway.
func (s *shortcuts) logisticTerm(total, value *Node, test window) (c call, ok bool) {
	if value.op != opLogLogistic || !s.inner(value) || !math.IsInf(test.low, -1) || !math.IsInf(test.high, 1) {
		return c, false
	}
	x, sign := value.args[0], 1.0
	if x != test.of && x.op == opNeg && !s.leaf(x) {
		x, sign = x.args[0], -1
	}
	if x != test.of {
		return c, false
	}
	return s.by("add_log_logistic", constants{sign}, func(dst []float64, args [][]float64) { vec.AddLogLogistic(dst, args[0], args[1], sign) }, total, x), true
}
