package program

import (
	"math"
	"slices"
)

// Rounding bounds how far rounding may have taken each node from its value on paper, by a running
// error analysis (Higham 2002, section 3.3). It remembers the nodes that it has bounded. A bound of 0 marks a whole number.
type Rounding map[*Node]*Node

// roundoff is twice the most that one operation errs by, relative to its result.
const roundoff = 0x1p-52

// Of returns the bound of x. It keeps its own stack, because a sum may be a million terms deep.
func (r Rounding) Of(x *Node) *Node {
	for stack := []*Node{x}; r[x] == nil; {
		top := stack[len(stack)-1]
		if i := slices.IndexFunc(top.carriers(), func(arg *Node) bool { return r[arg] == nil }); i >= 0 {
			stack = append(stack, top.carriers()[i])
			continue
		}
		r[top], stack = r.bound(top), stack[:len(stack)-1]
	}
	return r[x]
}

// carriers returns the arguments whose errors are followed into x.
func (x *Node) carriers() []*Node {
	switch x.op {
	case opAdd, opSub, opMul, opDiv, opNeg, opAbs, opMin, opMax:
		return x.args
	case opSelect, opMask:
		return x.args[1:]
	}
	if x.op != nil && x.op.rescue != nil {
		return x.args[:1]
	}
	return nil
}

func (r Rounding) bound(x *Node) *Node {
	if x.truth || x.op == opFloor || x.op == opRound || x.op == opSign || x.kind == constNode && x.value == math.Floor(x.value) {
		return x.Const(0)
	}
	own, inexact := x.Abs().Times(roundoff), func(arg *Node) bool { return !r[arg].Is(0) }
	if x.op != nil && x.op.rescue != nil {
		return r[x.args[0]].Finite().And(r[x.args[0]].IsNaN().Not()).Select(r[x.args[0]], own)
	}
	switch x.op {
	case opAdd, opSub, opMul, opNeg, opAbs, opMin, opMax, opSelect, opMask:
		if !slices.ContainsFunc(x.carriers(), inexact) {
			return x.Const(0) // whole numbers stay whole
		}
	}
	switch x.op {
	case opAdd, opSub:
		return r[x.args[0]].Add(r[x.args[1]]).Add(own)
	case opMul:
		return r[x.args[0]].Weigh(x.args[1].Abs()).Add(r[x.args[1]].Weigh(x.args[0].Abs())).Add(own)
	case opDiv:
		return r[x.args[0]].Add(r[x.args[1]].Weigh(x.Abs())).Div(x.args[1].Abs()).Add(own)
	case opNeg, opAbs:
		return r[x.args[0]]
	case opMin, opMax:
		return x.Equal(x.args[0]).Select(r[x.args[0]], r[x.args[1]])
	case opSelect:
		return x.args[0].Select(r[x.args[1]], r[x.args[2]])
	case opMask:
		return x.args[0].Weigh(r[x.args[1]])
	}
	return own.Times(4) // a draw, a constant or a function may be a few units off
}
