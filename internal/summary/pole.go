package summary

import (
	"math"

	"github.com/mcrun/mcrun/internal/maths/special"
)

// This file looks for a pole of a formula: a place, such as a divisor of 0, at which it is infinite or undefined.
//
// It walks outwards from the estimate along some rays, and zooms in on the point of each where the formula is
// farthest from the estimate. A smooth peak or a jump stays as high as it was, but a pole grows with every zoom.

const (
	// stepsOfRay is the number of steps into which a stretch of a ray is cut.
	// A zoom keeps the two beside the highest point, and so comes eight times nearer.
	stepsOfRay = 16
	// zooms together come 4,096 times nearer.
	zooms = 4
	// poleGrowth is the factor by which the highest point must have grown by then. A pole like 1/√x grows by 64.
	poleGrowth = 30
)

// distanceToPole returns the least number of standard errors at which the formula is infinite or undefined.
// It is +Inf if there is no such place within the limit.
func (l *termLaw) distanceToPole(limit float64) float64 {
	nearest := math.Inf(1)
	if l.isStraight(limit) {
		return nearest
	}
	for _, ray := range l.rays(1) {
		nearest = min(nearest, l.poleAlong(ray, limit))
	}
	return nearest
}

// poleAlong is distanceToPole for one ray, whose length is 1.
func (l *termLaw) poleAlong(ray []float64, limit float64) float64 {
	from := 0.0
	to := limit
	at, firstHeight := l.highestPoint(ray, from, to)

	height := firstHeight
	for zoom := 0; zoom < zooms && !math.IsInf(height, 1); zoom++ {
		step := (to - from) / stepsOfRay
		from = max(0, at-step)
		to = min(limit, at+step)
		at, height = l.highestPoint(ray, from, to)
	}

	if math.IsInf(height, 1) || height > poleGrowth*firstHeight {
		return at
	}
	return math.Inf(1)
}

// highestPoint returns where the formula is farthest from the estimate, on a stretch of a ray, and how far it is.
// The first point at which it is undefined is infinitely far.
func (l *termLaw) highestPoint(ray []float64, from, to float64) (at, height float64) {
	distances := make([]float64, stepsOfRay+1)
	points := make([][]float64, len(distances))
	for i := range distances {
		distances[i] = from + (to-from)*float64(i)/stepsOfRay
		points[i] = scaled(ray, distances[i])
	}

	changes, _ := l.changesAt(points)
	for i, change := range changes {
		if !special.IsFinite(change) {
			return distances[i], math.Inf(1)
		}
		if math.Abs(change) > height {
			at = distances[i]
			height = math.Abs(change)
		}
	}
	return at, height
}
