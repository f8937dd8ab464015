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
	if x.op != nil && x.op.rescue != nil {
		return m.of(x.args[0])
	}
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

// maxWays bounds those of one margin, and the depth to which they are looked for.
const maxWays = 8

// Ways returns nodes whose greatest is x. For the margin max(a, b) − 4 those are a − 4 and b − 4, each of which leads to its own part of the event.
func (x *Node) Ways() []*Node { return x.ways(true, maxWays) }

// ways returns nodes whose greatest is x, or whose least is.
func (x *Node) ways(greatest bool, depth int) (all []*Node) {
	combine := func(first, second bool) {
		for _, a := range x.args[0].ways(first, depth-1) {
			for _, b := range x.args[1].ways(second, depth-1) {
				all = append(all, x.op.Apply(a, b))
			}
		}
	}
	switch factor, scale, _ := constantFactor(x); {
	case depth == 0:
	case x.op == opMax && greatest, x.op == opMin && !greatest:
		all = append(x.args[0].ways(greatest, depth-1), x.args[1].ways(greatest, depth-1)...)
	case x.op == opAbs && greatest:
		all = []*Node{x.args[0], x.args[0].Neg()}
	case x.op == opAdd, x.op == opSub:
		combine(greatest, greatest == (x.op == opAdd))
	case factor != nil:
		for _, way := range factor[0].ways(greatest == (scale > 0), depth-1) {
			all = append(all, way.Times(scale))
		}
	}
	if len(all) < 2 || len(all) > maxWays {
		return []*Node{x}
	}
	return all
}
