package program

import "math"

// NodeKind says where a node's value comes from.
type NodeKind uint8

// The kinds of nodes.
const (
	// ConstNode is the same for all samples.
	ConstNode NodeKind = iota
	// InputNode is supplied by the caller of a program.
	InputNode
	// OpNode is an operation applied to other nodes.
	OpNode
	// ParameterNode is supplied by the Function, the Loop or the Rows that it belongs to.
	ParameterNode
	// GroupNode is an operation with several results. It has no value itself.
	GroupNode
	// MemberNode is one result of a group, which is its only argument.
	MemberNode
)

// Node is a number that each sample has. Its kind, operation and arguments never change.
type Node struct {
	graph *Graph
	op    *Op
	args  []*Node

	// firstUser starts the list of the nodes whose newest argument is this one, and nextUser continues such a list.
	firstUser *Node
	nextUser  *Node

	// value is that of a constant.
	value float64
	// id numbers the nodes from 1 as they are made, so arguments come before their users.
	id int32
	// index is an input's index, a member's place among the results of its group, or a group's number of results.
	index int32

	kind    NodeKind
	hazards hazards

	// isCondition says that the value is 0, 1 or NaN.
	isCondition bool
	// hasLog says that its logarithm is known apart from its value.
	hasLog bool
	// local says that it depends on a parameter of a Function.
	local bool
	// careful says that it was made for a rescue, and so is not at hand in the program that is usually run.
	careful bool
	// atomless is set by MarkAtomless.
	atomless bool
	// inTemplate says that it depends on the row of a table, and isColumn that it depends on nothing else.
	inTemplate bool
	isColumn   bool
}

// Graph returns the graph that owns the node.
func (x *Node) Graph() *Graph { return x.graph }

// Kind says where the node's value comes from.
func (x *Node) Kind() NodeKind { return x.kind }

// Op returns the operation of an OpNode or a GroupNode, and nil for any other.
func (x *Node) Op() *Op { return x.op }

// Args returns the node's arguments. The caller must not change them.
func (x *Node) Args() []*Node { return x.args }

// Arg returns argument i, counting from 0.
func (x *Node) Arg(i int) *Node { return x.args[i] }

// Operand returns y if x is op(y), and otherwise nil.
func (x *Node) Operand(op *Op) *Node {
	if x.op != op {
		return nil
	}
	return x.args[0]
}

// Age numbers the nodes of a graph in the order of their making, from 1.
func (x *Node) Age() int { return int(x.id) }

// IsInput reports whether x is an input itself.
func (x *Node) IsInput() bool { return x.kind == InputNode }

// InputIndex returns the index that [Graph.Input] was given for x.
func (x *Node) InputIndex() int { return int(x.index) }

// Const returns a constant in the node's graph.
func (x *Node) Const(value float64) *Node { return x.graph.Const(value) }

// IsConst reports whether x is the same for all samples.
func (x *Node) IsConst() bool { return x.kind == ConstNode }

// IsFiniteConst reports whether x is a constant that is neither infinite nor NaN.
func (x *Node) IsFiniteConst() bool { return x.IsConst() && math.Abs(x.value) <= math.MaxFloat64 }

// isNonFiniteConst reports whether x is the constant NaN, which marks a fault, or an infinity, such as the logarithm
// of a weight of 0.
func (x *Node) isNonFiniteConst() bool { return x.IsConst() && !x.IsFiniteConst() }

// Is reports whether x is this constant.
func (x *Node) Is(value float64) bool { return x.IsConst() && x.value == value }

// Value returns the node's value, if it is constant.
func (x *Node) Value() (value float64, constant bool) { return x.value, x.IsConst() }

// AllConst reports whether every node is constant.
func AllConst(nodes ...*Node) bool {
	for _, node := range nodes {
		if !node.IsConst() {
			return false
		}
	}
	return true
}

// Values returns the nodes' values, if all are constant.
func Values(nodes ...*Node) (values []float64, constant bool) {
	if !AllConst(nodes...) {
		return nil, false
	}
	values = make([]float64, len(nodes))
	for i, node := range nodes {
		values[i] = node.value
	}
	return values, true
}

// IsSquare reports whether x is the product of a node with itself.
func (x *Node) IsSquare() bool { return x.op == OpMul && x.args[0] == x.args[1] }

// ConstantFactor writes x as scale·factor, if it is a negation, or a product or a quotient with a constant.
// Otherwise factor is nil. exact says that the product has the very bits of x, which for a quotient it has only if the
// divisor is a power of two.
func (x *Node) ConstantFactor() (factor *Node, scale float64, exact bool) {
	switch {
	case x.op == OpNeg:
		return x.args[0], -1, true
	case x.op == OpMul && x.args[0].IsConst():
		return x.args[1], x.args[0].value, true
	case x.op == OpMul && x.args[1].IsConst():
		return x.args[0], x.args[1].value, true
	case x.op == OpDiv && x.args[1].IsConst():
		divisor := x.args[1].value
		return x.args[0], 1 / divisor, hasExactReciprocal(divisor)
	}
	return nil, 0, false
}

func hasExactReciprocal(x float64) bool {
	// Near the ends of the range the reciprocal of a power of two may overflow.
	const maxExponent = 1000
	fraction, exponent := math.Frexp(x)
	return math.Abs(fraction) == 0.5 && exponent > -maxExponent && exponent < maxExponent
}

// Substituted returns x with some of the nodes under it replaced. It looks only through ordinary operations, and at
// most so deep. It adds the nodes that it has rebuilt to the replacements, so that shared ones are rebuilt once.
func (x *Node) Substituted(replacements map[*Node]*Node, depth int) *Node {
	if replaced := replacements[x]; replaced != nil {
		return replaced
	}
	if x.kind != OpNode || depth == 0 {
		return x
	}
	args := make([]*Node, len(x.args))
	for i, arg := range x.args {
		args[i] = arg.Substituted(replacements, depth-1)
	}
	replacements[x] = x.withArgs(args)
	return replacements[x]
}

// withArgs returns the operation of x on other arguments, which is x itself if they are its own.
func (x *Node) withArgs(args []*Node) *Node {
	for i, arg := range args {
		if arg != x.args[i] {
			return x.op.Apply(args...)
		}
	}
	return x
}

// mapNodes returns f of each node. It is nil if there are none.
func mapNodes(nodes []*Node, f func(*Node) *Node) []*Node {
	var mapped []*Node
	for _, node := range nodes {
		mapped = append(mapped, f(node))
	}
	return mapped
}
