// Package matrix factors the symmetric matrices that a trial meets. gonum's
// routines round differently on each kind of processor, and these do not.
package matrix

import (
	"math"

	"github.com/mcrun/mcrun/internal/maths/vec"
)

// Symmetric is a matrix, by rows.
type Symmetric [][]float64

// NewSymmetric returns a matrix of zeros.
func NewSymmetric(size int) Symmetric {
	cells, m := make([]float64, size*size), make(Symmetric, size)
	for i := range m {
		m[i] = cells[i*size:][:size:size]
	}
	return m
}

// Set writes an entry and its mirror image.
func (m Symmetric) Set(i, j int, x float64) { m[i][j], m[j][i] = x, x }

// Clone returns a copy.
func (m Symmetric) Clone() Symmetric {
	clone := NewSymmetric(len(m))
	for i, row := range m {
		copy(clone[i], row)
	}
	return clone
}

// Times returns m·x.
func (m Symmetric) Times(x []float64) []float64 {
	product := make([]float64, len(m))
	for i, row := range m {
		product[i] = vec.Dot(row, x)
	}
	return product
}

// AddOuter adds x·xᵀ/divisor.
func (m Symmetric) AddOuter(x []float64, divisor float64) {
	for i := range m {
		for j := range i + 1 {
			m.Set(i, j, m[i][j]+x[i]*x[j]/divisor)
		}
	}
}

// Root is Cholesky's factor of a semi-definite matrix: Rows·Rowsᵀ is the matrix.
type Root struct {
	// Rows has a column for each pivot. Taken in the pivots' order, it is lower triangular.
	Rows   [][]float64
	pivots []int
}

// Root factors m, the largest pivot first, until none is over floor. That reveals its rank (Higham 1990).
func (m Symmetric) Root(floor float64) Root { return m.factor(floor, true) }

// Triangle factors a positive definite m, in the order of its rows.
func (m Symmetric) Triangle() Root { return m.factor(0, false) }

func (m Symmetric) factor(floor float64, largestFirst bool) Root {
	r, left, taken := Root{Rows: NewSymmetric(len(m))}, make([]float64, len(m)), make([]bool, len(m))
	for i := range m {
		left[i] = m[i][i]
	}
	for k := range m {
		pivot := -1
		for i := range m {
			if !taken[i] && left[i] > floor && (pivot < 0 || largestFirst && left[i] > left[pivot]) {
				pivot = i
			}
		}
		if pivot < 0 {
			break
		}
		own := r.Rows[pivot]
		own[k], taken[pivot], r.pivots = math.Sqrt(left[pivot]), true, append(r.pivots, pivot)
		for i, row := range r.Rows {
			if !taken[i] {
				row[k] = (m[i][pivot] - vec.Dot(row[:k], own)) / own[k]
				left[i] = math.FMA(-row[k], row[k], left[i])
			}
		}
	}
	for i, row := range r.Rows {
		r.Rows[i] = row[:r.Rank()]
	}
	return r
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
	y, x := make([]float64, r.Rank()), make([]float64, len(b))
	for k, i := range r.pivots {
		y[k] = (b[i] - vec.Dot(y[:k], r.Rows[i])) / r.Rows[i][k]
	}
	for k := r.Rank() - 1; k >= 0; k-- {
		i := r.pivots[k]
		x[i] = y[k] / r.Rows[i][k]
		vec.AddScaled(y[:k], y, r.Rows[i], -x[i])
	}
	return x
}

// Inverse returns that of a positive definite matrix, and nil for any other.
func (m Symmetric) Inverse() Symmetric {
	root, inverse := m.Triangle(), make(Symmetric, len(m))
	for j := range m {
		unit := make([]float64, len(m))
		if unit[j] = 1; root.Rank() < len(m) {
			return nil
		}
		if inverse[j] = root.Solve(unit); !(inverse[j][j] > 0 && inverse[j][j] <= math.MaxFloat64) {
			return nil
		}
	}
	return inverse
}
