package numeric

import (
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/mcrun/mcrun/internal/maths/vec"
)

// This file replaces a costly quantile function by polynomials.
//
// A quantile function is steep near 0 and 1, but smooth in the logarithm of the smaller tail, min(p, q). So that tail's
// range is cut into octaves, [¼, ½), [⅛, ¼) and so on, and each octave into four cells. A tail's cell is then just the
// leading bits of its float64, and the other bits, the free ones, give its place in the cell.
//
// Each cell gets a Chebyshev series. If that is not accurate enough, the cell is halved, which takes one more bit.

const (
	// inverseNodes is the number of terms of a cell's series.
	inverseNodes = 12
	// checkedTerms of those, the last, must be negligible.
	checkedTerms = 2
	// octaves are tabulated on each side of the median. A smaller tail is computed exactly.
	octaves = 64
	// cellBits choose a cell within its octave.
	cellBits = 2
	// maxSplits bounds the halving of a cell. What still does not fit is computed exactly each time.
	maxSplits = 8
	// bulkOctaves hold all but a thousandth of the draws.
	bulkOctaves = 10

	// inverseTolerance leaves a margin under the promised relative error of 1e-9.
	inverseTolerance = 2e-11
	// spansPerScale bounds the scale that this is relative to, as a multiple of the range of the cell's own values.
	spansPerScale = 64
	// roundingError is a few units in the last place of a float64.
	roundingError = 0x1p-50

	// mantissaBits is the number of bits of a float64 below its exponent, and bitsOfHalf are the bits of ½.
	mantissaBits = 52
	bitsOfHalf   = 0x3fe << mantissaBits
)

var inverseBasis = newBasis(inverseNodes)

// Inverse stands in for a costly quantile function, by polynomials that are checked against it.
//
// A cell is fitted when it is first needed, and is a pure function of its place, so values do not depend on the order
// of use. It is safe for concurrent use.
type Inverse struct {
	exact  func(dst, p, q []float64)
	values Values
	// cells has those of the lower tail and of the upper, numbered down from ½.
	cells [2][octaves << cellBits]atomic.Pointer[cell]
	// bulk holds the first octaves again, in the smaller cells and lower degree of vec.Piecewise.
	bulk func() []float64
}

// The indices of the two tails.
const (
	lowerTail = 0
	upperTail = 1
)

// Values says what a quantile function returns, and so which error counts.
type Values int

// The kinds of values.
const (
	// Plain values have a relative error.
	Plain Values = iota
	// Logarithmic values have an absolute error, which is the relative error of what they are the logarithms of.
	Logarithmic
	// Atoms may have no error, so a cell must hold a single value.
	Atoms
)

type cell struct {
	// fits says that the series is accurate. Otherwise the halves take over.
	fits         bool
	coefficients [inverseNodes]float64
	halves       [2]atomic.Pointer[cell]
}

// NewInverse tabulates exact, which maps probabilities p and their complements q to quantiles.
func NewInverse(exact func(dst, p, q []float64), values Values) *Inverse {
	t := &Inverse{exact: exact, values: values}
	t.bulk = sync.OnceValue(t.fitBulk)
	return t
}

// Quantiles is the tabulated function. dst may be p or q.
func (t *Inverse) Quantiles(dst, p, q []float64) {
	const leastBulkTail = 0.5 / (1 << bulkOctaves)
	outsideBulk := func(i int) {
		side := lowerTail
		if q[i] < p[i] {
			side = upperTail
		}
		tail := min(p[i], q[i])
		c, freeBits := t.find(side, tail, maxSplits)
		if c == nil {
			t.exact(dst[i:i+1], p[i:i+1], q[i:i+1])
			return
		}
		dst[i] = clenshaw(c.coefficients[:], placeInCell(tail, freeBits))
	}
	vec.Piecewise(dst, p, q, leastBulkTail, t.bulk(), outsideBulk)
}

// placeInCell runs from −1 to 1 across a cell, within which the last so many bits of tail vary.
func placeInCell(tail float64, freeBits uint) float64 {
	// Those bits become the top of a whole number under 2⁵³.
	whole := math.Float64bits(tail) << (64 - freeBits) >> (64 - 53)
	return math.FMA(float64(whole), 0x1p-52, -1)
}

// find returns the cell that fits at tail after at most so many splits, or nil. It fits the cells on the way.
func (t *Inverse) find(side int, tail float64, splits uint) (c *cell, freeBits uint) {
	bits := math.Float64bits(tail)
	freeBits = mantissaBits - cellBits
	leastFreeBits := freeBits - splits
	index := (bitsOfHalf - 1 - bits) >> freeBits
	if index >= octaves<<cellBits { // also for ½, 0, NaN and negative numbers
		return nil, 0
	}

	slot := &t.cells[side][index]
	for {
		c = slot.Load()
		if c == nil {
			first := bits >> freeBits << freeBits
			c = t.fit(side, math.Float64frombits(first), math.Float64frombits(first+1<<freeBits))
			slot.Store(c)
		}
		if c.fits {
			return c, freeBits
		}
		if freeBits == leastFreeBits {
			return nil, 0
		}
		freeBits--
		slot = &c.halves[bits>>freeBits&1]
	}
}

// fit returns the cell for a range of one tail.
func (t *Inverse) fit(side int, from, to float64) *cell {
	var tails [2][inverseNodes]float64
	for j, node := range inverseBasis.nodes {
		tails[side][j] = from + float64((to-from)*(node+1)/2)
		tails[1-side][j] = 1 - tails[side][j]
	}
	values := make([]float64, inverseNodes)
	t.exact(values, tails[lowerTail][:], tails[upperTail][:])
	return t.interpolate(values, inverseNodes-checkedTerms)
}

// interpolate returns the cell with these values at its nodes, which it overwrites. The cell fits if so many of its
// terms alone would do.
func (t *Inverse) interpolate(values []float64, terms int) *cell {
	least := slices.Min(values)
	greatest := slices.Max(values)

	// Measured from a value in the middle, a large constant costs no digits.
	centre := values[inverseNodes/2]
	vec.Affine(values, values, -centre, 1)
	c := &cell{}
	for k, row := range inverseBasis.rows {
		c.coefficients[k] = vec.Dot(row, values)
	}
	c.coefficients[0] += centre

	// The error must be small beside the value, and beside the cell's own span, for a law far from 0.
	scale := max(0, least, -greatest)
	if t.values == Logarithmic {
		scale = 1
	}
	scale = min(scale, spansPerScale*(greatest-least))
	allowed := float64(inverseTolerance*scale) + float64(roundingError*math.Abs(centre))
	c.fits = vec.SumAbs(c.coefficients[terms:]) <= allowed && (t.values != Atoms || least == greatest)
	return c
}

// fitBulk returns the table for vec.Piecewise. Each of its cells is a part of one of this file's, and is fitted to that
// one's series. A cell that does not fit is NaN.
func (t *Inverse) fitBulk() []float64 {
	const (
		cellsPerSide = bulkOctaves << vec.CellBits
		freeBits     = mantissaBits - vec.CellBits
	)
	table := make([]float64, 2*cellsPerSide*vec.CellEntries)
	vec.Fill(table, math.NaN())

	values := make([]float64, inverseNodes)
	for side := range t.cells {
		for index := range cellsPerSide {
			from := math.Float64frombits(bitsOfHalf - uint64(index+1)<<freeBits)
			whole, wholeFreeBits := t.find(side, from, vec.CellBits-cellBits)
			if whole == nil {
				continue
			}
			for j, node := range inverseBasis.nodes {
				place := placeInCell(from, wholeFreeBits) + math.Ldexp(node+1, freeBits-int(wholeFreeBits))
				values[j] = clenshaw(whole.coefficients[:], place)
			}
			part := t.interpolate(values, vec.CellEntries)
			if part.fits {
				toPowers(vec.CellRow(table, index, side), part.coefficients[:vec.CellEntries])
			}
		}
	}
	return table
}
