package program

// Margin returns a measure of how near x is to being other than 0: it is positive
// where x > 6 holds, and rises towards there. It is nil if x has no such threshold.
// A tuner climbs it while its draws still miss a rare event.
func (x *Node) Margin() *Node { return margins{}.of(x) }

// margins remembers the nodes that it has measured, which may be shared.
type margins map[*Node]*Node

func (m margins) of(x *Node) *Node {
	margin, known := m[x]
	if !known {
		margin = m.measure(x)
		m[x] = margin
	}
	return margin
}

func (m margins) measure(x *Node) *Node {
	switch x.op {
	case opLess, opLessEqual:
		return x.args[1].Sub(x.args[0])
	case opEqual:
		return x.args[1].Sub(x.args[0]).Abs().Neg()
	case opNot:
		if margin := m.of(x.args[0]); margin != nil {
			return margin.Neg()
		}
	case opAnd, opMask, opMul:
		return joinMargins(m.of(x.args[0]), m.of(x.args[1]), (*Node).Min)
	case opOr:
		return joinMargins(m.of(x.args[0]), m.of(x.args[1]), (*Node).Max)
	case opDiv, opNeg, opPow:
		return m.of(x.args[0])
	case opMax: // a payoff, max(s − k, 0)
		for i, arg := range x.args {
			if arg.Is(0) {
				return x.args[1-i]
			}
		}
	case opSelect:
		if x.args[2].Is(0) {
			return m.of(x.args[0])
		} else if x.args[1].Is(0) {
			return m.of(x.args[0].Not())
		}
	}
	return nil
}

func joinMargins(a, b *Node, join func(a, b *Node) *Node) *Node {
	switch {
	case a == nil:
		return b
	case b == nil:
		return a
	}
	return join(a, b)
}
