package program

import (
	"math"
	"slices"
	"sync"

	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/vec"
)

// At x = 800, exp(x) * dnorm(x) is ∞ × 0 in floating point, though its logarithm is plain. This file rescues such a
// value: beside the ordinary way to it, it builds a careful way, which goes through logarithms.
//
// The careful way is compiled apart. It runs only for blocks in which the ordinary way has failed, and counts only in
// the lanes where it has. So the other samples keep their bits and their speed.

const (
	// maxRescuedNodes are followed for one value. A larger formula is not rescued.
	maxRescuedNodes = 2000
	// maxRescueInputs bounds the columns that the ordinary program must keep alive for the careful way.
	maxRescueInputs = 32
	// leastLogGap is how far the logarithms of two numbers must be apart for their difference to have enough digits.
	leastLogGap = 1e-6
)

// Rescued returns x, computed from logarithms wherever it has been lost to an overflow on the way.
// overflows is the condition that a part of x overflows, or nil if none is likely to.
func (x *Node) Rescued() (rescued, overflows *Node) {
	if x.kind != OpNode || x.hazards == 0 {
		return x, nil
	}
	r := &rescue{
		root:      x,
		values:    map[*Node]*Node{},
		logs:      map[*Node]signedLog{},
		overflows: x.graph.Truth(false),
	}
	x.graph.rescuing = true
	r.value(x)
	x.graph.rescuing = false
	if r.tooLarge() {
		return x, nil
	}
	return r.withFallback(x), r.overflows
}

// isRescue reports whether x is its first argument, except where that has failed.
func (x *Node) isRescue() bool { return x.op != nil && x.op.rescue != nil }

// rescue builds the careful way to one node, its root.
type rescue struct {
	root *Node
	// values and logs have the careful forms of the nodes that have been followed, which may be shared.
	values   map[*Node]*Node
	logs     map[*Node]signedLog
	followed int
	// overflows is the condition that one of those nodes overflows.
	overflows *Node
}

// carefulWay is a value computed from logarithms. Its inputs are the further arguments of the operation that falls back
// on it.
type carefulWay struct {
	value  *Node
	inputs []*Node
}

func (r *rescue) tooLarge() bool { return r.followed > maxRescuedNodes }

// withFallback returns x, with its careful value where it has failed. A condition among its factors stays in sight.
func (r *rescue) withFallback(x *Node) *Node {
	_, isIndicator := x.Indicator()
	switch {
	case !x.hazards.has(falselyNonFinite):
		return x
	case x.op == OpMask:
		return mask(r.withFallback(x.args[0]), r.withFallback(x.args[1]))
	case x.op == OpSelect && isIndicator:
		return r.withFallback(x.args[0]).Select(x.args[1], x.args[2])
	}

	// The careful way starts from values that the ordinary one has at hand or, if those are many, from the inputs.
	careful := []*Node{r.value(x)}
	inputs := Leaves(careful, r.isAtHand)
	if len(inputs) > maxRescueInputs {
		inputs = Leaves(careful, isSupplied)
	}
	if len(inputs) > maxRescueInputs {
		return x
	}

	zeroFails := x.hazards.has(falselyZero) && !x.isCondition
	op := &Op{
		Name:           "rescue",
		Kernel:         fallbackKernel(x.graph.backend.ForBlocks(careful, inputs), zeroFails),
		givesCondition: x.isCondition,
		rescue:         &carefulWay{value: careful[0], inputs: inputs},
	}
	return op.Apply(slices.Concat([]*Node{x}, inputs)...)
}

// isAtHand reports whether x may be a part of the ordinary way.
func (r *rescue) isAtHand(x *Node) bool { return x.id <= r.root.id && !x.IsConst() && !x.careful }

// isSupplied reports whether x cannot be computed again, or only by running a loop again.
func isSupplied(x *Node) bool {
	return x.kind == InputNode || x.kind == ParameterNode || x.isLoopResult()
}

var scratchColumns = sync.Pool{New: func() any { return new([]float64) }}

// fallbackKernel returns the kernel that passes on its first argument, but calls careful with the others for the values
// that have failed: those that are not finite and, if zeroFails, those that are 0.
func fallbackKernel(careful BlockFunc, zeroFails bool) Kernel {
	return func(dst []float64, args [][]float64) {
		// One quick pass clears most blocks: their sum is finite only if every value is.
		ordinary := args[0][:len(dst)]
		sum, _, nonZero := vec.SumAndSquares(ordinary)
		if special.IsFinite(sum) && (!zeroFails || int(nonZero) == len(ordinary)) {
			if len(dst) > 0 && &dst[0] != &ordinary[0] {
				copy(dst, ordinary)
			}
			return
		}

		scratch := scratchColumns.Get().(*[]float64)
		defer scratchColumns.Put(scratch)
		*scratch = resized(*scratch, len(dst))
		careful([][]float64{*scratch}, args[1:])
		for i, recovered := range *scratch {
			value := ordinary[i]
			failed := !special.IsFinite(value) || zeroFails && value == 0
			if failed && !math.IsNaN(recovered) {
				value = recovered
			}
			dst[i] = value
		}
	}
}

// value returns the careful value of x.
func (r *rescue) value(x *Node) *Node {
	if x.kind != OpNode || x.hazards == 0 || r.tooLarge() {
		return x
	}
	if r.values[x] == nil {
		r.followed++
		r.values[x] = r.newValue(x)
	}
	return r.values[x]
}

func (r *rescue) newValue(x *Node) *Node {
	if x.op == OpLog && x.args[0].mayLeaveRange() {
		parts := r.log(x.args[0])
		return parts.logAbs.Where(parts.sign.Negative().Not(), math.NaN())
	}
	if x.hazards.has(leavesRange) && x.hazards.has(falselyNonFinite) && !x.op.leavesRange() {
		return r.log(x).value()
	}

	args := mapNodes(x.args, r.value)
	if x.op.leavesRange() && x.op != OpLogistic {
		// At an argument of 0 or ∞, an infinite result is the true one.
		infinite := x.Abs().Equal(x.Const(math.Inf(1)))
		overflows := infinite.And(x.args[0].Finite()).And(x.args[0].Holds())
		r.overflows = r.overflows.Or(overflows)
	}
	return x.withArgs(args)
}

// log returns the careful logarithm of x. It is NaN where that is not known.
func (r *rescue) log(x *Node) signedLog {
	if r.tooLarge() {
		return signedLog{x, x} // anything will do, for it is thrown away
	}
	if r.logs[x].sign == nil {
		r.followed++
		r.logs[x] = r.newLog(x)
	}
	return r.logs[x]
}

func (r *rescue) newLog(x *Node) signedLog {
	one := x.Const(1)
	switch {
	case x.hasLog || x.isCondition:
		return x.signedLog()
	case x.op.leavesRange():
		return r.logOfFunction(x)
	case x.op == OpMul, x.op == OpDiv, x.op == OpMask:
		return r.logOfProduct(x)
	case !x.mayLeaveRange():
		return r.logOfOrdinary(x)
	case x.op == OpSelect:
		condition := r.value(x.args[0])
		yes := r.log(x.args[1])
		no := r.log(x.args[2])
		return signedLog{condition.Select(yes.logAbs, no.logAbs), condition.Select(yes.sign, no.sign)}
	}

	a := r.log(x.args[0])
	switch x.op {
	case OpNeg:
		return signedLog{a.logAbs, a.sign.Neg()}
	case OpAbs:
		return signedLog{a.logAbsOrNaN(), one}
	case OpSqrt:
		return a.sqrt()
	}

	// Of the operations that hazardsOf lets leave the range, only sums and differences are left.
	b := r.log(x.args[1])
	if x.op == OpSub {
		b.sign = b.sign.Neg()
	}
	return a.plus(b)
}

// logOfProduct is log for a product, a quotient or a mask.
func (r *rescue) logOfProduct(x *Node) signedLog {
	a := r.log(x.args[0])
	b := r.log(x.args[1])
	if x.op == OpMask {
		guard := x.args[0]
		return signedLog{a.logAbs.AddLog(b.logAbs), guard.Select(b.sign, x.Const(1))}
	}
	if x.op == OpDiv {
		b.logAbs = b.logAbs.Neg()
	}
	return a.times(b)
}

// logOfOrdinary is log for a node that is not expected to leave the range.
func (r *rescue) logOfOrdinary(x *Node) signedLog {
	value := r.value(x)
	parts := signedLogOfValue(value)
	if !x.givesExactZero() {
		// A 0 may only have underflowed, as that of 1 − tanh(x) does. Its logarithm is then not known.
		parts.logAbs = parts.logAbs.Where(value.Holds(), math.NaN())
	}
	return parts
}

// givesExactZero reports whether x is truly 0 wherever it is so in floating point.
func (x *Node) givesExactZero() bool {
	switch x.op {
	case OpMax, OpMin, OpFloor, OpRound, OpSign, OpSelect:
		return true
	}
	return x.IsConst()
}

// logOfFunction is log for an operation that leaves the range.
func (r *rescue) logOfFunction(x *Node) signedLog {
	value := r.value(x)
	first := r.value(x.args[0])
	switch {
	case x.op == OpPow:
		base := r.log(x.args[0])
		exponent := r.value(x.args[1])
		return signedLog{exponent.Weigh(base.logAbs), base.sign.Pow(exponent)}
	case x.op.FarLog != nil:
		overflowed := value.Finite().Not()
		underflowed := value.Holds().Not().And(first.Holds())
		far := overflowed.Or(underflowed)
		return signedLog{far.Select(x.op.FarLog(first), OpLog.Apply(value.Abs())), signOf(value)}
	case value.kind != OpNode:
		return value.signedLog()
	}
	parts, _ := signedLogOfOperation(x.op, value.args, value)
	return parts
}

// plus adds two numbers of any sign. Where they nearly cancel, the logarithms have too few digits, and the result is
// NaN.
func (s signedLog) plus(other signedLog) signedLog {
	// log(eᵃ − eᵇ) = a + log(1 − exp(−(a − b))), where a is the greater.
	greater := s.logAbs.Max(other.logAbs)
	gap := s.logAbs.Sub(other.logAbs).Abs()
	logOfDifference := greater.Add(gap.Neg().Expm1().Neg().Log())
	logOfDifference = logOfDifference.Where(gap.Greater(gap.Const(leastLogGap)), math.NaN())

	sameSign := s.sign.Equal(other.sign)
	return signedLog{
		logAbs: sameSign.Select(s.logAbs.LogAddExp(other.logAbs), logOfDifference),
		sign:   s.logAbs.Less(other.logAbs).Select(other.sign, s.sign),
	}
}
