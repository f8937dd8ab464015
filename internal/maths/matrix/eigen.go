package matrix

import (
	"math"

	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/vec"
)

// Eigen is a symmetric matrix as Σ value·vector·vectorᵀ, with orthonormal vectors.
type Eigen struct {
	Values  []float64
	Vectors [][]float64
}

const (
	// maxSweeps over all pairs of rows are far more than a finite matrix needs.
	maxSweeps = 40
	// maxSquaredCosine is that of the angle between two rows which count as orthogonal.
	maxSquaredCosine = 1e-20
)

// Eigen decomposes a positive definite matrix by the one-sided Jacobi method (Hestenes 1958): it rotates pairs of rows
// until all are orthogonal. Each is then an eigenvector times its value.
func (m Symmetric) Eigen() Eigen {
	rows := m.Clone()
	squaredNorms := make([]float64, len(m))
	spare := make([]float64, len(m))
	for range maxSweeps {
		rotations := sweep(rows, squaredNorms, spare)
		if rotations == 0 {
			break
		}
	}

	values := make([]float64, len(m))
	for i, row := range rows {
		values[i] = math.Sqrt(vec.Dot(row, row))
		vec.Affine(row, row, 0, 1/values[i])
	}
	return Eigen{Values: values, Vectors: rows}
}

// sweep makes each pair of rows orthogonal in turn, and returns the number of those that were not. It works in the
// memory of squaredNorms and spare.
func sweep(rows [][]float64, squaredNorms, spare []float64) (rotations int) {
	for i, row := range rows {
		squaredNorms[i] = vec.Dot(row, row)
	}
	for i, a := range rows {
		for j, b := range rows[:i] {
			product := vec.Dot(a, b)
			if !(product*product > maxSquaredCosine*squaredNorms[i]*squaredNorms[j]) {
				continue
			}
			// The tangent of the angle is the smaller root of t² + 2·ratio·t − 1 = 0.
			ratio := (squaredNorms[j] - squaredNorms[i]) / (2 * product)
			tangent := math.Copysign(1, ratio) / (math.Abs(ratio) + special.Hypot(1, ratio))
			cosine := 1 / special.Hypot(1, tangent)

			vec.AddScaled(spare, a, b, -tangent)
			vec.AddScaled(b, b, a, tangent)
			vec.Affine(a, spare, 0, cosine)
			vec.Affine(b, b, 0, cosine)
			squaredNorms[i] -= float64(tangent * product)
			squaredNorms[j] += float64(tangent * product)
			rotations++
		}
	}
	return rotations
}

// Power returns the matrix with each of its values raised to that power.
func (e Eigen) Power(power float64) Symmetric {
	m := NewSymmetric(len(e.Values))
	for k, vector := range e.Vectors {
		value := special.Pow(e.Values[k], power)
		for i, row := range m {
			vec.AddScaled(row, row, vector, value*vector[i])
		}
	}
	return m
}

// Around returns m·inner·m.
func (m Symmetric) Around(inner Symmetric) Symmetric {
	product := make(Symmetric, len(m))
	for i, row := range m {
		product[i] = m.Times(inner.Times(row))
	}
	return product
}
