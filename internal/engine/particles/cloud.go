package particles

import (
	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/maths/vec"
)

// Cloud is some points in normal scores, with a value for each.
type Cloud[V any] struct {
	// Scores has a column for each dimension.
	Scores [][]float64
	Values []V
}

// NewCloud returns count points at the origin.
func NewCloud[V any](dimensions, count int) Cloud[V] {
	stride := vec.Stride(count)
	memory := vec.Aligned(dimensions * stride)
	c := Cloud[V]{Scores: make([][]float64, dimensions), Values: make([]V, count)}
	for j := range c.Scores {
		c.Scores[j] = memory[j*stride:][:count:count]
	}
	return c
}

// DrawCloud returns count independent points of the standard normal law, which have no values yet.
func DrawCloud[V any](dimensions, count int, stream *rng.Stream) Cloud[V] {
	c := NewCloud[V](dimensions, count)
	for _, column := range c.Scores {
		FillNormal(column, 1, stream)
	}
	return c
}

// FillNormal fills a column with normal draws of the mean 0.
func FillNormal(dst []float64, sd float64, stream *rng.Stream) {
	stream.Fill(dst)
	vec.NormalScore(dst, dst, 0, sd)
}

// Len is the number of points.
func (c Cloud[V]) Len() int {
	return len(c.Values)
}

// copyPoints overwrites some points with those that another cloud has in the same places.
func (c Cloud[V]) copyPoints(from Cloud[V], places []int32) {
	for j, column := range c.Scores {
		source := from.Scores[j]
		for _, i := range places {
			column[i] = source[i]
		}
	}
	for _, i := range places {
		c.Values[i] = from.Values[i]
	}
}

// interleave copies point i of another cloud to the place i·stride + offset, which keeps each chain's states together.
func (c Cloud[V]) interleave(from Cloud[V], offset, stride int) {
	for j, column := range c.Scores {
		for i, score := range from.Scores[j] {
			column[i*stride+offset] = score
		}
	}
	for i, value := range from.Values {
		c.Values[i*stride+offset] = value
	}
}
