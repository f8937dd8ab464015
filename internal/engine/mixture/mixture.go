// Package mixture is a proposal for normal scores: a mixture of components, each with a centre, some axes of its own, and one scale for all other directions.
//
// Along an axis a component is logistic, whose tails fall only exponentially. So it outlasts the normal law there, however narrow it is, and the weights stay bounded.
// In the other directions it is normal. Its first axis takes the first dimension of a point set, which is the most even.
package mixture

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/vec"
)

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
	// Scales are the standard deviations along the frame's axes, and Rest is that in every other direction.
	Scales []float64
	Rest   float64
}

// Mixture is some components whose shares add up to 1.
type Mixture []Component

// logHeight is the part of the log-density that is the same everywhere, with the share, and without the normal law's −½·log 2π for each dimension.
func (c *Component) logHeight() float64 {
	log := special.Log(c.Share) - float64(float64(len(c.Centre)-len(c.Scales))*special.Log(c.Rest))
	for _, scale := range c.Scales {
		log += special.LogSqrt2Pi - special.Log(scale*logisticUnit)
	}
	return log
}

// Space is memory for some points.
type Space struct {
	// Local has a column for each dimension.
	Local                        [][]float64
	one, other, product, squares []float64
}

// NewSpace takes it from the front of some spare memory, which it returns too, perhaps grown.
func NewSpace(dimensions, count int, spare []float64) (Space, []float64) {
	spare = slices.Grow(spare[:0], (dimensions+4)*count)[:(dimensions+4)*count]
	columns := slices.Collect(slices.Chunk(spare, count))
	return Space{columns[4:], columns[0], columns[1], columns[2], columns[3]}, spare
}

// Localize writes the points' offsets from the centre to s.Local, along the frame's axes and then the other directions.
func (c *Component) Localize(scores [][]float64, s Space) {
	for j, column := range scores {
		vec.Affine(s.Local[j], column, -c.Centre[j], 1)
	}
	c.enter(s.Local, s.one)
	clear(s.squares)
	for _, column := range s.Local[len(c.Frame):] {
		vec.MulAdd(s.squares, column, column, s.squares)
	}
}

// logDensities writes the log of share × density at the points that are localized, but for the normal law's constant.
func (c *Component) logDensities(dst []float64, s Space) {
	vec.Affine(dst, s.squares, c.logHeight(), -0.5/(c.Rest*c.Rest))
	if len(c.Scales) == 0 {
		return
	}
	// The logistic density is e^−|t| / (1 + e^−|t|)².
	vec.Fill(s.product, 1)
	for k, scale := range c.Scales {
		vec.Abs(s.one, s.Local[k])
		vec.Affine(s.one, s.one, 0, -1/(scale*logisticUnit))
		vec.Add(dst, dst, s.one)
		vec.Exp(s.one, s.one)
		vec.MulAdd(s.product, s.product, s.one, s.product)
	}
	vec.Log(s.product, s.product)
	vec.AddScaled(dst, dst, s.product, -2)
}

// LogWeights writes the log of the standard normal density over the mixture's. each, unless it is nil, gets the log of share × density of each component, up to a constant.
func (m Mixture) LogWeights(dst []float64, scores, each [][]float64, s Space) {
	for k := range m {
		own := s.other
		if each != nil {
			own = each[k]
		}
		if k == 0 || !slices.Equal(m[k].Centre, m[k-1].Centre) || !slices.EqualFunc(m[k].Frame, m[k-1].Frame, slices.Equal) {
			m[k].Localize(scores, s)
		}
		if m[k].logDensities(own, s); k == 0 {
			copy(dst, own)
		} else {
			vec.LogAddExp(dst, dst, own)
		}
	}
	clear(s.one)
	for _, column := range scores {
		vec.MulAdd(s.one, column, column, s.one)
	}
	vec.AddScaled(dst, dst, s.one, 0.5)
	vec.Neg(dst, dst)
}

// Move implements points.Map. The first uniform chooses the component.
func (m Mixture) Move(columns [][]float64, _ points.Span, spare []float64) []float64 {
	chooser, scores := columns[0], columns[1:]
	s, spare := NewSpace(len(scores), len(chooser), spare)
	low, members := 0.0, s.product
	for k := range m {
		count, high := 0, low+m[k].Share
		for i, u := range chooser {
			if u >= low && (u < high || k == len(m)-1) {
				members[count], count = float64(i), count+1
			}
		}
		if low = high; count > 0 {
			m[k].draw(scores, members[:count], s)
		}
	}
	m.LogWeights(chooser, scores, nil, s)
	return spare
}

// draw replaces the uniforms of some points.
func (c *Component) draw(scores [][]float64, members []float64, s Space) {
	local, rest := make([][]float64, len(scores)), s.one[:len(members)]
	for j, column := range scores {
		own := s.Local[j][:len(members)]
		for i, member := range members {
			own[i] = column[int(member)]
		}
		if vec.Not(rest, own); j < len(c.Scales) {
			vec.Logit(own, own, rest)
			vec.Affine(own, own, 0, c.Scales[j]*logisticUnit)
		} else {
			vec.NormalQuantile(own, own, rest)
			vec.Affine(own, own, 0, c.Rest)
		}
		local[j] = own
	}
	c.leave(local, rest)
	for j, column := range scores {
		for i, member := range members {
			column[int(member)] = max(-Farthest, min(local[j][i]+c.Centre[j], Farthest))
		}
	}
}

// LogWeightAt is LogWeights for one point.
func (m Mixture) LogWeightAt(scores []float64) float64 {
	total, local := math.Inf(-1), make([]float64, len(scores))
	for k := range m {
		c := &m[k]
		vec.Sub(local, scores, c.Centre)
		c.Enter(local)
		rest := local[len(c.Scales):]
		log := c.logHeight() - vec.Dot(rest, rest)/(2*c.Rest*c.Rest)
		for j, scale := range c.Scales {
			t := -math.Abs(local[j]) / (scale * logisticUnit)
			log += t - float64(2*special.Log1p(special.Exp(t)))
		}
		total = special.LogAddExp(total, log)
	}
	return -total - float64(vec.Dot(scores, scores)/2)
}

// Numbers lists all that it is made of, for Restore.
func (m Mixture) Numbers() (numbers []float64) {
	for _, c := range m {
		numbers = slices.Concat(numbers, []float64{c.Share, c.Rest, float64(len(c.Scales))}, c.Centre, c.Scales, slices.Concat(c.Frame...))
	}
	return numbers
}

// Restore is the inverse of Numbers.
func Restore(numbers []float64, dimensions int) (m Mixture) {
	take := func(count int) (taken []float64) {
		taken, numbers = numbers[:count], numbers[count:]
		return taken
	}
	for len(numbers) > 0 {
		head := take(3)
		c := Component{Share: head[0], Rest: head[1], Centre: take(dimensions), Scales: take(int(head[2]))}
		for range c.Scales {
			c.Frame = append(c.Frame, take(dimensions))
		}
		m = append(m, c)
	}
	return m
}
