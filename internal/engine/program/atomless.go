package program

import "slices"

// This file tells from its structure whether a node can be exactly 0. A law whose parameter can be needs a few more operations, and most need none.

// MarkAtomless records that x takes no single value with a probability above 0, as a draw from a continuous law does not.
func (x *Node) MarkAtomless() { x.atomless = true }

// maxInspected nodes are looked at for one question.
const maxInspected = 64

// NeverZero reports whether x is known to be 0 with probability 0 only. If in doubt, it says no.
func (x *Node) NeverZero() bool {
	i := inspector{left: maxInspected}
	return i.neverZero(x)
}

type inspector struct{ left int }

func (i *inspector) exhausted() bool {
	i.left--
	return i.left < 0
}

func (i *inspector) neverZero(x *Node) bool {
	switch {
	case x.atomless:
		return true
	case x.kind == constNode:
		return x.value != 0
	case x.column:
		return !slices.Contains(x.Entries(), 0)
	case i.exhausted():
		return false
	case x.kind == parameterNode && x.byRow: // a pick
		return !slices.ContainsFunc(x.graph.entries[x].candidates, func(c *Node) bool { return !c.NeverZero() })
	}
	switch x.op {
	case opExp, opLogistic:
		return true
	case opNeg, opAbs, opSqrt, opPow:
		return i.neverZero(x.args[0])
	case opMul, opDiv:
		return i.neverZero(x.args[0]) && i.neverZero(x.args[1])
	case opAdd, opSub:
		// An analytic function of continuous variables is 0 either everywhere, as x − x is, or almost nowhere.
		a, b := x.args[0], x.args[1]
		return a != b && i.analytic(a) && i.analytic(b) && (i.neverZero(a) || i.neverZero(b))
	}
	return false
}

// analytic reports whether x is made of constants and atomless nodes by operations that have no kink and no jump.
func (i *inspector) analytic(x *Node) bool {
	if x.atomless || x.kind == constNode || x.column {
		return true
	}
	switch x.op {
	case opAdd, opSub, opMul, opDiv, opNeg, opSqrt, opPow, opExp, opLog, opLogistic:
		return !i.exhausted() && !slices.ContainsFunc(x.args, func(arg *Node) bool { return !i.analytic(arg) })
	}
	return false
}
