package program

import (
	"github.com/mcrun/mcrun/internal/maths/vec"
)

// Unary makes an operation of a kernel.
func Unary(kernel func(dst, a []float64)) *Op {
	return &Op{Kernel: func(dst []float64, args [][]float64) { kernel(dst, args[0]) }}
}

// Binary makes an operation of a kernel of two arguments.
func Binary(kernel func(dst, a, b []float64)) *Op {
	return &Op{Kernel: func(dst []float64, args [][]float64) { kernel(dst, args[0], args[1]) }}
}

func logical(op *Op) *Op {
	op.truth = true
	return op
}

// Map1 makes an operation of a scalar function.
func Map1(f func(a float64) float64) *Op {
	return Unary(func(dst, a []float64) {
		for i, x := range a[:len(dst)] {
			dst[i] = f(x)
		}
	})
}

// Map2 makes an operation of a scalar function of two arguments.
func Map2(f func(a, b float64) float64) *Op {
	return Binary(func(dst, a, b []float64) {
		for i := range dst {
			dst[i] = f(a[i], b[i])
		}
	})
}

// Map3 makes an operation of a scalar function of three arguments.
func Map3(f func(a, b, c float64) float64) *Op {
	return &Op{Kernel: func(dst []float64, args [][]float64) {
		a, b, c := args[0], args[1], args[2]
		for i := range dst {
			dst[i] = f(a[i], b[i], c[i])
		}
	}}
}

// Map4 makes an operation of a scalar function of four arguments.
func Map4(f func(a, b, c, d float64) float64) *Op {
	return &Op{Kernel: func(dst []float64, args [][]float64) {
		for i := range dst {
			dst[i] = f(args[0][i], args[1][i], args[2][i], args[3][i])
		}
	}}
}

var (
	opAdd         = Binary(vec.Add)
	opSub         = Binary(vec.Sub)
	opMul         = Binary(vec.Mul)
	opDiv         = Binary(vec.Div)
	opMin         = Binary(vec.Min)
	opMax         = Binary(vec.Max)
	opNeg         = Unary(vec.Neg)
	opAbs         = Unary(vec.Abs)
	opSqrt        = Unary(vec.Sqrt)
	opExp         = Unary(vec.Exp)
	opLog         = Unary(vec.Log)
	opExpm1       = &Op{Kernel: Unary(vec.Expm1).Kernel, FarLog: func(x *Node) *Node { return x }}
	opLog1p       = Unary(vec.Log1p)
	opFloor       = Unary(vec.Floor)
	opRound       = Unary(vec.Round)
	opSign        = Unary(vec.Sign)
	opLogistic    = Unary(vec.Logistic)
	opLogLogistic = Unary(vec.LogLogistic)
	opLogAddExp   = Binary(vec.LogAddExp)
	opPow         = Binary(vec.Pow)
	opAddLogs     = Binary(vec.AddLogs)
	opSubLogs     = Binary(vec.SubLogs)
	opWeigh       = Binary(vec.Weigh)
	opMask        = Binary(vec.Weigh) // its first argument is a condition

	opLess      = logical(Binary(vec.Less))
	opLessEqual = logical(Binary(vec.LessEqual))
	opEqual     = logical(Binary(vec.Equal))
	opNot       = logical(Unary(vec.Not))
	opAnd       = logical(Binary(vec.And))
	opOr        = logical(Binary(vec.Or))
	opIsNaN     = logical(Unary(vec.IsNaN))
	opSelect    = &Op{Kernel: func(dst []float64, args [][]float64) { vec.Select(dst, args[0], args[1], args[2]) }}
)
