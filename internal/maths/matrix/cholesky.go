package matrix

import (
	"math"

	"github.com/mcrun/mcrun/internal/maths/vec"
)

// Root is Cholesky's factor of a semi-definite matrix: Rows·Rowsᵀ is the matrix.
//
// Think of the matrix as a covariance. Each column of the factor belongs to one variable, its pivot, and holds what
// that variable explains of all the others, beyond what the earlier pivots have. A variable with no variance left is a
// combination of those, and gets no column.
type Root struct {
	// Rows has a column for each pivot. Taken in the pivots' order, it is lower triangular.
	Rows [][]float64
	// pivots has the row of each.
	pivots []int
}

// pivoting is the order in which the rows become pivots.
type pivoting uint8

const (
	inOrder pivoting = iota
	largestFirst
)

// Root factors m, the largest pivot first, until none is over floor. That reveals its rank (Higham 1990).
func (m Symmetric) Root(floor float64) Root { return m.factor(floor, largestFirst) }

// Triangle factors a positive definite m, in the order of its rows.
func (m Symmetric) Triangle() Root { return m.factor(0, inOrder) }

func (m Symmetric) factor(floor float64, order pivoting) Root {
	r := Root{Rows: NewSymmetric(len(m))}
	isPivot := make([]bool, len(m))
	unexplained := make([]float64, len(m)) // of each diagonal entry
	for i := range m {
		unexplained[i] = m[i][i]
	}

	for k := range m {
		pivot, found := nextPivot(unexplained, isPivot, floor, order)
		if !found {
			break
		}
		isPivot[pivot] = true
		r.pivots = append(r.pivots, pivot)
		pivotRow := r.Rows[pivot]
		pivotRow[k] = math.Sqrt(unexplained[pivot])

		for i, row := range r.Rows {
			if !isPivot[i] {
				row[k] = (m[i][pivot] - vec.Dot(row[:k], pivotRow)) / pivotRow[k]
				unexplained[i] = math.FMA(-row[k], row[k], unexplained[i])
			}
		}
	}

	for i, row := range r.Rows {
		r.Rows[i] = row[:r.Rank()]
	}
	return r
}

// nextPivot chooses among the rows that are no pivots yet, and have more than floor left to explain.
func nextPivot(unexplained []float64, isPivot []bool, floor float64, order pivoting) (pivot int, found bool) {
	for i, left := range unexplained {
		if isPivot[i] || !(left > floor) {
			continue
		}
		if !found || order == largestFirst && left > unexplained[pivot] {
			pivot = i
			found = true
		}
	}
	return pivot, found
}

// Rank is the number of pivots.
func (r Root) Rank() int { return len(r.pivots) }

// Misfit returns the largest entry of m − Rows·Rowsᵀ. It is small only if m is semi-definite.
func (r Root) Misfit(m Symmetric) (largest float64) {
	for i, row := range r.Rows {
		for j, other := range r.Rows[:i+1] {
			largest = max(largest, math.Abs(m[i][j]-vec.Dot(row, other)))
		}
	}
	return largest
}

// Solve returns an x with m·x = b. The unknowns that had no pivot, as repeats of others, are 0.
func (r Root) Solve(b []float64) []float64 {
	// Forward substitution solves Rows·y = b.
	y := make([]float64, r.Rank())
	for k, i := range r.pivots {
		y[k] = (b[i] - vec.Dot(y[:k], r.Rows[i])) / r.Rows[i][k]
	}

	// Back substitution solves Rowsᵀ·x = y.
	x := make([]float64, len(b))
	for k := r.Rank() - 1; k >= 0; k-- {
		i := r.pivots[k]
		x[i] = y[k] / r.Rows[i][k]
		vec.AddScaled(y[:k], y, r.Rows[i], -x[i])
	}
	return x
}

// Inverse returns that of a positive definite matrix, and nil for any other.
func (m Symmetric) Inverse() Symmetric {
	root := m.Triangle()
	if root.Rank() < len(m) {
		return nil
	}
	inverse := make(Symmetric, len(m))
	for j := range m {
		unit := make([]float64, len(m))
		unit[j] = 1
		inverse[j] = root.Solve(unit)
		if diagonal := inverse[j][j]; !(diagonal > 0 && diagonal <= math.MaxFloat64) {
			return nil
		}
	}
	return inverse
}
