package mixture

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/vec"
)

// Every log-density in this file leaves out the normal law's −½·log 2π for each dimension, which cancels in a weight.
// The standard logistic density is e^−|t| / (1 + e^−|t|)².

// LogWeights writes to dst the log of the standard normal density over the mixture's, at some points. byComponent,
// unless it is nil, gets the log of share × density of each component.
func (m Mixture) LogWeights(dst []float64, scores, byComponent [][]float64, w Workspace) {
	for k := range m {
		own := w.scratch[1]
		if byComponent != nil {
			own = byComponent[k]
		}
		if k == 0 || !m[k].sharesCoordinatesWith(&m[k-1]) {
			m[k].Localize(scores, w)
		}
		m[k].logDensities(own, w)

		if k == 0 {
			copy(dst, own)
		} else {
			vec.LogAddExp(dst, dst, own)
		}
	}

	squares := w.scratch[0]
	sumSquares(squares, scores)
	vec.AddScaled(dst, dst, squares, 0.5)
	vec.Neg(dst, dst)
}

// LogWeightAt is LogWeights for one point.
func (m Mixture) LogWeightAt(scores []float64) float64 {
	logMixture := math.Inf(-1)
	local := make([]float64, len(scores))
	for k := range m {
		c := &m[k]
		vec.Sub(local, scores, c.Centre)
		c.Enter(local)

		rest := local[len(c.Scales):]
		log := c.logConstant() - vec.Dot(rest, rest)/(2*c.Rest*c.Rest)
		for j, scale := range c.Scales {
			t := -math.Abs(local[j]) / (scale * logisticUnit)
			log += t - float64(2*special.Log1p(special.Exp(t)))
		}
		logMixture = special.LogAddExp(logMixture, log)
	}
	return -logMixture - float64(vec.Dot(scores, scores)/2)
}

// sharesCoordinatesWith reports whether two components differ only in their shares and scales.
func (c *Component) sharesCoordinatesWith(other *Component) bool {
	return slices.Equal(c.Centre, other.Centre) && slices.EqualFunc(c.Frame, other.Frame, slices.Equal)
}

// Localize writes the points' offsets from the centre to w.Local: along the frame's axes, and then the other
// directions.
func (c *Component) Localize(scores [][]float64, w Workspace) {
	for j, column := range scores {
		vec.Affine(w.Local[j], column, -c.Centre[j], 1)
	}
	c.enterAll(w.Local, w.scratch[0])
	sumSquares(w.restSquares, w.Local[len(c.Frame):])
}

// logConstant is the part of the log of share × density that is the same everywhere.
func (c *Component) logConstant() float64 {
	otherDirections := float64(len(c.Centre) - len(c.Scales))
	log := special.Log(c.Share) - float64(otherDirections*special.Log(c.Rest))
	for _, scale := range c.Scales {
		log += special.LogSqrt2Pi - special.Log(scale*logisticUnit)
	}
	return log
}

// logDensities writes the log of share × density at the points that have been localized.
func (c *Component) logDensities(dst []float64, w Workspace) {
	vec.Affine(dst, w.restSquares, c.logConstant(), -0.5/(c.Rest*c.Rest))
	if len(c.Scales) == 0 {
		return
	}

	// The factors 1 + e^−|t| of all the axes are multiplied up, so that they need only one logarithm.
	term := w.scratch[0]
	product := w.scratch[2]
	vec.Fill(product, 1)
	for k, scale := range c.Scales {
		vec.Abs(term, w.Local[k])
		vec.Affine(term, term, 0, -1/(scale*logisticUnit))
		vec.Add(dst, dst, term)
		vec.Exp(term, term)
		vec.MulAdd(product, product, term, product)
	}
	vec.Log(product, product)
	vec.AddScaled(dst, dst, product, -2)
}

// sumSquares writes, for each point, the sum of its squares in some columns.
func sumSquares(dst []float64, columns [][]float64) {
	clear(dst)
	for _, column := range columns {
		vec.MulAdd(dst, column, column, dst)
	}
}
