package mixture

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/maths/vec"
)

// leastAxisLength stands for the length of an axis that is 0, so that it still gives a reflection.
const leastAxisLength = 1e-100

// Frame is a system of coordinates at right angles, whose first few lie along chosen axes.
//
// It is a product of Householder reflections, x − 2(v·x)·v, and holds the unit vector v of each. The k-th takes the
// k-th axis onto the k-th coordinate, and leaves the earlier ones alone. So r axes in d dimensions cost r·d operations,
// and the other directions need no basis.
type Frame [][]float64

// NewFrame returns the one whose k-th axis is, but for its sign, the part of axes[k] that is at right angles to those
// before it.
func NewFrame(axes ...[]float64) Frame {
	var f Frame
	for k, axis := range axes {
		v := slices.Clone(axis)
		f.Enter(v)
		clear(v[:k])

		// The mirror lies halfway between the axis and the coordinate. Of the two signs, this one cancels no digits.
		length := max(math.Sqrt(vec.Dot(v, v)), leastAxisLength)
		v[k] += math.Copysign(length, v[k])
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

// enterAll is Enter for many vectors, which have a column for each dimension. scratch is as long as a column.
func (f Frame) enterAll(columns [][]float64, scratch []float64) {
	for _, v := range f {
		reflectAll(columns, v, scratch)
	}
}

// leaveAll is the inverse of enterAll.
func (f Frame) leaveAll(columns [][]float64, scratch []float64) {
	for _, v := range slices.Backward(f) {
		reflectAll(columns, v, scratch)
	}
}

// reflectAll takes each x to x − 2(v·x)·v. It uses dots for the products v·x.
func reflectAll(columns [][]float64, v, dots []float64) {
	clear(dots)
	for j, column := range columns {
		if v[j] != 0 {
			vec.AddScaled(dots, dots, column, v[j])
		}
	}
	for j, column := range columns {
		if v[j] != 0 {
			vec.AddScaled(column, column, dots, -2*v[j])
		}
	}
}
