package importance

import (
	"slices"

	"github.com/mcrun/mcrun/internal/maths/matrix"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/vec"
)

// This file keeps a step of Newton's method sound where it crosses a bound.
//
// Usually it is enough to cut each parameter off at its bound. But parameters may nearly repeat one another, as in
// normal(a + b, 1). Newton's method may then raise the mean by 2 with the step a + 1000, b − 998. If a bound cuts off
// a's part, what is left is a long way in the wrong direction. So the cut step is held against one that was sought
// within the bounds.

// boundsCorrected is the first numerics version that does so.
const boundsCorrected = 3

func (p parameter) isBounded() bool { return special.IsFinite(p.min) || special.IsFinite(p.max) }

const (
	// maxShortfall is by how much a cut step may rise less than the other. That is the cost of missing the maximum by
	// half a unit, which the noise of a batch may do anyway.
	maxShortfall = maxNoise / 2
	// coordinateSweeps are plenty, for each raises the model, and the pilot's next step goes on from there.
	coordinateSweeps = 20
)

// quadratic is the model that Newton's method maximizes: gradient·δ − ½·δ·curvature·δ.
type quadratic struct {
	gradient  []float64
	curvature matrix.Symmetric
}

// rise is its value at δ.
func (q quadratic) rise(delta []float64) float64 {
	return vec.Dot(q.gradient, delta) - float64(vec.Dot(delta, q.curvature.Times(delta))/2)
}

// climbWithin maximizes it between bounds on δ, by coordinate ascent: each parameter in turn goes to its best value,
// given the others.
func (q quadratic) climbWithin(lower, upper []float64) []float64 {
	delta := make([]float64, len(q.gradient))
	for range coordinateSweeps {
		for j := range delta {
			uphill := q.gradient[j] - vec.Dot(q.curvature[j], delta)
			best := delta[j] + uphill/(q.curvature[j][j]+ridge)
			delta[j] = max(lower[j], min(best, upper[j]))
		}
	}
	return delta
}

// stepNearBounds returns Newton's step δ from θ, or another if cutting it off at the bounds would spoil it.
func (b *batchFit) stepNearBounds(theta, delta []float64, model quadratic) []float64 {
	lower, upper := b.boundsOfMove(theta)
	cut := make([]float64, len(delta))
	for j := range delta {
		cut[j] = max(lower[j], min(delta[j], upper[j]))
	}
	if slices.Equal(cut, delta) {
		return delta
	}

	within := model.climbWithin(lower, upper)
	b.shorten(within)
	if model.rise(within)-model.rise(cut) > maxShortfall {
		return within
	}
	return delta
}

// boundsOfMove returns how far δ may go from θ, in the parameters' units.
func (b *batchFit) boundsOfMove(theta []float64) (lower, upper []float64) {
	lower = make([]float64, len(theta))
	upper = make([]float64, len(theta))
	for j, p := range b.tuning.parameters {
		unit := b.units[j]
		if unit > 0 { // one without an effect stays where it is
			lower[j] = (p.min - theta[j]) / unit
			upper[j] = (p.max - theta[j]) / unit
		}
	}
	return lower, upper
}
