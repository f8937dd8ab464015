package qmc

import (
	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/engine/pointset"
	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/pkg/results"
)

const (
	// shownPoints are few enough to be told apart in a figure.
	shownPoints = 256
	// measuredSets is the number of randomizations over which a discrepancy is averaged.
	measuredSets = 8
	// maxMeasured is the most dimensions in which it is measured.
	maxMeasured = 32
)

// patternFigure shows a small set beside as many random points, with the discrepancy of each.
func patternFigure(set points.Set, dimensions, count int, key rng.Key) results.MethodFigure {
	dimensions = min(dimensions, maxMeasured)
	name := "star"
	measure := pointset.StarDiscrepancy
	if dimensions > maxStarDimensions {
		name = "L2-star"
		measure = l2StarDiscrepancy
	}

	var figure results.MethodFigure
	var stream rng.Stream
	stream.Seed(key.Child(rng.FigureStreams))
	own := method.Grid(dimensions, count)
	random := method.Grid(dimensions, count)
	var ownMean, randomMean float64
	for replicate := range uint64(measuredSets) {
		for j := range own {
			set.Fill(own[j], j, 0, key.Child(replicate).Child(method.MainStreams))
			stream.Fill(random[j])
		}
		ownMean += float64(measure(own) / measuredSets)
		randomMean += float64(measure(random) / measuredSets)
		if replicate == 0 {
			figure.Pattern = project(own)
			figure.Scatter = project(random)
		}
	}

	figure.Discrepancy = &results.Discrepancy{
		Kind:       name,
		Points:     count,
		Dimensions: dimensions,
		Value:      results.NumberOf(ownMean),
		Random:     results.NumberOf(randomMean),
	}
	return figure
}

func l2StarDiscrepancy(columns [][]float64) float64 {
	return special.Exp(pointset.LogL2StarDiscrepancy(columns))
}

// project returns the first two coordinates. A point with only one is set against its place in the sequence.
func project(columns [][]float64) []results.Point {
	projected := make([]results.Point, len(columns[0]))
	for i, x := range columns[0] {
		y := (float64(i) + 0.5) / float64(len(projected))
		if len(columns) > 1 {
			y = columns[1][i]
		}
		projected[i] = results.Point{X: x, Y: y}
	}
	return projected
}
