package program

import (
	"math"
	"slices"
)

// Rounding bounds how far rounding may have taken each node from its value on paper. So 0.1 + 0.2 > 0.3, which is true
// in floating point, can be seen to be a tie.
//
// It is a running error analysis (Higham 2002, section 3.3): each operation passes on the errors of its arguments,
// times its slopes, and adds a rounding error of its own. The bounds are further nodes, and the map has those that have
// been built. A bound of 0 marks a whole number, which is exact.
type Rounding map[*Node]*Node

const (
	// roundoff is twice the most that one operation errs by, relative to its result.
	roundoff = 0x1p-52
	// roundoffsOfFunction is how many of those a draw, a constant or a function such as exp may be off by.
	roundoffsOfFunction = 4
)

// Of returns the bound of x. It keeps its own stack, because a sum may be a million terms deep.
func (r Rounding) Of(x *Node) *Node {
	unknown := func(node *Node) bool { return r[node] == nil }
	stack := []*Node{x}
	for unknown(x) {
		top := stack[len(stack)-1]
		sources := top.errorSources()
		if i := slices.IndexFunc(sources, unknown); i >= 0 {
			stack = append(stack, sources[i])
			continue
		}
		r[top] = r.newBound(top)
		stack = stack[:len(stack)-1]
	}
	return r[x]
}

// errorSources returns the arguments whose errors are followed into x.
func (x *Node) errorSources() []*Node {
	switch x.op {
	case OpAdd, OpSub, OpMul, OpDiv, OpNeg, OpAbs, OpMin, OpMax:
		return x.args
	case OpSelect, OpMask:
		return x.args[1:]
	}
	if x.isRescue() {
		return x.args[:1]
	}
	return nil
}

// newBound builds the bound of a node whose error sources have theirs.
func (r Rounding) newBound(x *Node) *Node {
	if x.isAlwaysWhole() {
		return x.Const(0)
	}
	own := x.Abs().Times(roundoff)
	if x.isRescue() {
		ordinary := r[x.args[0]]
		usable := ordinary.Finite().And(ordinary.IsNaN().Not())
		return usable.Select(ordinary, own)
	}
	if r.staysWhole(x) {
		return x.Const(0)
	}

	args := x.args
	switch x.op {
	case OpAdd, OpSub:
		return r[args[0]].Add(r[args[1]]).Add(own)
	case OpMul:
		fromFirst := r[args[0]].Weigh(args[1].Abs())
		fromSecond := r[args[1]].Weigh(args[0].Abs())
		return fromFirst.Add(fromSecond).Add(own)
	case OpDiv:
		fromBoth := r[args[0]].Add(r[args[1]].Weigh(x.Abs()))
		return fromBoth.Div(args[1].Abs()).Add(own)
	case OpNeg, OpAbs:
		return r[args[0]]
	case OpMin, OpMax:
		return x.Equal(args[0]).Select(r[args[0]], r[args[1]])
	case OpSelect:
		return args[0].Select(r[args[1]], r[args[2]])
	case OpMask:
		return args[0].Weigh(r[args[1]])
	}
	return own.Times(roundoffsOfFunction)
}

// isAlwaysWhole reports whether x is a whole number, whatever its arguments are.
func (x *Node) isAlwaysWhole() bool {
	switch x.op {
	case OpFloor, OpRound, OpSign:
		return true
	}
	return x.isCondition || x.IsConst() && x.value == math.Floor(x.value)
}

// staysWhole reports whether x is a whole number because its arguments are.
func (r Rounding) staysWhole(x *Node) bool {
	switch x.op {
	case OpAdd, OpSub, OpMul, OpNeg, OpAbs, OpMin, OpMax, OpSelect, OpMask:
		inexact := func(arg *Node) bool { return !r[arg].Is(0) }
		return !slices.ContainsFunc(x.errorSources(), inexact)
	}
	return false
}
