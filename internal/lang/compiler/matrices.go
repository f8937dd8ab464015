package compiler

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/lang/source"
)

// This file has the functions of matrices. Each algorithm is written once, and runs on plain numbers if all are constant, and otherwise builds nodes.

func matrixFunctions() []*Function {
	return []*Function{
		define("matmul(a, b)", "the product of two matrices; a vector counts as a row before a matrix, and as a column after one", multiply),
		define("transpose(m)", "its rows as columns", func(c *call) value { return rowsOf(transposed(c.matrix(0))) }),
		define("solve(a, b?)", "the x with a·x = b, for a vector or a matrix b; without b, the inverse", solve),
		define("cholesky(m)", "the lower triangular L with L·Lᵀ = m", choleskyOf),
		define("matpow(m, k)", "m to a whole power", matrixPower),
		define("diag(x)", "the diagonal of a matrix, the matrix with the vector x as its diagonal, or the identity of size x", diagonal),
	}
}

// entry is a number of a matrix: a node, or a plain one.
type entry[T any] interface {
	Add(T) T
	Sub(T) T
	Mul(T) T
	Div(T) T
	Less(T) T
	Select(yes, no T) T
	Abs() T
	Sqrt() T
	Const(float64) T
}

type plain float64

func (x plain) Add(y plain) plain   { return x + y }
func (x plain) Sub(y plain) plain   { return x - y }
func (x plain) Mul(y plain) plain   { return plain(float64(x * y)) }
func (x plain) Div(y plain) plain   { return x / y }
func (x plain) Abs() plain          { return plain(math.Abs(float64(x))) }
func (x plain) Sqrt() plain         { return plain(math.Sqrt(float64(x))) }
func (plain) Const(x float64) plain { return plain(x) }

func (x plain) Less(y plain) plain {
	if x < y {
		return 1
	}
	return 0
}

func (x plain) Select(yes, no plain) plain {
	if x != 0 {
		return yes
	}
	return no
}

func mapRows[S, T any](m [][]S, f func(S) T) [][]T {
	mapped := make([][]T, len(m))
	for i, row := range m {
		for _, x := range row {
			mapped[i] = append(mapped[i], f(x))
		}
	}
	return mapped
}

// compute runs an algorithm of about so many operations on two matrices, of which the second may be nil.
func (c *call) compute(work float64, a, b [][]node, onPlain func(a, b [][]plain) [][]plain, onNodes func(a, b [][]node) [][]node) [][]node {
	constant := program.AllConst(slices.Concat(slices.Concat(a, b)...)...)
	if constant {
		work /= 50
	}
	c.steps += int(min(work, 2*maxSteps))
	if c.charge(c.at); !constant {
		return onNodes(a, b)
	}
	valueOf := func(x node) plain {
		value, _ := x.Value()
		return plain(value)
	}
	return mapRows(onPlain(mapRows(a, valueOf), mapRows(b, valueOf)), func(x plain) node { return c.graph.Const(float64(x) + 0) })
}

func rowsOf(m [][]node) (rows array) {
	for _, row := range m {
		rows = append(rows, numbers(row))
	}
	return rows
}

func transposed[T any](m [][]T) [][]T {
	turned := make([][]T, len(m[0]))
	for _, row := range m {
		for j, x := range row {
			turned[j] = append(turned[j], x)
		}
	}
	return turned
}

func (c *call) square() [][]node {
	m := c.matrix(0)
	if len(m) != len(m[0]) {
		panic(source.Errorf(c.args[0].at, "%s needs a square matrix, and this is %s", c.name, c.args[0].value.describe()).Fix("give it as many rows as columns"))
	}
	return m
}

// columns returns a matrix, or a vector as one column.
func (c *call) columns(i, rows int) (m [][]node, vector bool) {
	if vector = len(shape(c.args[i].value)) < 2; vector {
		m = transposed([][]node{c.vector(i)})
	} else {
		m = c.matrix(i)
	}
	if len(m) != rows {
		panic(source.Errorf(c.args[i].at, "%s needs %d rows or elements here, and this has %d", c.name, rows, len(m)).Fix("check the sizes; transpose(m) swaps them"))
	}
	return m, vector
}

func product[T entry[T]](a, b [][]T) [][]T {
	columns := transposed(b)
	result := make([][]T, len(a))
	for i, row := range a {
		for _, column := range columns {
			total := row[0].Mul(column[0])
			for k := 1; k < len(row); k++ {
				total = total.Add(row[k].Mul(column[k]))
			}
			result[i] = append(result[i], total)
		}
	}
	return result
}

func (c *call) product(a, b [][]node) [][]node {
	checkLength(c.at, float64(len(a))*float64(len(b[0])))
	return c.compute(2*float64(len(a))*float64(len(b))*float64(len(b[0])), a, b, product, product)
}

func multiply(c *call) value {
	var a [][]node
	row := len(shape(c.args[0].value)) < 2
	if row {
		a = [][]node{c.vector(0)}
	} else {
		a = c.matrix(0)
	}
	b, column := c.columns(1, len(a[0]))
	switch result := c.product(a, b); {
	case row && column:
		return number{result[0][0]}
	case row || column:
		return numbers(slices.Concat(result...))
	default:
		return rowsOf(result)
	}
}

func (c *call) identity(size int) [][]node {
	checkLength(c.at, float64(size)*float64(size))
	m := make([][]node, size)
	for i := range m {
		m[i] = slices.Repeat([]node{c.graph.Const(0)}, size)
		m[i][i] = c.graph.Const(1)
	}
	return m
}

// eliminate is Gaussian elimination with partial pivoting. A row swap is a choice between two values, so that each sample makes its own.
// A pivot that has lost all but three of its digits to cancellation becomes NaN.
func eliminate[T entry[T]](a, b [][]T) [][]T {
	size, rows := len(a), make([][]T, len(a))
	for i := range rows {
		rows[i] = slices.Concat(a[i], b[i])
	}
	for k := range size {
		scale := a[0][k].Abs()
		for i := 1; i < size; i++ {
			scale = scale.Add(a[i][k].Abs())
		}
		for i := k + 1; i < size; i++ {
			swap := rows[k][k].Abs().Less(rows[i][k].Abs())
			for j := k; j < len(rows[k]); j++ {
				rows[k][j], rows[i][j] = swap.Select(rows[i][j], rows[k][j]), swap.Select(rows[k][j], rows[i][j])
			}
		}
		rows[k][k] = scale.Mul(scale.Const(1e-13)).Less(rows[k][k].Abs()).Select(rows[k][k], scale.Const(math.NaN()))
		for _, row := range rows[k+1:] {
			factor := row[k].Div(rows[k][k])
			for j := k + 1; j < len(row); j++ {
				row[j] = row[j].Sub(factor.Mul(rows[k][j]))
			}
		}
	}
	x := make([][]T, size)
	for i := size - 1; i >= 0; i-- {
		x[i] = rows[i][size:]
		for j := range x[i] {
			for k := i + 1; k < size; k++ {
				x[i][j] = x[i][j].Sub(rows[i][k].Mul(x[k][j]))
			}
			x[i][j] = x[i][j].Div(rows[i][i])
		}
	}
	return x
}

func cube(size int) float64 { return float64(size) * float64(size) * float64(size) }

// require refuses a constant result that is NaN, and remembers why a random one may be.
func (c *call) require(result node, fault, remedy string) {
	if value, constant := result.Value(); constant && math.IsNaN(value) {
		panic(source.Errorf(c.args[0].at, "%s", fault).Fix("%s", remedy))
	} else if !constant {
		c.check(result.IsNaN().Not(), fault)
	}
}

func solve(c *call) value {
	a := c.square()
	b, vector := [][]node(nil), false
	if c.args[1].value == nil {
		b = c.identity(len(a))
	} else {
		b, vector = c.columns(1, len(a))
	}
	x := c.compute(float64(2*len(a)*len(a)*(len(a)+len(b[0]))), a, b, eliminate, eliminate)
	if c.require(x[0][0], "the matrix of solve is singular, or all but", "a row is a combination of the others; replace it, as by the condition that probabilities sum to 1"); vector {
		return numbers(slices.Concat(x...))
	}
	return rowsOf(x)
}

// cholesky reads only the lower triangle. Its last number is NaN if the matrix is not positive definite.
func cholesky[T entry[T]](a, _ [][]T) [][]T {
	zero, root := a[0][0].Const(0), make([][]T, len(a))
	for i, row := range a {
		root[i] = slices.Repeat([]T{zero}, len(a))
		for j, rest := range row[:i+1] {
			for k := range j {
				rest = rest.Sub(root[i][k].Mul(root[j][k]))
			}
			if j < i {
				root[i][j] = rest.Div(root[j][j])
			} else {
				root[i][i] = zero.Less(rest).Select(rest.Sqrt(), zero.Const(math.NaN()))
			}
		}
	}
	return root
}

func choleskyOf(c *call) value {
	a := c.square()
	for i, row := range a {
		for j, x := range row[:i] {
			if program.AllConst(x, a[j][i]) && x.Sub(a[j][i]).Abs().Greater(x.Abs().Times(1e-9)).Is(1) {
				panic(source.Errorf(c.args[0].at, "the matrix of cholesky must be symmetric").Fix("row %d, column %d differs from its mirror image", i+1, j+1))
			}
		}
	}
	root := c.compute(cube(len(a))/3, a, nil, cholesky, cholesky)
	c.require(root[len(a)-1][len(a)-1], "the matrix of cholesky must be positive definite", "if rounding is the cause, add a little to its diagonal, as in m + 1e-10 * diag(length(m))")
	return rowsOf(root)
}

func matrixPower(c *call) value {
	square := c.square()
	k, constant := asNumber(c.args[1].value, c.args[1].at, "the power").Value()
	if !constant || !(k >= 0 && k <= 1<<53) || k != math.Floor(k) {
		panic(source.Errorf(c.args[1].at, "the power must be a constant whole number, and not negative").Fix("solve(m) is the inverse"))
	}
	result := c.identity(len(square))
	for left := int64(k); left > 0; left /= 2 {
		if left%2 == 1 {
			result = c.product(result, square)
		}
		if left > 1 {
			square = c.product(square, square)
		}
	}
	return rowsOf(result)
}

func diagonal(c *call) value {
	switch len(shape(c.args[0].value)) {
	case 0:
		return rowsOf(c.identity(c.count(0, 1)))
	case 1:
		v := c.vector(0)
		m := c.identity(len(v))
		for i, x := range v {
			m[i][i] = x
		}
		return rowsOf(m)
	}
	var v []node
	for i, row := range c.square() {
		v = append(v, row[i])
	}
	return numbers(v)
}
