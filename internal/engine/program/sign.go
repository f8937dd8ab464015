package program

// NeverNegative reports whether x is at least 0 by its structure, whatever its inputs are. If in doubt, it says no.
func (x *Node) NeverNegative() bool {
	i := inspector{left: maxInspected}
	return i.neverNegative(x)
}

func (i *inspector) neverNegative(x *Node) bool {
	if x.kind == constNode {
		return x.value >= 0
	}
	if i.exhausted() {
		return false
	}
	switch x.op {
	case opAbs, opSqrt, opExp, opLogistic:
		return true
	case opMax:
		return i.neverNegative(x.args[0]) || i.neverNegative(x.args[1])
	case opMul, opDiv:
		return x.args[0] == x.args[1] || i.neverNegative(x.args[0]) && i.neverNegative(x.args[1])
	case opAdd, opMin:
		return i.neverNegative(x.args[0]) && i.neverNegative(x.args[1])
	}
	return false
}
