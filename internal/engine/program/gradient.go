package program

import (
	"cmp"
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/maths/special"
)

// This file differentiates a graph in reverse mode (Linnainmaa 1976; Griewank and Walther 2008).
//
// A node's adjoint is the derivative of the output with respect to it. By the chain rule that is the sum, over the nodes that use it, of their adjoint times their slope.
// So one pass from the output back to the inputs gives the whole gradient. The adjoints are further nodes, which are compiled like any others.

// Slope returns the derivative of result = op(args) with respect to argument i, or nil if that is 0.
type Slope func(result *Node, args []*Node, i int) *Node

// WithSlope sets an operation's, and returns the operation.
func (op *Op) WithSlope(slope Slope) *Op {
	op.Slope = slope
	return op
}

// WithDerivative is WithSlope for y = op(x).
func (op *Op) WithDerivative(derivative func(x, y *Node) *Node) *Op {
	return op.WithSlope(func(y *Node, args []*Node, _ int) *Node { return derivative(args[0], y) })
}

// Flat is the Slope of a function that is constant between its jumps.
func Flat(*Node, []*Node, int) *Node { return nil }

// Differenced is a Slope for what has no formula, such as the tail of a gamma law in its shape. It takes central differences of the fourth order,
// over a step of 2⁻¹² of the argument, which gives about nine digits.
func Differenced(result *Node, args []*Node, i int) *Node {
	step := args[i].Abs().Times(0x1p-12).Where(args[i].Holds(), 0x1p-12)
	across := func(steps float64) *Node {
		up, down := slices.Clone(args), slices.Clone(args)
		up[i], down[i] = args[i].Add(step.Times(steps)), args[i].Sub(step.Times(steps))
		return result.op.Apply(up...).Sub(result.op.Apply(down...))
	}
	return across(1).Times(8).Sub(across(2)).Div(step.Times(12)).Where(args[i].Finite(), 0)
}

var opSloping = &Op{Name: "sloping", Kernel: func(dst []float64, args [][]float64) { copy(dst, args[0]) }, Slope: func(result *Node, _ []*Node, i int) *Node {
	if i == 0 {
		return nil
	}
	return result.Const(1)
}}

// Sloping returns x, with the derivatives of another node in place of its own.
func (x *Node) Sloping(as *Node) *Node { return opSloping.Apply(x, as) }

// Frozen returns x as if it were constant.
func (x *Node) Frozen() *Node { return x.Sloping(x.Const(0)) }

// NoSlope is the error for an operation that no gradient can pass through.
type NoSlope struct{ Operation string }

func (e NoSlope) Error() string { return e.Operation + " has no derivative" }

// adjoint is one with what is known of the way from its node to the output.
//
// A smooth function may have steps that are not: (t/k)^h at t = 0, or the CDF at an infinite cut point. The chain rule
// then meets 0 × ∞, where the true derivative is 0. So a term counts as 0 if its adjoint is 0, or if its slope is infinite:
// an argument is exactly at such a point with a probability above 0 only if it is stuck there, and so has no derivative to pass on.
type adjoint struct {
	*Node
	// absorbed says that the output may be finite although the node is not, as behind an exponential or in a branch that is not taken.
	absorbed bool
}

// times returns a term of the chain rule, with that guard.
func (a adjoint) times(slope *Node) *Node {
	switch {
	case slope.Is(-1):
		return a.Neg()
	case slope.knownFinite():
		return a.Mul(slope)
	}
	return opChainRule.Apply(a.Node, slope)
}

// timesFactor is times for the other factor of a product. If that is infinite so is the product, which needs no guard unless it is absorbed.
func (a adjoint) timesFactor(factor *Node) *Node {
	if a.absorbed {
		return a.times(factor)
	}
	return a.Mul(factor)
}

// knownFinite reports whether x is a finite constant, or a column of them.
func (x *Node) knownFinite() bool {
	if x.column {
		return !slices.ContainsFunc(x.Entries(), func(entry float64) bool { return !special.IsFinite(entry) })
	}
	return x.finiteConst()
}

// absorbs reports whether an operation may be finite at an argument that is not.
func (op *Op) absorbs() bool {
	return !slices.Contains([]*Op{opAdd, opSub, opNeg, opMul, opAddLogs, opSubLogs, opLog, opLog1p, opSqrt, opAbs, opSloping}, op)
}

type differentiation struct {
	adjoints map[*Node]adjoint
	// varies holds the nodes that depend on those of the gradient, and members the used ones of each group.
	varies  map[*Node]bool
	members map[*Node][]*Node
}

// Gradient returns the derivatives of x with respect to some nodes, which need not be inputs.
func (x *Node) Gradient(of []*Node) ([]*Node, error) {
	return x.gradient(of, func(*Node) bool { return false })
}

// gradient does not look behind a leaf.
func (x *Node) gradient(of []*Node, leaf func(*Node) bool) ([]*Node, error) {
	d := differentiation{map[*Node]adjoint{x: {Node: x.Const(1)}}, map[*Node]bool{}, map[*Node][]*Node{}}
	for _, node := range of {
		d.varies[node] = node.kind != constNode
	}
	order, _ := schedule([]*Node{x}, leaf)
	order = slices.DeleteFunc(order, leaf)
	for _, node := range order {
		if !node.truth && slices.ContainsFunc(node.args, func(arg *Node) bool { return d.varies[arg] }) {
			d.varies[node] = true
		}
	}
	for _, node := range slices.Backward(order) {
		a, reached := d.adjoints[node]
		switch {
		case node.kind == groupNode && d.members[node] != nil:
			if err := d.throughGroup(node); err != nil {
				return nil, err
			}
		case !reached || !d.varies[node] || node.args == nil:
		case node.kind == memberNode:
			d.members[node.args[0]] = append(d.members[node.args[0]], node)
		default:
			if err := d.through(node, a); err != nil {
				return nil, err
			}
		}
	}
	gradient := make([]*Node, len(of))
	for i, node := range of {
		gradient[i] = cmp.Or(d.adjoints[node].Node, x.Const(0))
	}
	return gradient, nil
}

// add gives a node one more term of its adjoint.
func (d *differentiation) add(to *Node, absorbed bool, term func() *Node) {
	if !d.varies[to] {
		return
	}
	if next, old := term(), d.adjoints[to]; next != nil && old.Node == nil {
		d.adjoints[to] = adjoint{next, absorbed}
	} else if next != nil {
		d.adjoints[to] = adjoint{old.Add(next), absorbed && old.absorbed}
	}
}

// through passes a node's adjoint on to its arguments.
func (d *differentiation) through(x *Node, a adjoint) error {
	args, zero := x.args, x.Const(0)
	// branch sends it to one of two nodes, by a condition. Beside a constant that marks a fault or a weight of 0, that need not be asked.
	branch := func(condition, yes, no *Node) {
		marks := func(x *Node) bool { return x.kind == constNode && !x.finiteConst() }
		if marks(yes) || marks(no) {
			d.add(yes, a.absorbed, func() *Node { return a.Node })
			d.add(no, a.absorbed, func() *Node { return a.Node })
			return
		}
		if a.absorbed { // within a branch that is not taken, the condition itself may be NaN
			condition = condition.And(a.Holds())
		}
		d.add(yes, true, func() *Node { return condition.Select(a.Node, zero) })
		d.add(no, true, func() *Node { return condition.Select(zero, a.Node) })
	}
	switch {
	case x.op == opSelect:
		branch(args[0], args[1], args[2])
	case x.op == opMask:
		branch(args[0], args[1], zero)
	case x.op == opMin:
		branch(args[0].LessEqual(args[1]), args[0], args[1])
	case x.op == opMax:
		branch(args[1].LessEqual(args[0]), args[0], args[1])
	case x.op.rescue != nil:
		d.throughRescue(x, a)
	case x.isSquare():
		d.add(args[0], a.absorbed, func() *Node { return adjoint{a.Times(2), a.absorbed}.timesFactor(args[0]) })
	case x.op == opMul:
		d.add(args[0], a.absorbed, func() *Node { return a.timesFactor(args[1]) })
		d.add(args[1], a.absorbed, func() *Node { return a.timesFactor(args[0]) })
	case x.op == opDiv && !a.absorbed:
		d.add(args[0], false, func() *Node { return a.Div(args[1]) })
		d.add(args[1], true, func() *Node { return a.Div(args[1]).Mul(x).Neg() })
	case x.op.Slope == nil:
		return NoSlope{x.op.Name}
	default:
		for i, arg := range args {
			d.add(arg, a.absorbed || x.op.absorbs(), func() *Node {
				if slope := x.op.Slope(x, args, i); slope != nil {
					return a.times(slope)
				}
				return nil
			})
		}
	}
	return nil
}

// throughGroup does that for all the results of one operation.
func (d *differentiation) throughGroup(group *Node) error {
	members, args, zero := d.members[group], group.args, group.Const(0)
	switch group.op.Name {
	case "order", "shuffle":
	case "sum_rows":
		return d.throughRows(group.op.sum, members[0])
	case "sort": // each value gets the adjoint of the place that it has gone to
		byPlace := slices.Repeat([]*Node{zero}, len(args))
		for _, member := range members {
			byPlace[member.input] = d.adjoints[member].Node
		}
		places := Order(Order(args))
		unsortable := places[0].IsNaN() // as it may be within a branch that is not taken
		for i, term := range Gather(byPlace, places) {
			d.add(args[i], true, func() *Node { return unsortable.Select(zero, term) })
		}
	case "gather":
		count := len(args) - int(group.input)
		for _, member := range members {
			for j, candidate := range args[:count] {
				d.add(candidate, true, func() *Node {
					chosen := args[count+int(member.input)].Equal(zero.Const(float64(j + 1)))
					return d.adjoints[member].Weigh(chosen)
				})
			}
		}
	default:
		return NoSlope{group.op.Name}
	}
	return nil
}

// each makes a Slope of one for each argument.
func each(slopes ...func(result *Node, args []*Node) *Node) Slope {
	return func(result *Node, args []*Node, i int) *Node { return slopes[i](result, args) }
}

func constant(c float64) func(*Node, []*Node) *Node {
	return func(result *Node, _ []*Node) *Node { return result.Const(c) }
}

// The slopes use the operations themselves, and so are set once those exist.
func init() { //nolint:gochecknoinits // an initializer could not refer back to its own variable
	other := func(_ *Node, args []*Node, i int) *Node { return args[1-i] }
	opAdd.Slope, opSub.Slope = each(constant(1), constant(1)), each(constant(1), constant(-1))
	opAddLogs.Slope, opSubLogs.Slope, opWeigh.Slope = opAdd.Slope, opSub.Slope, other
	opNeg.Slope, opFloor.Slope, opRound.Slope, opSign.Slope = each(constant(-1)), Flat, Flat, Flat
	opDiv.Slope = each(func(_ *Node, args []*Node) *Node { return args[1].Reciprocal() }, func(y *Node, args []*Node) *Node { return y.Div(args[1]).Neg() })
	opPow.Slope = each(
		func(_ *Node, args []*Node) *Node { return args[1].Weigh(args[0].Pow(args[1].Plus(-1))) },
		func(y *Node, args []*Node) *Node { return y.Weigh(args[0].Log()) },
	)
	opLogAddExp.Slope = func(y *Node, args []*Node, i int) *Node { return args[i].SubLog(y).Exp() }
	opAbs.WithDerivative(func(x, _ *Node) *Node { return x.Sign() })
	opSqrt.WithDerivative(func(_, y *Node) *Node { return y.Const(0.5).Div(y) })
	opExp.WithDerivative(func(_, y *Node) *Node { return y })
	opExpm1.WithDerivative(func(x, _ *Node) *Node { return x.Exp() })
	opLog.WithDerivative(func(x, _ *Node) *Node { return x.Reciprocal() })
	opLog1p.WithDerivative(func(x, _ *Node) *Node { return x.Plus(1).Reciprocal() })
	opLogistic.WithDerivative(func(x, y *Node) *Node { return y.Mul(x.Neg().Logistic()) })
	opLogLogistic.WithDerivative(func(x, _ *Node) *Node { return x.Neg().Logistic() })
}

// NormalDensity returns φ(x).
func (x *Node) NormalDensity() *Node {
	return x.Square().Times(-0.5).Exp().Times(1 / math.Sqrt(2*math.Pi))
}
