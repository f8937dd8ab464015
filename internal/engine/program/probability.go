package program

import "github.com/mcrun/mcrun/internal/maths/special"

// A probability near 0 underflows, and one near 1 loses the digits of its complement: 1 − Φ(9) is 0 in floating point,
// though Φ(−9) is 10⁻¹⁹. A law knows better ways to both, and leaves them with the node.

// probability holds those ways. Either may be nil.
type probability struct {
	log        lazyNode
	complement lazyNode
}

// AsProbability returns x, and records how to build log x and 1 − x. They are built only if they are asked for.
func (x *Node) AsProbability(log, complement func() *Node) *Node {
	if !x.IsConst() {
		x.hasLog = true
		x.graph.probabilities[x] = &probability{log: log, complement: complement}
		return x
	}
	if x.value < special.SmallestNormal {
		return x.graph.constantWithLog(x.value, signedLog{log(), x.Const(1)})
	}
	return x
}

// exactComplement builds 1 − x if there is a way to it that does not cancel, and otherwise returns nil.
func (x *Node) exactComplement() *Node {
	t := x.Operand(OpLogistic)
	if t != nil {
		return t.Neg().Logistic()
	}
	if known := x.graph.probabilities[x]; x.hasLog && known != nil {
		return known.complement.build()
	}
	return nil
}

// lazyNode builds a node when that is first needed.
type lazyNode func() *Node

// build returns the node, or nil if there is no way to it. While it is being built there is none, in case the building
// comes back to ask for the same node.
func (l *lazyNode) build() *Node {
	construct := *l
	if construct == nil {
		return nil
	}
	*l = nil
	node := construct()
	*l = func() *Node { return node }
	return node
}
