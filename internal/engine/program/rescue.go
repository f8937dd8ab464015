package program

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/vec"
)

// At x = 800, exp(x) * dnorm(x) is ∞ × 0 in floating point, though its logarithm is plain.
// This file computes such a value again from logarithms. It does so only for the samples
// in which the ordinary way has failed, so the others keep their bits and their speed.

const (
	// A rescue follows at most maxRescuedNodes, and keeps at most maxRescueInputs columns alive.
	maxRescuedNodes, maxRescueInputs = 2000, 32
)

// hazards are the ways in which the range of float64 may spoil a node.
type hazards uint8

const (
	ranges   hazards = 1 << iota // it may overflow or underflow for ordinary arguments
	spoils                       // it may be infinite or NaN only because a part has done so
	vanishes                     // it may be 0 only because a divisor has overflowed
)

// leaves reports whether an operation leaves the range of float64 for ordinary arguments.
func (op *Op) leaves() bool {
	return op == opExp || op == opPow || op == opLogistic || op != nil && (op.LogAbs != nil || op.FarLog != nil)
}

func (x *Node) mayRange() bool { return x.hazards&ranges != 0 || x.hasLog }

func hazardsOf(op *Op, args []*Node) (h hazards) {
	ranging := 0
	for _, arg := range args {
		if h |= arg.hazards &^ ranges; arg.mayRange() {
			ranging++
		}
	}
	switch {
	case op.leaves():
		return h | ranges
	case ranging == 0:
	case op == opDiv && args[1].mayRange(), op == opMul && (args[0].kind == constNode && args[0].hasLog || args[1].kind == constNode && args[1].hasLog):
		return h | ranges | spoils | vanishes
	case op == opMul && args[0] != args[1] && (ranging == 2 || args[0].op == opMax || args[1].op == opMax):
		return h | ranges | spoils
	case op == opLog:
		return h | spoils
	case slices.Contains([]*Op{opMul, opDiv, opAdd, opSub, opNeg, opAbs, opSqrt, opSelect, opMask}, op):
		return h | ranges
	}
	return h
}

// Rescued returns x, computed from logarithms wherever it has been lost to an overflow on the way.
// overflows is the condition that a part of x overflows, or nil if none is likely to.
func (x *Node) Rescued() (rescued, overflows *Node) {
	if x.kind != opNode || x.hazards == 0 {
		return x, nil
	}
	r := &rescue{newest: x.id, values: map[*Node]*Node{}, logs: map[*Node]signedLog{}, overflows: x.graph.Truth(false)}
	x.graph.rescuing = true
	r.value(x)
	x.graph.rescuing = false
	if r.followed > maxRescuedNodes {
		return x, nil
	}
	return r.guard(x), r.overflows
}

// rescue builds the careful way to a node, which remains apart from the program that is usually run.
type rescue struct {
	newest    int32 // of the nodes of the ordinary way
	values    map[*Node]*Node
	logs      map[*Node]signedLog
	overflows *Node
	followed  int
}

// carefulWay is a value computed from logarithms. Its inputs are the further arguments of the operation that falls back on it.
type carefulWay struct {
	value  *Node
	inputs []*Node
}

// guard returns x with its careful value where it has failed. A condition among its factors stays in sight.
func (r *rescue) guard(x *Node) *Node {
	_, indicator := x.Indicator()
	switch {
	case x.hazards&spoils == 0:
		return x
	case x.op == opMask:
		return mask(r.guard(x.args[0]), r.guard(x.args[1]))
	case x.op == opSelect && indicator:
		return r.guard(x.args[0]).Select(x.args[1], x.args[2])
	}
	// The careful way starts from values that the ordinary one has at hand or, if those are many, from the inputs.
	careful := r.value(x)
	for _, given := range []func(*Node) bool{
		func(node *Node) bool { return node.id <= r.newest && node.kind != constNode && !node.careful },
		func(node *Node) bool { return node.kind == inputNode || node.kind == parameterNode || node.fromLoop() },
	} {
		order, _ := schedule([]*Node{careful}, given)
		if inputs := slices.DeleteFunc(order, func(node *Node) bool { return !given(node) }); len(inputs) <= maxRescueInputs {
			f := &Function{program: compile([]*Node{careful}, 0, func(node *Node) (int, bool) { return slices.Index(inputs, node), given(node) })}
			op := &Op{Name: "rescue", Kernel: retry(f, x.hazards&vanishes != 0 && !x.truth), truth: x.truth, rescue: &carefulWay{careful, inputs}}
			return op.Apply(append([]*Node{x}, inputs...)...)
		}
	}
	return x
}

// retry returns the kernel that passes on its first argument, but calls careful with the others for the values that have failed.
func retry(careful *Function, zeroFails bool) Kernel {
	return func(dst []float64, args [][]float64) {
		plain := args[0][:len(dst)]
		if sum, _, nonZero := vec.SumAndSquares(plain); special.IsFinite(sum) && (!zeroFails || int(nonZero) == len(plain)) {
			if len(dst) > 0 && &dst[0] != &plain[0] {
				copy(dst, plain)
			}
			return
		}
		scratch := lanePool.Get().(*[]float64)
		defer lanePool.Put(scratch)
		*scratch = append((*scratch)[:0], plain...)
		careful.Call([][]float64{*scratch}, args[1:])
		for i, again := range *scratch {
			if dst[i] = plain[i]; (!special.IsFinite(plain[i]) || zeroFails && plain[i] == 0) && !math.IsNaN(again) {
				dst[i] = again
			}
		}
	}
}

// value returns the careful value of x.
func (r *rescue) value(x *Node) *Node {
	if x.kind != opNode || x.hazards == 0 || r.followed > maxRescuedNodes {
		return x
	}
	if r.values[x] == nil {
		r.followed++
		r.values[x] = r.valueAfresh(x)
	}
	return r.values[x]
}

func (r *rescue) valueAfresh(x *Node) *Node {
	switch {
	case x.op == opLog && x.args[0].mayRange():
		parts := r.log(x.args[0])
		return parts.logAbs.Where(parts.sign.Negative().Not(), math.NaN())
	case x.hazards&ranges != 0 && x.hazards&spoils != 0 && !x.op.leaves():
		parts := r.log(x)
		return opMul.Apply(parts.sign, parts.logAbs.Exp())
	}
	args := make([]*Node, len(x.args))
	for i, arg := range x.args {
		args[i] = r.value(arg)
	}
	if x.op.leaves() && x.op != opLogistic {
		r.overflows = r.overflows.Or(x.Abs().Equal(x.Const(math.Inf(1))).And(x.args[0].Finite()).And(x.args[0].Holds()))
	}
	if slices.Equal(args, x.args) {
		return x
	}
	return x.op.Apply(args...)
}

// log returns the careful logarithm of x. It is NaN where that is not known.
func (r *rescue) log(x *Node) signedLog {
	if r.followed > maxRescuedNodes {
		return signedLog{x, x}
	}
	if r.logs[x].sign == nil {
		r.followed++
		r.logs[x] = r.logAfresh(x)
	}
	return r.logs[x]
}

func (r *rescue) logAfresh(x *Node) signedLog {
	one := x.Const(1)
	switch {
	case x.hasLog || x.truth:
		return x.splitLog()
	case x.op.leaves():
		return r.logOfFunction(x)
	case x.op == opMul, x.op == opDiv, x.op == opMask:
		a, b := r.log(x.args[0]), r.log(x.args[1])
		if x.op == opDiv {
			b.logAbs = b.logAbs.Neg()
		}
		if x.op == opMask {
			return signedLog{a.logAbs.AddLog(b.logAbs), x.args[0].Select(b.sign, one)}
		}
		return signedLog{a.logAbs.Add(b.logAbs), a.sign.Mul(b.sign)}
	case !x.mayRange():
		// A function that gives 0 may only have underflowed, as 1 − tanh(x) does, unless it is one that gives 0 exactly.
		value := r.value(x)
		parts := signedLog{opLog.Apply(value.Abs()), signOf(value)}
		if x.kind != constNode && !slices.Contains([]*Op{opMax, opMin, opFloor, opRound, opSign, opSelect}, x.op) {
			parts.logAbs = parts.logAbs.Where(value.Holds(), math.NaN())
		}
		return parts
	case x.op == opSelect:
		condition, yes, no := r.value(x.args[0]), r.log(x.args[1]), r.log(x.args[2])
		return signedLog{condition.Select(yes.logAbs, no.logAbs), condition.Select(yes.sign, no.sign)}
	}
	a := r.log(x.args[0])
	switch x.op {
	case opNeg:
		return signedLog{a.logAbs, a.sign.Neg()}
	case opAbs:
		return signedLog{a.whereDefined(), one}
	case opSqrt:
		return signedLog{a.logAbs.Times(0.5), a.sign.Sqrt()}
	}
	b := r.log(x.args[1])
	if x.op == opSub {
		b.sign = b.sign.Neg()
	}
	return a.plus(b)
}

// logOfFunction is log for an operation that leaves the range.
func (r *rescue) logOfFunction(x *Node) signedLog {
	value, first := r.value(x), r.value(x.args[0])
	switch {
	case x.op == opPow:
		base, power := r.log(x.args[0]), r.value(x.args[1])
		return signedLog{power.Weigh(base.logAbs), base.sign.Pow(power)}
	case x.op.FarLog != nil:
		far := value.Finite().Not().Or(value.Holds().Not().And(first.Holds()))
		return signedLog{far.Select(x.op.FarLog(first), opLog.Apply(value.Abs())), signOf(value)}
	case value.kind != opNode:
		return value.splitLog()
	}
	parts, _ := splitOperation(x.op, value.args, value)
	return parts
}

// plus adds two numbers. Where they cancel to under a millionth, the logarithms have too few digits, and the result is NaN.
func (a signedLog) plus(b signedLog) signedLog {
	larger, gap := a.logAbs.Max(b.logAbs), a.logAbs.Sub(b.logAbs).Abs()
	difference := larger.Add(gap.Neg().Expm1().Neg().Log()).Where(gap.Greater(gap.Const(1e-6)), math.NaN())
	return signedLog{a.sign.Equal(b.sign).Select(a.logAbs.LogAddExp(b.logAbs), difference), a.logAbs.Less(b.logAbs).Select(b.sign, a.sign)}
}
