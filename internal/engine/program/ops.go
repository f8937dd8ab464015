package program

import (
	"github.com/mcrun/mcrun/internal/maths/vec"
)

// Unary makes an operation of a kernel.
func Unary(name string, kernel func(dst, a []float64)) *Op {
	return &Op{Name: name, vector: true, Kernel: func(dst []float64, args [][]float64) { kernel(dst, args[0]) }}
}

// Binary makes an operation of a kernel of two arguments.
func Binary(name string, kernel func(dst, a, b []float64)) *Op {
	return &Op{Name: name, vector: true, Kernel: func(dst []float64, args [][]float64) { kernel(dst, args[0], args[1]) }}
}

// Ternary makes an operation of a kernel of three arguments.
func Ternary(name string, kernel func(dst, a, b, c []float64)) *Op {
	return &Op{Name: name, vector: true, Kernel: func(dst []float64, args [][]float64) { kernel(dst, args[0], args[1], args[2]) }}
}

// Quaternary makes an operation of a kernel of four arguments.
func Quaternary(name string, kernel func(dst, a, b, c, d []float64)) *Op {
	return &Op{Name: name, vector: true, Kernel: func(dst []float64, args [][]float64) { kernel(dst, args[0], args[1], args[2], args[3]) }}
}

func logical(op *Op) *Op {
	op.truth = true
	return op
}

func laneByLane(op *Op) *Op {
	op.vector = false
	return op
}

// Map1 makes an operation of a scalar function.
func Map1(name string, f func(a float64) float64) *Op {
	return laneByLane(Unary(name, func(dst, a []float64) {
		for i, x := range a[:len(dst)] {
			dst[i] = f(x)
		}
	}))
}

// Map2 makes an operation of a scalar function of two arguments.
func Map2(name string, f func(a, b float64) float64) *Op {
	return laneByLane(Binary(name, func(dst, a, b []float64) {
		for i := range dst {
			dst[i] = f(a[i], b[i])
		}
	}))
}

// Map3 makes an operation of a scalar function of three arguments.
func Map3(name string, f func(a, b, c float64) float64) *Op {
	return laneByLane(Ternary(name, func(dst, a, b, c []float64) {
		for i := range dst {
			dst[i] = f(a[i], b[i], c[i])
		}
	}))
}

// Map4 makes an operation of a scalar function of four arguments.
func Map4(name string, f func(a, b, c, d float64) float64) *Op {
	return laneByLane(Quaternary(name, func(dst, a, b, c, d []float64) {
		for i := range dst {
			dst[i] = f(a[i], b[i], c[i], d[i])
		}
	}))
}

var (
	opAdd         = Binary("add", vec.Add)
	opSub         = Binary("sub", vec.Sub)
	opMul         = Binary("mul", vec.Mul)
	opDiv         = Binary("div", vec.Div)
	opMin         = Binary("min", vec.Min)
	opMax         = Binary("max", vec.Max)
	opNeg         = Unary("neg", vec.Neg)
	opAbs         = Unary("abs", vec.Abs)
	opSqrt        = Unary("sqrt", vec.Sqrt)
	opExp         = Unary("exp", vec.Exp)
	opLog         = Unary("log", vec.Log)
	opExpm1       = &Op{Name: "expm1", vector: true, Kernel: Unary("", vec.Expm1).Kernel, FarLog: func(x *Node) *Node { return x }}
	opLog1p       = Unary("log1p", vec.Log1p)
	opFloor       = Unary("floor", vec.Floor)
	opRound       = Unary("round", vec.Round)
	opSign        = Unary("sign", vec.Sign)
	opLogistic    = Unary("logistic", vec.Logistic).WithinUnit()
	opLogLogistic = Unary("log_logistic", vec.LogLogistic)
	opLogAddExp   = Binary("log_add_exp", vec.LogAddExp)
	opPow         = Binary("pow", vec.Pow)
	opAddLogs     = Binary("add_logs", vec.AddLogs)
	opSubLogs     = Binary("sub_logs", vec.SubLogs)
	opWeigh       = Binary("weigh", vec.Weigh)
	opChainRule   = Binary("chain_rule", vec.ChainRule)
	opMask        = Binary("mask", vec.Weigh) // its first argument is a condition

	opLess      = logical(Binary("less", vec.Less))
	opLessEqual = logical(Binary("less_equal", vec.LessEqual))
	opEqual     = logical(Binary("equal", vec.Equal))
	opNot       = logical(Unary("not", vec.Not))
	opAnd       = logical(Binary("and", vec.And))
	opOr        = logical(Binary("or", vec.Or))
	opIsNaN     = logical(Unary("is_nan", vec.IsNaN))
	opSelect    = Ternary("select", vec.Select)
)
