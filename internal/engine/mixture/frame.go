package mixture

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/maths/vec"
)

// Frame turns the first coordinates onto some axes. It is a product of Householder reflections, x − 2(v·x)v, and holds the unit vector v of each.
// So r axes in d dimensions cost r·d operations, and the other directions need no basis.
type Frame [][]float64

// NewFrame returns the one whose k-th axis is, but for its sign, the part of axes[k] that is at right angles to those before it.
func NewFrame(axes ...[]float64) (f Frame) {
	for k, axis := range axes {
		v := slices.Clone(axis)
		f.Enter(v)
		clear(v[:k])
		v[k] += math.Copysign(max(math.Sqrt(vec.Dot(v, v)), 1e-100), v[k])
		vec.Affine(v, v, 0, 1/math.Sqrt(vec.Dot(v, v)))
		f = append(f, v)
	}
	return f
}

// Enter turns a vector into its coordinates in the frame.
func (f Frame) Enter(x []float64) {
	for _, v := range f {
		vec.AddScaled(x, x, v, -2*vec.Dot(v, x))
	}
}

// Leave is the inverse of Enter.
func (f Frame) Leave(x []float64) {
	for _, v := range slices.Backward(f) {
		vec.AddScaled(x, x, v, -2*vec.Dot(v, x))
	}
}

// enter and leave are those for many vectors, with a column for each dimension.
func (f Frame) enter(columns [][]float64, scratch []float64) {
	for _, v := range f {
		reflect(columns, v, scratch)
	}
}

func (f Frame) leave(columns [][]float64, scratch []float64) {
	for _, v := range slices.Backward(f) {
		reflect(columns, v, scratch)
	}
}

func reflect(columns [][]float64, v, along []float64) {
	clear(along)
	for j, column := range columns {
		if v[j] != 0 {
			vec.AddScaled(along, along, column, v[j])
		}
	}
	for j, column := range columns {
		if v[j] != 0 {
			vec.AddScaled(column, column, along, -2*v[j])
		}
	}
}
