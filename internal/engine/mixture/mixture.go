// Package mixture is a proposal for importance sampling in normal scores. It turns uniforms into points, and gives each
// its weight: the standard normal density over the mixture's.
//
// Each component has a centre, some axes with a scale each, and one scale for all other directions. For the event
// z₁ + z₂ > 6, say, a good one lies just beyond (3, 3), is narrow along the axis (1, 1), and has the scale 1 across it.
//
// Along an axis a component is logistic, whose tails fall only exponentially. So it outlasts the normal law there,
// however narrow it is, and the weights stay bounded. In the other directions it is normal. Its first axis takes the
// first dimension of a point set, which is the most even.
package mixture

import "slices"

const (
	// logisticUnit is the scale of a logistic law with the standard deviation 1: √3/π.
	logisticUnit = 0.5513288954217921
	// Farthest is the greatest score whose tail a float64 holds.
	Farthest = 37
)

// Component is one part of a Mixture.
type Component struct {
	Share  float64
	Centre []float64
	Frame
	// Scales are the standard deviations along the frame's axes.
	Scales []float64
	// Rest is the standard deviation in every other direction.
	Rest float64
}

// Mixture is some components whose shares add up to 1.
type Mixture []Component

// Workspace is the memory for computing with some number of points.
type Workspace struct {
	// Local has the points in one component's coordinates, a column for each dimension.
	Local [][]float64
	// restSquares has the sum of the squares of those coordinates that are not along an axis.
	restSquares []float64
	// scratch has further columns, none of which keeps anything from one exported call to the next.
	scratch [3][]float64
}

// NewWorkspace takes it from the front of some spare memory, which it returns too, perhaps grown.
func NewWorkspace(dimensions, count int, spare []float64) (Workspace, []float64) {
	const further = 4 // restSquares and scratch
	size := (further + dimensions) * count
	spare = slices.Grow(spare[:0], size)[:size]

	columns := slices.Collect(slices.Chunk(spare, count))
	return Workspace{Local: columns[further:], restSquares: columns[3], scratch: [3][]float64(columns)}, spare
}

// Numbers lists all that the mixture is made of, for Restore. Checkpoints store them, so their order is fixed.
func (m Mixture) Numbers() []float64 {
	var numbers []float64
	for _, c := range m {
		numbers = append(numbers, c.Share, c.Rest, float64(len(c.Scales)))
		numbers = append(numbers, c.Centre...)
		numbers = append(numbers, c.Scales...)
		for _, reflection := range c.Frame {
			numbers = append(numbers, reflection...)
		}
	}
	return numbers
}

// Restore is the inverse of Numbers.
func Restore(numbers []float64, dimensions int) Mixture {
	take := func(count int) []float64 {
		taken := numbers[:count]
		numbers = numbers[count:]
		return taken
	}

	var m Mixture
	for len(numbers) > 0 {
		head := take(3)
		c := Component{Share: head[0], Rest: head[1]}
		axes := int(head[2])
		c.Centre = take(dimensions)
		c.Scales = take(axes)
		for range axes {
			c.Frame = append(c.Frame, take(dimensions))
		}
		m = append(m, c)
	}
	return m
}
