package histogram

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mcrun/mcrun/internal/engine/law"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/pkg/results"
)

const (
	usualBars = 60
	// curveSteps points of the law's curve go to each bar.
	curveSteps = 5
	// maxAtoms distinct values are still shown one by one.
	maxAtoms       = 80
	quantilePoints = 161
)

// Bars returns the histogram of finite, unweighted draws, which it reorders. Those of a continuous law get bars even if they repeat.
func Bars(x []float64, continuous bool) results.HistogramFigure {
	s := newSample(x, make([]float64, len(x)))
	s.continuous = continuous
	return s.bars(nil)
}

// bars returns the histogram, with the law's density or masses over the same range.
func (s *sample) bars(reference *compiler.FixedLaw) results.HistogramFigure {
	low, high := s.shownRange(reference)
	values := slices.Compact(slices.Clone(s.x[s.countBelow(low):s.countUpTo(high)]))
	if len(values) <= maxAtoms && 20*len(values) <= len(s.x) && !s.continuous && s.barCount == 0 || low == high {
		return s.atoms(values, reference)
	}
	count := s.barCount
	if count == 0 { // Rice's rule, for a few draws
		count = min(usualBars, int(math.Ceil(2*math.Cbrt(float64(len(s.x))))))
		if len(s.x) >= 2000 {
			count = usualBars
		}
	}
	width := high/float64(count) - low/float64(count)
	// Bars of a whole number of lattice steps do not show false teeth.
	whole := s.barCount == 0 && !slices.ContainsFunc(values, func(x float64) bool { return x != math.Floor(x) })
	if whole {
		width = math.Ceil(width)
		low = math.Floor(low) - 0.5
		count = int((high-low)/width) + 1
	}
	figure := results.HistogramFigure{Width: width}
	edges := floats.Span(make([]float64, count+1), low, low+width*float64(count))
	edges[0], edges[count] = math.Nextafter(low, math.Inf(-1)), max(high, edges[count]) // an atom at either end is inside
	for i, edge := range edges[:count] {
		share := floats.Sum(s.weights[s.countUpTo(edge):s.countUpTo(edges[i+1])])
		figure.Bars = appendFinite(figure.Bars, edge+width/2, share/width)
	}
	if reference == nil {
		return figure
	}
	// The density is averaged over short steps, so that a pole or an atom stays in proportion to the bars.
	if !whole && reference.Measure != law.Discrete {
		edges = floats.Span(make([]float64, count*curveSteps+1), edges[0], edges[count])
	}
	cdf := reference.CDF(edges)
	for i, edge := range edges[1:] {
		figure.Curve = appendFinite(figure.Curve, edges[i]/2+edge/2, (cdf[i+1]-cdf[i])/(edge-edges[i]))
	}
	return figure
}

func appendFinite(points []results.Point, x, y float64) []results.Point {
	if special.IsFinite(x) && special.IsFinite(y) {
		return append(points, results.Point{X: x, Y: y})
	}
	return points
}

// atoms gives a bar to each value, and the law's mass at those and at its own likely ones.
func (s *sample) atoms(values []float64, reference *compiler.FixedLaw) (figure results.HistogramFigure) {
	for _, x := range values {
		figure.Bars = appendFinite(figure.Bars, x, floats.Sum(s.weights[s.countBelow(x):s.countUpTo(x)]))
	}
	if reference == nil || reference.Measure != law.Discrete {
		return figure
	}
	likely := reference.Quantile(floats.Span(make([]float64, 400), 0.00125, 0.99875))
	values = slices.Compact(slices.Sorted(slices.Values(slices.Concat(values, likely))))
	for i, logMass := range reference.LogPDF(values) {
		figure.Curve = appendFinite(figure.Curve, values[i], math.Exp(logMass))
	}
	return figure
}

// quantilePairs returns the points of a Q-Q plot, evenly spaced in normal scores, as far out as ten draws reach.
// For tails so heavy that the outermost points would squash the rest, it stops at 1%.
func (s *sample) quantilePairs(reference *compiler.FixedLaw) (pairs []results.Point) {
	edge := min(0.05, 10/s.ess)
	if q := reference.Quantile([]float64{edge, 0.25, 0.75, 1 - edge}); q[3]-q[0] > 50*(q[2]-q[1]) && q[2] > q[1] {
		edge = max(edge, 0.01)
	}
	reach := special.NormalQuantile(1-edge, edge)
	levels := floats.Span(make([]float64, quantilePoints), -reach, reach)
	for i, score := range levels {
		levels[i] = special.NormalCDF(score)
	}
	if len(s.x) <= quantilePoints && !s.weighted { // a point for each
		levels = levels[:len(s.x)]
		for i := range levels {
			levels[i] = (float64(i) + 0.5) / float64(len(s.x))
		}
	}
	quantiles := reference.Quantile(levels)
	if reference.Measure == law.Discrete {
		// At the edge of a step, the least noise would put the draws a whole atom off the line.
		cdf, logMass := reference.CDF(quantiles), reference.LogPDF(quantiles)
		for i := range levels {
			levels[i] = cdf[i] - math.Exp(logMass[i])/2
		}
	}
	for i, x := range quantiles {
		pairs = appendFinite(pairs, x, s.quantile(levels[i]))
	}
	return slices.Compact(pairs)
}
