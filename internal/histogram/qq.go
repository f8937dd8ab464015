package histogram

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/law"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/pkg/results"
)

// This file makes the points of a Q-Q plot: the draws' quantiles against the law's, at the same levels. If the draws
// have that law, the points lie on the diagonal. The plot shows the tails far better than the bars do.

const (
	// quantilePoints is their number.
	quantilePoints = 161
	// drawsBeyondPlot lie beyond the outermost point at each end, so that it is not all noise.
	drawsBeyondPlot = 10
	// widestEdge is the most probability that a small sample leaves out at each end.
	widestEdge = 0.05

	// heavySpan is the number of interquartile ranges from which the outermost points would squash the rest.
	heavySpan = 50
	// heavyEdge is the probability that such a heavy tail leaves out at each end.
	heavyEdge = 0.01
)

func (s *sample) quantilePairs(reference *compiler.FixedLaw) []results.Point {
	levels := s.levelsOfPlot(reference)
	quantiles := reference.Quantile(levels)

	// At the edge of a step, the least noise would put the draws a whole atom off the line. So each level moves to the
	// middle of its step.
	if reference.Measure == law.Discrete {
		cdf := reference.CDF(quantiles)
		logMasses := reference.LogPDF(quantiles)
		for i := range levels {
			levels[i] = cdf[i] - math.Exp(logMasses[i])/2
		}
	}

	var pairs []results.Point
	for i, x := range quantiles {
		pairs = appendFinite(pairs, x, s.quantile(levels[i]))
	}
	return slices.Compact(pairs)
}

// levelsOfPlot are evenly spaced in normal scores. A small sample has one for each draw.
func (s *sample) levelsOfPlot(reference *compiler.FixedLaw) []float64 {
	if len(s.x) <= quantilePoints && !s.weighted {
		levels := make([]float64, len(s.x))
		for i := range levels {
			levels[i] = (float64(i) + 0.5) / float64(len(s.x))
		}
		return levels
	}

	edge := min(widestEdge, drawsBeyondPlot/s.ess)
	q := reference.Quantile([]float64{edge, 0.25, 0.75, 1 - edge})
	span := q[3] - q[0]
	interquartileRange := q[2] - q[1]
	if interquartileRange > 0 && span > heavySpan*interquartileRange {
		edge = max(edge, heavyEdge)
	}

	lastScore := special.NormalQuantile(1-edge, edge)
	levels := evenlySpaced(quantilePoints, -lastScore, lastScore)
	for i, score := range levels {
		levels[i] = special.NormalCDF(score)
	}
	return levels
}
