package program

import "math"

// This file joins a sum with a product or a square that nothing else uses, and passes constants
// as numbers in place of columns. Products are still rounded first, so no bit changes.

// call is how a node is computed: a kind of step, with its operands.
type call struct {
	kind         stepKind
	args         []*Node
	scale, shift float64
	centre       float64
	// op, if set, takes the place of the node's own. results are the nodes that it writes, if those are several.
	op      *Op
	results []*Node
}

// literalCall computes a node by its own operation.
func literalCall(x *Node) call { return call{kind: opStep, args: x.args} }

// identityShift leaves every number as it is, −0 included.
var identityShift = math.Copysign(0, -1)

// fuser decides the calls of a schedule.
type fuser struct {
	uses *useTable
	leaf func(*Node) bool
}

// inner reports whether a node's only user may compute it.
func (f fuser) inner(x *Node) bool { return x.kind == opNode && f.uses.of(x).users == 1 && !f.leaf(x) }

func (f fuser) call(x *Node) call {
	c := f.linear(x)
	switch {
	case c.kind == affineStep && f.inner(c.args[0]) && c.args[0].isSquare():
		return f.parabola(c.args[0].args[0], c.scale, c.shift)
	case x.isSquare():
		return f.parabola(x.args[0], 1, identityShift)
	}
	return c
}

func (x *Node) isSquare() bool { return x.op == opMul && x.args[0] == x.args[1] }

// parabola computes shift + scale·base², as in a normal log-density. It takes in a base of ±a + constant that is only squared.
func (f fuser) parabola(base *Node, scale, shift float64) call {
	c := call{kind: parabolaStep, args: []*Node{base}, scale: scale, shift: shift}
	if base.kind == opNode && f.uses.of(base).users == 2 && !f.leaf(base) {
		if inside := f.linear(base); inside.kind == affineStep && math.Abs(inside.scale) == 1 {
			c.args, c.centre = inside.args, -inside.scale*inside.shift
		}
	}
	return c
}

// linear joins sums and products.
func (f fuser) linear(x *Node) call {
	if factor, scale, ok := f.scaled(x); ok {
		return call{kind: affineStep, args: factor, scale: scale, shift: identityShift}
	}
	if x.op == opMask && x.args[1].finiteConst() && !x.args[1].Is(0) { // the shift makes the zero positive
		return call{kind: affineStep, args: x.args[:1], scale: x.args[1].value}
	}
	if x.op != opAdd && x.op != opSub {
		return call{kind: opStep, args: x.args}
	}
	signs := [2]float64{1, 1}
	if x.op == opSub {
		signs[1] = -1
	}
	for i, term := range x.args {
		other, sign := x.args[1-i], signs[i]
		factor, scale, isScaled := f.scaled(term)
		switch isScaled = isScaled && f.inner(term); {
		case other.kind == constNode && isScaled:
			return call{kind: affineStep, args: factor, scale: sign * scale, shift: signs[1-i] * other.value}
		case other.kind == constNode:
			return call{kind: affineStep, args: x.args[i : i+1], scale: sign, shift: signs[1-i] * other.value}
		case term.kind == constNode || signs[1-i] < 0:
		case isScaled:
			return call{kind: addScaledStep, args: []*Node{other, factor[0]}, scale: sign * scale}
		case sign > 0 && term.op == opMul && f.inner(term):
			return call{kind: mulAddStep, args: []*Node{term.args[0], term.args[1], other}}
		}
	}
	return call{kind: opStep, args: x.args}
}

// scaled writes x as one factor times a constant, if that gives the same bits.
func (f fuser) scaled(x *Node) (factor []*Node, scale float64, ok bool) {
	if factor, scale, ok = constantFactor(x); ok && factor[0].op == opNeg && f.inner(factor[0]) {
		return factor[0].args, -scale, true
	}
	return factor, scale, ok
}

func constantFactor(x *Node) (factor []*Node, scale float64, ok bool) {
	switch {
	case x.op == opNeg:
		return x.args, -1, true
	case x.op == opMul && x.args[0].kind == constNode:
		return x.args[1:], x.args[0].value, true
	case x.op == opMul && x.args[1].kind == constNode:
		return x.args[:1], x.args[1].value, true
	case x.op == opDiv && x.args[1].kind == constNode:
		fraction, exponent := math.Frexp(x.args[1].value)
		return x.args[:1], 1 / x.args[1].value, math.Abs(fraction) == 0.5 && exponent > -1000 && exponent < 1000
	}
	return nil, 0, false
}
