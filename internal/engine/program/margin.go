package program

import "slices"

// Margin returns a measure of how near x is to being other than 0. For the event x > 6 it is x − 6: it is positive
// where the event holds, and rises towards there. It is nil if x has no such threshold.
//
// An event's own value says nothing while all draws miss it. A tuner climbs its margin until they no longer do.
func (x *Node) Margin() *Node { return margins{}.of(x) }

// margins has the margin of each node that has been looked at, which may be shared.
type margins map[*Node]*Node

func (m margins) of(x *Node) *Node {
	margin, known := m[x]
	if !known {
		margin = m.build(x)
		m[x] = margin
	}
	return margin
}

func (m margins) build(x *Node) *Node {
	if x.isRescue() {
		return m.of(x.args[0])
	}
	switch x.op {
	case OpLess, OpLessEqual:
		return x.args[1].Sub(x.args[0])
	case OpEqual:
		return x.args[1].Sub(x.args[0]).Abs().Neg()
	case OpNot:
		margin := m.of(x.args[0])
		if margin != nil {
			return margin.Neg()
		}
	case OpAnd, OpMask, OpMul:
		return joinMargins(m.of(x.args[0]), m.of(x.args[1]), (*Node).Min)
	case OpOr:
		return joinMargins(m.of(x.args[0]), m.of(x.args[1]), (*Node).Max)
	case OpDiv, OpNeg, OpPow:
		return m.of(x.args[0])
	case OpMax: // a payoff, max(s − k, 0)
		for i, arg := range x.args {
			if arg.Is(0) {
				return x.args[1-i]
			}
		}
	case OpSelect:
		condition := x.args[0]
		yes := x.args[1]
		no := x.args[2]
		if no.Is(0) {
			return m.of(condition)
		}
		if yes.Is(0) {
			return m.of(condition.Not())
		}
	}
	return nil
}

// joinMargins joins two margins, either of which may be nil.
func joinMargins(a, b *Node, join func(a, b *Node) *Node) *Node {
	switch {
	case a == nil:
		return b
	case b == nil:
		return a
	}
	return join(a, b)
}

// extreme says which of several numbers is meant.
type extreme bool

const (
	greatest extreme = true
	least    extreme = false
)

// ofArgument returns the extreme of an argument that gives this extreme of a function, which rises with it or falls.
func (e extreme) ofArgument(rises bool) extreme {
	if rises {
		return e
	}
	return !e
}

// isTakenBy reports whether x is the max or the min that takes this extreme of its arguments.
func (e extreme) isTakenBy(x *Node) bool {
	if e == greatest {
		return x.op == OpMax
	}
	return x.op == OpMin
}

// maxWays bounds the ways of one margin, and the depth to which they are looked for.
const maxWays = 8

// Ways returns nodes whose greatest is x. For the margin max(a, b) − 4 those are a − 4 and b − 4, each of which leads
// to its own part of the event. It looks through sums and constant factors only; [Node.Causes] goes further.
func (x *Node) Ways() []*Node { return x.ways(greatest, maxWays) }

// ways returns nodes whose greatest is x, or whose least is.
func (x *Node) ways(e extreme, depth int) []*Node {
	if depth == 0 {
		return []*Node{x}
	}
	var all []*Node
	factor, scale, _ := x.ConstantFactor()
	switch {
	case e.isTakenBy(x):
		all = slices.Concat(x.args[0].ways(e, depth-1), x.args[1].ways(e, depth-1))
	case x.op == OpAbs && e == greatest:
		all = []*Node{x.args[0], x.args[0].Neg()}
	case x.op == OpAdd, x.op == OpSub:
		for _, a := range x.args[0].ways(e, depth-1) {
			for _, b := range x.args[1].ways(e.ofArgument(x.op == OpAdd), depth-1) {
				all = append(all, x.op.Apply(a, b))
			}
		}
	case factor != nil:
		for _, way := range factor.ways(e.ofArgument(scale > 0), depth-1) {
			all = append(all, way.Times(scale))
		}
	}
	if len(all) < 2 || len(all) > maxWays {
		return []*Node{x}
	}
	return all
}
