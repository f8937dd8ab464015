package schedule

import (
	"math"

	"github.com/mcrun/mcrun/internal/engine/program"
)

// This file joins a sum with a product or a square that nothing else uses, and passes constants as numbers in place of
// columns. So 2·x + 1 is one step that reads one column, and not two steps that read four. Products are still rounded
// before they are added, so no bit changes.
//
// Unlike shortcuts, these steps count in Program.Steps and Program.Lanes. A new pattern here would change how trials
// are cut into chunks, and so their last bits. It belongs in shortcut.go.

// call is how a node is computed: a kind of step, with the nodes that it reads.
type call struct {
	kind stepKind
	args []node
	coefficients
	// op, if set, takes the place of the node's own.
	op *program.Op
	// results are the nodes that it writes, if those are several.
	results []node
}

// literalCall computes a node by its own operation.
func literalCall(x node) call { return call{kind: opStep, args: x.Args()} }

// noShift is the shift that leaves every number as it is. It is −0, for adding +0 would turn −0 into +0.
var noShift = math.Copysign(0, -1)

// affineCall computes shift + scale·a.
func affineCall(a node, scale, shift float64) call {
	return call{kind: affineStep, args: []node{a}, coefficients: coefficients{scale: scale, shift: shift}}
}

// valueOf returns that of a constant.
func valueOf(constant node) float64 {
	value, _ := constant.Value()
	return value
}

// fusedCall computes a node together with the products and squares that only it uses.
func (g *subgraph) fusedCall(x node) call {
	if x.IsSquare() {
		return g.parabolaCall(x, 1, noShift)
	}
	c := g.linearCall(x)
	if c.kind == affineStep && c.args[0].IsSquare() && g.isFusible(c.args[0]) {
		return g.parabolaCall(c.args[0], c.scale, c.shift)
	}
	return c
}

// parabolaCall computes shift + scale·square, as in a normal log-density.
func (g *subgraph) parabolaCall(square node, scale, shift float64) call {
	base := square.Arg(0)
	centre := 0.0
	if g.isOnlySquared(base) {
		base, centre = g.asDistance(base)
	}
	return call{
		kind:         parabolaStep,
		args:         []node{base},
		coefficients: coefficients{scale: scale, shift: shift, centre: centre},
	}
}

// isOnlySquared reports whether x, which is squared, is an operation that nothing else uses.
func (g *subgraph) isOnlySquared(x node) bool {
	return x.Kind() == program.OpNode && g.users(x) == 2 && !g.isInput(x)
}

// asDistance writes x as ±(a − centre), for a use to which the sign does not matter. If x is no such sum, a is x
// itself.
func (g *subgraph) asDistance(x node) (a node, centre float64) {
	c := g.linearCall(x)
	if c.kind != affineStep || math.Abs(c.scale) != 1 {
		return x, 0
	}
	return c.args[0], -c.scale * c.shift
}

// linearCall joins sums and products.
func (g *subgraph) linearCall(x node) call {
	factor, scale, ok := g.asMultiple(x)
	if ok {
		return affineCall(factor, scale, noShift)
	}
	switch x.Op() {
	case program.OpMask:
		// A mask gives +0 where its guard is false. So does a product, once +0 is added to it.
		guard := x.Arg(0)
		value := x.Arg(1)
		if value.IsFiniteConst() && !value.Is(0) {
			return affineCall(guard, valueOf(value), 0)
		}
	case program.OpAdd, program.OpSub:
		first := signedTerm{x.Arg(0), 1}
		second := signedTerm{x.Arg(1), 1}
		if x.Op() == program.OpSub {
			second.sign = -1
		}
		if c, ok := g.sumCall(first, second); ok {
			return c
		}
		if c, ok := g.sumCall(second, first); ok {
			return c
		}
	}
	return literalCall(x)
}

// signedTerm is an argument of a sum or a difference.
type signedTerm struct {
	node node
	sign float64
}

// sumCall adds two terms in a step that also computes the first of them, or takes the other as a number.
func (g *subgraph) sumCall(term, other signedTerm) (c call, ok bool) {
	factor, scale, isMultiple := g.asMultiple(term.node)
	isMultiple = isMultiple && g.isFusible(term.node)

	switch {
	case other.node.IsConst() && isMultiple:
		return affineCall(factor, term.sign*scale, other.sign*valueOf(other.node)), true
	case other.node.IsConst():
		return affineCall(term.node, term.sign, other.sign*valueOf(other.node)), true
	case term.node.IsConst() || other.sign < 0:
		return call{}, false
	case isMultiple:
		args := []node{other.node, factor}
		return call{kind: addScaledStep, args: args, coefficients: coefficients{scale: term.sign * scale}}, true
	case term.sign > 0 && g.isFusibleOp(term.node, program.OpMul):
		return call{kind: mulAddStep, args: []node{term.node.Arg(0), term.node.Arg(1), other.node}}, true
	}
	return call{}, false
}

// asMultiple writes x as scale·factor, if that gives the same bits.
func (g *subgraph) asMultiple(x node) (factor node, scale float64, ok bool) {
	factor, scale, ok = x.ConstantFactor()
	if ok && g.isFusibleOp(factor, program.OpNeg) {
		return factor.Arg(0), -scale, true
	}
	return factor, scale, ok
}
