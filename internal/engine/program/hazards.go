package program

// hazards are the ways in which the limited range of float64 may make a node wrong. Each node gets them from its
// arguments when it is made, and they decide what rescue.go computes a second time.
type hazards uint8

const (
	// leavesRange says that the node may overflow or underflow for ordinary arguments, as exp(x) does.
	leavesRange hazards = 1 << iota
	// falselyNonFinite says that it may be infinite or NaN only because a part has left the range, as exp(x)·exp(−x)
	// may.
	falselyNonFinite
	// falselyZero says that it may be 0 only because a divisor has overflowed, as x / exp(y) may.
	falselyZero
)

func (h hazards) has(hazard hazards) bool { return h&hazard != 0 }

// leavesRange reports whether an operation overflows or underflows for ordinary arguments. op may be nil.
func (op *Op) leavesRange() bool {
	switch op {
	case nil:
		return false
	case OpExp, OpPow, OpLogistic:
		return true
	}
	return op.LogAbs != nil || op.FarLog != nil
}

// mayLeaveRange reports whether x may overflow or underflow for ordinary inputs.
func (x *Node) mayLeaveRange() bool { return x.hazards.has(leavesRange) || x.hasLog }

// hazardsOf returns those of op(args).
func hazardsOf(op *Op, args []*Node) hazards {
	// A wrong argument makes a wrong result. One that merely leaves the range need not.
	var inherited hazards
	farArgs := 0
	for _, arg := range args {
		inherited |= arg.hazards &^ leavesRange
		if arg.mayLeaveRange() {
			farArgs++
		}
	}
	if op.leavesRange() {
		return inherited | leavesRange
	}
	if farArgs == 0 {
		return inherited
	}

	switch op {
	case OpMul:
		return inherited | hazardsOfProduct(args[0], args[1])
	case OpDiv:
		if args[1].mayLeaveRange() {
			return inherited | leavesRange | falselyNonFinite | falselyZero
		}
		return inherited | leavesRange
	case OpLog:
		return inherited | falselyNonFinite
	case OpAdd, OpSub, OpNeg, OpAbs, OpSqrt, OpSelect, OpMask:
		return inherited | leavesRange
	}
	return inherited
}

// hazardsOfProduct returns the new hazards of a·b, where at least one of the two may leave the range.
func hazardsOfProduct(a, b *Node) hazards {
	isOutOfRangeConst := func(x *Node) bool { return x.IsConst() && x.hasLog }
	if isOutOfRangeConst(a) || isOutOfRangeConst(b) {
		return leavesRange | falselyNonFinite | falselyZero
	}
	// ∞ × 0 needs a second factor that may be 0: one that underflows, or a payoff such as max(s − k, 0).
	bothFar := a.mayLeaveRange() && b.mayLeaveRange()
	if a != b && (bothFar || a.op == OpMax || b.op == OpMax) {
		return leavesRange | falselyNonFinite
	}
	return leavesRange
}
