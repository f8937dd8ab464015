package explore

import (
	"math"

	"github.com/mcrun/mcrun/internal/engine/mixture"
	"github.com/mcrun/mcrun/internal/maths/matrix"
	"github.com/mcrun/mcrun/internal/maths/vec"
)

const (
	// Up to maxDenseDimensions, a cloud of a hundred points shows its whole covariance.
	maxDenseDimensions = 6
	// leastVariance keeps a scale positive where all the points are the same.
	leastVariance = 1e-24
	// A mean variance between these two counts as that of the normal law itself.
	leastUsualVariance    = 0.4
	greatestUsualVariance = 1.25
)

// Part is one lump of mass, such as a mode of a density or one cause of an event: its mean, and its standard deviations
// along some axes. Its Share is that of the mass, if that is known.
type Part = mixture.Component

// FitPart returns the part of some points. Their columns stand for those places among all the dimensions, in the
// others of which the part is standard normal.
func FitPart(scores [][]float64, places []int, dimensions int) Part {
	count := float64(len(scores[0]))
	mean := make([]float64, len(scores))
	offsets := make([][]float64, len(scores))
	for j, column := range scores {
		mean[j] = vec.Sum(column) / count
		offsets[j] = make([]float64, len(column))
		vec.Affine(offsets[j], column, -mean[j], 1)
	}

	part := Part{Centre: embed(mean, places, dimensions), Rest: 1}
	var axes [][]float64
	for _, axis := range chooseAxes(mean, offsets) {
		part.Scales = append(part.Scales, spreadAlong(axis, offsets))
		axes = append(axes, embed(axis, places, dimensions))
	}
	part.Frame = mixture.NewFrame(axes...)

	if len(axes) > maxDenseDimensions { // the points are too few to tell so many spreads apart
		vec.Fill(part.Scales, math.Sqrt(vec.Dot(part.Scales, part.Scales)/float64(len(axes))))
	}
	return part
}

// embed returns a vector that has the given entries in some places, and 0 in the others.
func embed(entries []float64, places []int, dimensions int) []float64 {
	vector := make([]float64, dimensions)
	for j, place := range places {
		vector[place] = entries[j]
	}
	return vector
}

// chooseAxes returns the directions in which a part gets a spread of its own. offsets has the points less their mean.
func chooseAxes(mean []float64, offsets [][]float64) [][]float64 {
	size := len(mean)
	if size <= maxDenseDimensions {
		covariance := matrix.NewSymmetric(size)
		for j := range offsets {
			for k := range j + 1 {
				covariance.Set(j, k, vec.Dot(offsets[j], offsets[k])/float64(len(offsets[j])))
			}
		}
		return covariance.Eigen().Vectors
	}

	if hasUsualSpread(offsets) {
		// Only the depth of the tail is unusual, which is measured along the way out from the origin.
		return [][]float64{mean}
	}

	identity := matrix.NewSymmetric(size)
	for j := range identity {
		identity[j][j] = 1
	}
	return identity
}

// hasUsualSpread reports whether offsets have about the variance 1, as they have beyond a plane but not outside a
// sphere.
func hasUsualSpread(offsets [][]float64) bool {
	variance := 0.0
	for _, column := range offsets {
		variance += vec.Dot(column, column) / float64(len(column)*len(offsets))
	}
	return variance > leastUsualVariance && variance < greatestUsualVariance
}

// spreadAlong returns the standard deviation of some offsets along an axis of any length.
func spreadAlong(axis []float64, offsets [][]float64) float64 {
	along := make([]float64, len(offsets[0]))
	for j, column := range offsets {
		vec.AddScaled(along, along, column, axis[j])
	}
	variance := vec.Dot(along, along) / (float64(len(along)) * vec.Dot(axis, axis))
	return math.Sqrt(max(variance, leastVariance))
}
