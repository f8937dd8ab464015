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

// Eigen decomposes a positive definite matrix by the one-sided Jacobi method (Hestenes 1958): it rotates pairs of rows until all are orthogonal.
// Each is then an eigenvector times its value.
func (m Symmetric) Eigen() Eigen {
	const maxSweeps = 40
	rows, spare, squares := m.Clone(), make([]float64, len(m)), make([]float64, len(m))
	for sweep, rotated := 0, true; rotated && sweep < maxSweeps; sweep++ {
		rotated = false
		for i, row := range rows {
			squares[i] = vec.Dot(row, row)
		}
		for i, a := range rows {
			for j, b := range rows[:i] {
				product := vec.Dot(a, b)
				if !(product*product > 1e-20*squares[i]*squares[j]) {
					continue
				}
				ratio := (squares[j] - squares[i]) / (2 * product)
				tangent := math.Copysign(1, ratio) / (math.Abs(ratio) + special.Hypot(1, ratio))
				cosine := 1 / special.Hypot(1, tangent)
				vec.AddScaled(spare, a, b, -tangent)
				vec.AddScaled(b, b, a, tangent)
				vec.Affine(a, spare, 0, cosine)
				vec.Affine(b, b, 0, cosine)
				squares[i], squares[j], rotated = squares[i]-float64(tangent*product), squares[j]+float64(tangent*product), true
			}
		}
	}
	for i, row := range rows {
		squares[i] = math.Sqrt(vec.Dot(row, row))
		vec.Affine(row, row, 0, 1/squares[i])
	}
	return Eigen{squares, rows}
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
