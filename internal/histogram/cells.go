package histogram

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/pkg/results"
)

// This file makes a heat map: the histogram of two formulas at the same draws. Each axis is cut as the bars of its
// formula would be, but more coarsely, since the draws spread over all the cells.

const (
	// A heat map has so many cells each way that about drawsPerCell fall in each, but from leastCells to usualBars.
	drawsPerCell = 25
	leastCells   = 8
	// A lattice of over mostLatticePoints is so fine that it counts as continuous.
	mostLatticePoints = 10_000
)

// DescribePairs fills in a heat map of y against x, which differ only in their values. Element i of one goes with
// element i of the other. cells is their number each way, or 0 to leave that to the draws.
func DescribePairs(h *results.Histogram, x, y Draws, cells int) {
	ess := min(x.independent().ess, y.independent().ess)
	var axes [2]cellAxis
	for i, draws := range []Draws{x, y} {
		s := draws.pooled()
		s.ess = ess
		s.barCount = cells
		s.isData = h.Data
		axes[i] = s.cellAxis()
		h.Margins = append(h.Margins, s.summary())
	}

	weights := normalized(x.logWeightsOfElements())
	h.Weighted = areUneven(x.LogWeights)
	h.ESS = results.NumberOf(ess)
	h.Correlation = correlation(x.Values, y.Values, weights, h.Margins)

	probabilities, leftOut := countInCells(axes[0], axes[1], x.Values, y.Values, weights)
	h.Figure = cellsFigure(axes[0], axes[1], probabilities)
	h.Figure.LeftOut = leftOut
}

// correlation works on standard scores, whose products cannot overflow. It is undefined if a formula is constant.
func correlation(x, y, weights []float64, margins []results.Margin) results.Number {
	var scores [2][]float64
	for i, values := range [][]float64{x, y} {
		if slices.Min(values) == slices.Max(values) {
			return results.Number{}
		}
		mean := margins[i].Mean.Float64()
		sd := margins[i].SD.Float64()
		for _, value := range values {
			scores[i] = append(scores[i], (value-mean)/sd)
		}
	}
	return results.NumberOf(stat.Correlation(scores[0], scores[1], weights))
}

// cellAxis is one axis of a heat map. A cell holds the values above its lower edge, up to its upper one.
// The first holds its lower edge too.
type cellAxis struct {
	edges []float64
	width float64
	// isDiscrete says that its cells are laid around the values of a discrete law.
	isDiscrete bool
}

func (a cellAxis) cells() int { return len(a.edges) - 1 }

// cellOf returns that of a value, and whether it has one.
func (a cellAxis) cellOf(x float64) (cell int, isInside bool) {
	cell = max(0, sort.SearchFloat64s(a.edges, x)-1)
	return cell, x >= a.edges[0] && cell < a.cells()
}

func (s *sample) cellAxis() cellAxis {
	low, high := s.shownRange(nil)
	if low == high {
		// Empty cells on both sides show that there is only the one value.
		const emptyCells = 10
		step := cmp.Or(math.Abs(low)/100, 0.01)
		return cellsOnLattice(low-emptyCells*step, step, 2*emptyCells+1, 1)
	}
	if s.barCount != 0 {
		edges, width := edgesOfBars(low, high, s.barCount, false)
		return cellAxis{edges: edges, width: width}
	}

	count := max(leastCells, min(int(math.Sqrt(float64(len(s.x))/drawsPerCell)), usualBars))
	values := s.valuesWithin(low, high)
	step := s.latticeStep(values)
	points := math.Round((high-low)/step) + 1
	switch {
	case points <= maxAtoms:
		return cellsOnLattice(low, step, int(points), 1)
	case points <= mostLatticePoints:
		// Cells that did not all hold as many points would show false stripes.
		pointsPerCell := math.Ceil(points / float64(count))
		return cellsOnLattice(low, step, int(math.Ceil(points/pointsPerCell)), pointsPerCell)
	}
	edges, width := edgesOfBars(low, high, count, false)
	return cellAxis{edges: edges, width: width}
}

// latticeStep is the least gap between the sample's distinct values if those are discrete, and otherwise 0.
func (s *sample) latticeStep(values []float64) float64 {
	oftenRepeat := drawsPerAtom*len(values) <= len(s.x)
	switch {
	case oftenRepeat && len(values) > 1:
		gaps := floats.SubTo(make([]float64, len(values)-1), values[1:], values[:len(values)-1])
		return slices.Min(gaps)
	case areOnLattice(values):
		return 1
	}
	return 0
}

// cellsOnLattice lays so many cells around the points first, first + step, and so on.
func cellsOnLattice(first, step float64, cells int, pointsPerCell float64) cellAxis {
	width := step * pointsPerCell
	start := clamped(first - step/2)
	end := clamped(start + width*float64(cells))
	return cellAxis{edges: evenlySpaced(cells+1, start, end), width: width, isDiscrete: true}
}

// countInCells returns the weight in each cell, by row and then column, and the weight that falls in none.
func countInCells(across, up cellAxis, x, y, weights []float64) (probabilities [][]float64, leftOut float64) {
	probabilities = make([][]float64, up.cells())
	for row := range probabilities {
		probabilities[row] = make([]float64, across.cells())
	}

	for i, weight := range weights {
		column, hasColumn := across.cellOf(x[i])
		row, hasRow := up.cellOf(y[i])
		if hasColumn && hasRow {
			probabilities[row][column] += weight
		} else {
			leftOut += weight
		}
	}
	return probabilities, leftOut
}

// cellsFigure shows densities if both formulas are continuous, and the area of a cell is within a float64's range.
// An empty cell has no value.
func cellsFigure(across, up cellAxis, probabilities [][]float64) results.HistogramFigure {
	area := across.width * up.width
	isDensity := !across.isDiscrete && !up.isDiscrete && special.IsFinite(area) && special.IsFinite(1/area)
	divisor := 1.0
	if isDensity {
		divisor = area
	}

	grid := &results.HeatMap{XEdges: across.edges, YEdges: up.edges}
	for _, row := range probabilities {
		values := make([]results.Number, len(row))
		for column, probability := range row {
			if probability > 0 {
				values[column] = results.NumberOf(probability / divisor)
			}
		}
		grid.Values = append(grid.Values, values)
	}
	return results.HistogramFigure{Cells: grid, IsDensity: isDensity}
}
