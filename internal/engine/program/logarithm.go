package program

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/maths/special"
)

// A likelihood written as a product of a thousand densities underflows, and a
// factorial in it overflows, while the sum of their logarithms does neither.
// This file takes logarithms by the structure of a value and not from the value.

// Log returns the natural logarithm. If a factor of x is one that runs out of
// range easily, such as an exponential, it goes by LogOfProduct.
func (x *Node) Log() *Node {
	if x.ranging(5) {
		return x.LogOfProduct()
	}
	return opLog.Apply(x)
}

func (x *Node) ranging(depth int) bool {
	switch {
	case x.hasLog || x.op != nil && x.op.LogAbs != nil:
		return true
	case depth > 0 && (x.op == opMul || x.op == opDiv):
		return x.args[0].ranging(depth-1) || x.args[1].ranging(depth-1)
	case depth > 0 && (x.op == opSqrt || x.op == opPow):
		return x.args[0].ranging(depth - 1)
	case depth > 0 && x.op == opAdd && x.plainlyPositive(depth): // as in log(1 + exp(x))
		x.graph.noteRewrite()
		return x.args[0].ranging(depth-1) || x.args[1].ranging(depth-1)
	}
	return x.op == opExp || x.op == opLogistic
}

// plainlyPositive reports whether x is a short sum or product of exponentials and positive constants.
func (x *Node) plainlyPositive(depth int) bool {
	switch {
	case x.kind == constNode:
		return x.value > 0
	case depth > 0 && (x.op == opAdd || x.op == opMul || x.op == opDiv):
		return x.args[0].plainlyPositive(depth-1) && x.args[1].plainlyPositive(depth-1)
	}
	return x.op == opExp
}

// Log1p returns log(1 + x).
func (x *Node) Log1p() *Node {
	if x.op == opNeg && x.args[0].exactComplement() != nil {
		return x.args[0].Complement().Log()
	}
	if x.op == opExp {
		x.graph.noteRewrite()
		return x.Const(0).LogAddExp(x.args[0])
	}
	return opLog1p.Apply(x)
}

// LogAddExp returns log(eˣ + eʸ).
func (x *Node) LogAddExp(y *Node) *Node {
	if x.Is(math.Inf(-1)) {
		return y
	}
	return opLogAddExp.Apply(x, y)
}

// PositiveInLogs is the condition 0 < x < ∞, which holds also where x has only
// underflowed or overflowed, as a draw from a vague gamma prior does.
func (x *Node) PositiveInLogs() *Node {
	if x.kind == constNode || !x.ranging(5) {
		return x.Positive().And(x.Finite())
	}
	return x.Log().IsNaN().Not().And(x.Log().Finite())
}

// LogOfProduct returns log x, taken factor by factor. Like Log, it is NaN where x is negative.
func (x *Node) LogOfProduct() *Node {
	parts := x.splitLog()
	if parts.logAbs.op == opLog && parts.logAbs.args[0].op == opAbs && parts.logAbs.args[0].args[0] == x {
		return opLog.Apply(x) // x has no factors
	}
	valid := parts.sign.Negative().Not()
	if !valid.Is(1) {
		valid = valid.Or(parts.logAbs.Equal(x.Const(math.Inf(-1))))
	}
	return parts.logAbs.Where(valid, math.NaN())
}

// probability holds better ways to the logarithm and the complement of a probability than through its value.
type probability struct{ log, complement func() *Node }

// AsProbability returns x, and records those ways. They are taken only if asked for.
func (x *Node) AsProbability(log, complement func() *Node) *Node {
	switch g := x.graph; {
	case x.kind != constNode:
		x.hasLog, g.probabilities[x] = true, &probability{log, complement}
	case x.value < special.SmallestNormal:
		return g.outOfRange(x.value, signedLog{log(), x.Const(1)})
	}
	return x
}

// exactComplement returns 1 − x if there is a way to it that does not cancel, and otherwise nil.
func (x *Node) exactComplement() *Node {
	if x.op == opLogistic {
		return x.args[0].Neg().Logistic()
	}
	if known := x.graph.probabilities[x]; x.hasLog && known != nil {
		return once(&known.complement)
	}
	return nil
}

// once calls *f, which is nil meanwhile in case it comes back to ask the same. It returns nil if *f is.
func once(f *func() *Node) *Node {
	build := *f
	if build == nil {
		return nil
	}
	*f = nil
	built := build()
	*f = func() *Node { return built }
	return built
}

// signedLog stands for sign·exp(logAbs).
type signedLog struct{ logAbs, sign *Node }

// whereDefined returns logAbs for a use that drops the sign. Of the root of a negative number, only the sign says that it is NaN.
func (s signedLog) whereDefined() *Node {
	if !s.sign.takesRoot(5) {
		return s.logAbs
	}
	isZero := s.logAbs.Equal(s.logAbs.Const(math.Inf(-1)))
	return s.logAbs.Where(s.sign.IsNaN().Not().Or(isZero), math.NaN())
}

// takesRoot reports whether a sign may be that of a root. If it lies too deep to tell, it may.
func (x *Node) takesRoot(depth int) bool {
	if x.op == opMul {
		return depth == 0 || x.args[0].takesRoot(depth-1) || x.args[1].takesRoot(depth-1)
	}
	return x.op == opSqrt || x.op == opPow || x.kind == constNode && math.IsNaN(x.value)
}

// outOfRange returns a constant that has underflowed or overflowed, but keeps its logarithm.
func (g *Graph) outOfRange(value float64, parts signedLog) *Node {
	if !parts.logAbs.finiteConst() || !parts.sign.finiteConst() {
		return g.Const(value)
	}
	node := g.add(Node{kind: constNode, value: value, hasLog: true})
	g.logs[node] = parts
	return node
}

func inRange(x float64) bool { return math.Abs(x) >= special.SmallestNormal && special.IsFinite(x) }

// folded returns the constant that op has given.
func (g *Graph) folded(op *Op, args []*Node, value float64) *Node {
	if op.truth || inRange(value) || g.splitting {
		return g.constant(value, op.truth)
	}
	for _, arg := range args {
		if !inRange(arg.value) && !arg.hasLog {
			return g.Const(value) // a true 0 or infinity
		}
	}
	g.splitting = true // logarithms of logarithms are of no use
	defer func() { g.splitting = false }()
	if parts, ok := splitOperation(op, args, g.Const(value)); ok {
		// Factors that are out of range may have a product that is not, as exp(800) and exp(-799) have.
		if whole := parts.sign.value * special.Exp(parts.logAbs.value); inRange(whole) {
			return g.Const(whole)
		}
		return g.outOfRange(value, parts)
	}
	return g.Const(value)
}

// splitLog remembers the nodes that it has split, which may be shared. It splits
// the factors first, with its own stack, because a product may be a million deep.
func (x *Node) splitLog() signedLog {
	unsplit := func(node *Node) bool { return x.graph.logs[node].logAbs == nil }
	for stack := []*Node{x}; unsplit(x); {
		top := stack[len(stack)-1]
		if i := slices.IndexFunc(top.factors(), unsplit); i >= 0 {
			stack = append(stack, top.args[i])
			continue
		}
		x.graph.logs[top], stack = top.splitAlone(), stack[:len(stack)-1]
	}
	return x.graph.logs[x]
}

// factors returns the arguments whose logarithms that of x is made of.
func (x *Node) factors() []*Node {
	if x.hasLog {
		return nil
	}
	return x.args[:factorCount(x.op)]
}

func factorCount(op *Op) int {
	switch op {
	case opMul, opDiv, opMask, opAdd:
		return 2
	case opPow, opSqrt:
		return 1
	}
	return 0
}

func (x *Node) splitAlone() (parts signedLog) {
	var ok bool
	if known := x.graph.probabilities[x]; known != nil && known.log != nil {
		parts = signedLog{once(&known.log), x.Const(1)}
	} else if x.truth {
		parts = signedLog{x.Const(0).Where(x, math.Inf(-1)), x.Const(1)}
	} else if parts, ok = splitOperation(x.op, x.args, x); !ok {
		parts = signedLog{opLog.Apply(x.Abs()), signOf(x)}
	}
	return parts
}

func signOf(x *Node) *Node { return x.Negative().Select(x.Const(-1), x.Const(1)) }

// splitOperation splits result, which is op(args), if the operation allows.
func splitOperation(op *Op, args []*Node, result *Node) (parts signedLog, ok bool) {
	one := result.Const(1)
	switch {
	case op == nil:
		return parts, false
	case op.LogAbs != nil:
		return signedLog{op.LogAbs(args...), signOf(result)}, true
	case op == opExp:
		return signedLog{args[0], one}, true
	case op == opLogistic:
		return signedLog{opLogLogistic.Apply(args[0]), one}, true
	case factorCount(op) == 0:
		return parts, false
	}
	a := args[0].splitLog()
	switch op {
	case opSqrt:
		return signedLog{a.logAbs.Times(0.5), a.sign.Sqrt()}, true
	case opPow:
		if !a.sign.Is(1) {
			a.sign = a.sign.Pow(args[1]) // NaN for a root of a negative number
		}
		return signedLog{args[1].Weigh(a.logAbs), a.sign}, true
	}
	switch b := args[1].splitLog(); {
	case op == opAdd && a.sign.Is(1) && b.sign.Is(1):
		return signedLog{a.logAbs.LogAddExp(b.logAbs), one}, true
	case op == opMul && args[0] == args[1]:
		return signedLog{a.whereDefined().Add(a.whereDefined()), one}, true
	case op == opMul:
		return signedLog{a.logAbs.Add(b.logAbs), a.sign.Mul(b.sign)}, true
	case op == opDiv:
		return signedLog{a.logAbs.Sub(b.logAbs), a.sign.Mul(b.sign)}, true
	case op == opMask:
		return signedLog{a.logAbs.AddLog(b.logAbs), b.sign}, true
	}
	return parts, false
}

// SignedLogPart returns log |x| where x has that sign, and −∞ where it has not.
func (x *Node) SignedLogPart(sign float64) *Node {
	x, _ = x.Rescued()
	return x.Times(sign).Max(x.Const(0)).Log()
}
