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

// This file makes the figure's data. The bars have the area 1, so that they are on the scale of the law's density.
// Draws with few distinct values get a bar for each value in place of that, whose height is its probability,
// unless they are held against a law with a density.

const (
	// usualBars is the number for a large sample.
	usualBars = 60
	// manyDraws get that number. Fewer get it by Rice's rule, twice their cube root.
	manyDraws = 2000
	// curveSteps points of the law's curve go to each bar. Few bars get as many in all as usualBars would, so that a
	// jump of the density stays upright.
	curveSteps = 5

	// maxAtoms distinct values are still shown one by one.
	maxAtoms = 80
	// drawsPerAtom must fall on each of them on average, or they are just a small sample of a continuous law.
	drawsPerAtom = 20
	// likelyAtomLevels evenly spaced quantiles of a discrete law find each atom that would be visible.
	likelyAtomLevels = 400
	// widestCounts is the range within which data that are whole numbers are taken for counts, however few they are.
	widestCounts = 20
	// maxLatticeBars is the most bars, one to each value, that discrete draws get under a continuous law.
	maxLatticeBars = 200
)

// Bars returns the histogram of finite, unweighted draws, which it reorders.
// Those of a continuous law get ordinary bars even if they repeat.
func Bars(x []float64, continuous bool) results.HistogramFigure {
	s := unweightedSample(x)
	s.continuous = continuous
	return s.bars(nil)
}

// bars returns the histogram, with the density or the masses of any law over the same range.
func (s *sample) bars(reference *compiler.FixedLaw) results.HistogramFigure {
	low, high := s.shownRange(reference)
	values := s.valuesWithin(low, high)

	mayChoose := s.barCount == 0
	if low == high || mayChoose && s.showsAtoms(values, reference) {
		return s.atoms(values, reference)
	}

	onLattice := mayChoose && areOnLattice(values)
	edges, width := edgesOfBars(low, high, s.numberOfBars(), onLattice)
	if mayChoose && reference != nil && s.hasFewValues(values) { // as in the figure of the central limit theorem
		spacing, found := spacingOf(values)
		if found && (high-low)/spacing <= maxLatticeBars {
			edges = edgesAround(values[0], spacing, low, high)
			width = spacing
		}
	}

	figure := results.HistogramFigure{Width: width}
	for i, edge := range edges[:len(edges)-1] {
		figure.Bars = appendFinite(figure.Bars, edge+width/2, s.weightWithin(edge, edges[i+1])/width)
	}
	if reference == nil {
		return figure
	}

	if reference.Measure != law.Discrete {
		bars := len(edges) - 1
		edges = evenlySpaced(max(bars, usualBars)*curveSteps+1, edges[0], edges[bars])
	}
	figure.Curve = meanDensities(reference, edges)
	return figure
}

// showsAtoms reports whether each of the distinct values gets a bar of its own, whose height is its probability.
func (s *sample) showsAtoms(values []float64, reference *compiler.FixedLaw) bool {
	switch {
	case s.continuous || len(values) == 0 || len(values) > maxAtoms:
		return false
	case reference != nil && reference.Measure != law.Discrete: // its density needs bars of the area 1
		return false
	case s.hasFewValues(values):
		return true
	case reference != nil:
		return len(likelyAtoms(reference)) <= maxAtoms
	}
	someRepeat := len(values) < len(s.x)
	span := values[len(values)-1] - values[0]
	return s.isData && someRepeat && areOnLattice(values) && span <= widestCounts
}

// hasFewValues reports whether the draws themselves show that their law is discrete.
func (s *sample) hasFewValues(values []float64) bool {
	return len(values) <= maxAtoms && drawsPerAtom*len(values) <= len(s.x)
}

// spacingOf returns the step of the lattice on which some ascending values lie, as the means of ten dice do on tenths.
func spacingOf(values []float64) (spacing float64, found bool) {
	if len(values) < 2 {
		return 0, false
	}
	values = withoutNearCopies(values)
	spacing = math.Inf(1)
	for i := 1; i < len(values); i++ {
		spacing = min(spacing, values[i]-values[i-1])
	}

	const rounding = 1e-6
	isOffLattice := func(x float64) bool { return math.Abs(math.Remainder(x-values[0], spacing)) > rounding*spacing }
	return spacing, special.IsFinite(spacing) && !slices.ContainsFunc(values, isOffLattice)
}

// edgesAround covers a range with bars whose middles are on the lattice through origin.
func edgesAround(origin, spacing, low, high float64) []float64 {
	first := math.Round((low - origin) / spacing)
	last := math.Round((high - origin) / spacing)
	from := origin + float64((first-0.5)*spacing) // the conversions keep a processor from fusing the two operations
	to := origin + float64((last+0.5)*spacing)
	return evenlySpaced(int(last-first)+2, clamped(from), clamped(to))
}

// valuesWithin returns the distinct ones from low to high, both included.
func (s *sample) valuesWithin(low, high float64) []float64 {
	return slices.Compact(slices.Clone(s.x[s.countBelow(low):s.countUpTo(high)]))
}

// areOnLattice reports whether some values are whole numbers, and not just too large to have a fraction.
func areOnLattice(values []float64) bool {
	const leastWithoutFraction = 1 << 52
	return allWhole(values) && floats.Norm(values, math.Inf(1)) < leastWithoutFraction
}

func (s *sample) numberOfBars() int {
	switch {
	case s.barCount != 0:
		return s.barCount
	case len(s.x) >= manyDraws:
		return usualBars
	}
	return int(math.Ceil(2 * math.Cbrt(float64(len(s.x)))))
}

// edgesOfBars covers a range with about so many bars. onLattice says that the draws are whole numbers.
func edgesOfBars(low, high float64, count int, onLattice bool) (edges []float64, width float64) {
	width = clamped(high/float64(count) - low/float64(count))
	if onLattice {
		// Bars that did not all hold as many whole numbers would show false teeth.
		width = math.Ceil(width)
		low = math.Floor(low) - 0.5
		count = int((high-low)/width) + 1
	}

	// An atom at either end must be inside.
	edges = evenlySpaced(count+1, low, clamped(2*(low/2+width/2*float64(count))))
	edges[0] = clamped(justBelow(low))
	edges[count] = max(high, edges[count])
	return edges, width
}

// meanDensities returns the law's density, averaged between each two edges.
// A pole or an atom then stays in proportion to the bars.
func meanDensities(reference *compiler.FixedLaw, edges []float64) []results.Point {
	cdf := reference.CDF(edges)
	var curve []results.Point
	for i := range len(edges) - 1 {
		middle := edges[i]/2 + edges[i+1]/2
		curve = appendFinite(curve, middle, (cdf[i+1]-cdf[i])/(edges[i+1]-edges[i]))
	}
	return curve
}

// appendFinite passes over a point that could not be stored or drawn.
func appendFinite(points []results.Point, x, y float64) []results.Point {
	if special.IsFinite(x) && special.IsFinite(y) {
		return append(points, results.Point{X: x, Y: y})
	}
	return points
}

// likelyAtoms returns the values of a discrete law whose probabilities would be visible.
func likelyAtoms(reference *compiler.FixedLaw) []float64 {
	const firstLevel = 0.5 / likelyAtomLevels
	return distinct(reference.Quantile(evenlySpaced(likelyAtomLevels, firstLevel, 1-firstLevel)))
}

// atoms gives a bar to each value. A discrete law's mass is shown at those, and at its own likely values.
func (s *sample) atoms(values []float64, reference *compiler.FixedLaw) results.HistogramFigure {
	var figure results.HistogramFigure
	for _, x := range values {
		figure.Bars = appendFinite(figure.Bars, x, s.weightWithin(justBelow(x), x))
	}
	if reference == nil || reference.Measure != law.Discrete {
		return figure
	}

	values = distinct(slices.Concat(values, likelyAtoms(reference)))
	for i, logMass := range reference.LogPDF(values) {
		figure.Curve = appendFinite(figure.Curve, values[i], math.Exp(logMass))
	}
	return figure
}
