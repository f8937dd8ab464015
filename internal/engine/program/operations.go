package program

import "github.com/mcrun/mcrun/internal/maths/vec"

// The operations that this package builds with, and that the schedule recognizes. To apply one, use the method of Node
// with the same name, which may know a simpler form. Their derivatives are in slopes.go.

// Arithmetic.
var (
	OpAdd   = Binary("add", vec.Add)
	OpSub   = Binary("sub", vec.Sub)
	OpMul   = Binary("mul", vec.Mul)
	OpDiv   = Binary("div", vec.Div)
	OpMin   = Binary("min", vec.Min)
	OpMax   = Binary("max", vec.Max)
	OpNeg   = Unary("neg", vec.Neg)
	OpAbs   = Unary("abs", vec.Abs)
	OpSqrt  = Unary("sqrt", vec.Sqrt)
	OpFloor = Unary("floor", vec.Floor)
	OpRound = Unary("round", vec.Round)
	OpSign  = Unary("sign", vec.Sign)
)

// Exponentials and logarithms.
var (
	OpExp         = Unary("exp", vec.Exp)
	OpLog         = Unary("log", vec.Log)
	OpExpm1       = newExpm1()
	OpLog1p       = Unary("log1p", vec.Log1p)
	OpPow         = Binary("pow", vec.Pow)
	OpLogistic    = Unary("logistic", vec.Logistic).WithinUnit()
	OpLogLogistic = Unary("log_logistic", vec.LogLogistic)
	OpLogAddExp   = Binary("log_add_exp", vec.LogAddExp)
)

// Arithmetic in which a weight of 0 wins over an infinity or a NaN.
var (
	OpAddLogs = Binary("add_logs", vec.AddLogs)
	OpSubLogs = Binary("sub_logs", vec.SubLogs)
	OpWeigh   = Binary("weigh", vec.Weigh)
	// OpMask is OpWeigh with a condition for its first argument. See [Node.Mul].
	OpMask = Binary("mask", vec.Weigh)
	// OpChainRule is a term of the chain rule. See gradient.go.
	OpChainRule = Binary("chain_rule", vec.ChainRule)
)

// Conditions, and the choice by one.
var (
	OpLess      = Binary("less", vec.Less).asCondition()
	OpLessEqual = Binary("less_equal", vec.LessEqual).asCondition()
	OpEqual     = Binary("equal", vec.Equal).asCondition()
	OpNot       = Unary("not", vec.Not).asCondition()
	OpAnd       = Binary("and", vec.And).asCondition()
	OpOr        = Binary("or", vec.Or).asCondition()
	OpIsNaN     = Unary("is_nan", vec.IsNaN).asCondition()
	OpSelect    = Ternary("select", vec.Select)
)

func newExpm1() *Op {
	op := Unary("expm1", vec.Expm1)
	// Where eˣ − 1 overflows, its logarithm is x.
	op.FarLog = func(x *Node) *Node { return x }
	return op
}
