package numeric

import (
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/mcrun/mcrun/internal/maths/vec"
)

const (
	inverseNodes = 12
	// The smaller of p and q finds its cell by its binary exponent and its first bits.
	octaves            = 64
	cellBits           = 2
	mantissaBits, half = 52, 0x3fe << 52
	// bulkOctaves hold all but a thousandth of the draws.
	bulkOctaves = 10
	// maxSplits bounds the halving of a cell. What still does not fit is computed exactly each time.
	maxSplits = 8
	// inverseTolerance leaves a margin under the promised relative error of 1e-9.
	inverseTolerance = 2e-11
)

var inverseBasis = newBasis(inverseNodes)

// Inverse stands in for a costly quantile function, by polynomials that are
// checked against it. A cell is fitted when it is first needed, and is a pure
// function of its place, so values do not depend on the order of use. It is safe for concurrent use.
type Inverse struct {
	exact  func(dst, p, q []float64)
	values Values
	cells  [2][octaves << cellBits]atomic.Pointer[cell]
	// bulk holds the first octaves again, in the smaller cells and lower degree of vec.Piecewise.
	bulk func() []float64
}

// Values says what a quantile function returns, and so which error counts.
type Values int

// The kinds of values.
const (
	Plain       Values = iota // the relative error counts
	Logarithmic               // the absolute error counts
	Atoms                     // there may be none, so a cell must hold a single value
)

type cell struct {
	fits         bool
	coefficients [inverseNodes]float64
	halves       [2]atomic.Pointer[cell]
}

// NewInverse tabulates exact, which maps probabilities p and their complements q to quantiles.
func NewInverse(exact func(dst, p, q []float64), values Values) *Inverse {
	t := &Inverse{exact: exact, values: values}
	t.bulk = sync.OnceValue(t.refit)
	return t
}

// Quantiles is the tabulated function. dst may be p or q.
func (t *Inverse) Quantiles(dst, p, q []float64) {
	vec.Piecewise(dst, p, q, 0.5/(1<<bulkOctaves), t.bulk(), func(i int) {
		side := 0
		if q[i] < p[i] {
			side = 1
		}
		tail := min(p[i], q[i])
		if c, free := t.find(side, tail, maxSplits); c != nil {
			dst[i] = clenshaw(c.coefficients[:], place(tail, free))
		} else {
			t.exact(dst[i:i+1], p[i:i+1], q[i:i+1])
		}
	})
}

// place runs from −1 to 1 across a cell, within which the last free bits of tail vary.
func place(tail float64, free uint) float64 {
	return math.FMA(float64(math.Float64bits(tail)<<(64-free)>>11), 0x1p-52, -1)
}

// find returns the cell that fits at tail after at most so many splits, or nil.
func (t *Inverse) find(side int, tail float64, splits uint) (c *cell, free uint) {
	bits := math.Float64bits(tail)
	free = mantissaBits - cellBits
	index := (half - 1 - bits) >> free
	if index >= octaves<<cellBits { // also for ½, 0, NaN and negative numbers
		return nil, 0
	}
	for slot := &t.cells[side][index]; ; free-- {
		if c = slot.Load(); c == nil {
			first := bits >> free << free
			c = t.fit(side, math.Float64frombits(first), math.Float64frombits(first+1<<free))
			slot.Store(c)
		}
		switch {
		case c.fits:
			return c, free
		case free == mantissaBits-cellBits-splits:
			return nil, 0
		}
		slot = &c.halves[bits>>(free-1)&1]
	}
}

func (t *Inverse) fit(side int, from, to float64) *cell {
	var tails [2][inverseNodes]float64
	for j, node := range inverseBasis.nodes {
		tails[side][j] = from + float64((to-from)*(node+1)/2)
		tails[1-side][j] = 1 - tails[side][j]
	}
	values := make([]float64, inverseNodes)
	t.exact(values, tails[0][:], tails[1][:])
	return t.interpolate(values, inverseNodes-2)
}

// interpolate overwrites the values at the nodes. The cell fits if its first terms alone would do.
func (t *Inverse) interpolate(values []float64, terms int) *cell {
	least, greatest := slices.Min(values), slices.Max(values)

	c, centre := &cell{}, values[inverseNodes/2]
	vec.Affine(values, values, -centre, 1)
	for k, row := range inverseBasis.rows {
		c.coefficients[k] = vec.Dot(row, values)
	}
	c.coefficients[0] += centre

	// The error must be small beside the value, and beside the cell's own span, for a law far from 0.
	scale := max(0, least, -greatest)
	if t.values == Logarithmic {
		scale = 1
	}
	allowed := float64(inverseTolerance*min(scale, 64*(greatest-least))) + float64(0x1p-50*math.Abs(centre))
	c.fits = vec.SumAbs(c.coefficients[terms:]) <= allowed && (t.values != Atoms || least == greatest)
	return c
}

// refit returns the table for vec.Piecewise. A cell that does not fit is NaN.
func (t *Inverse) refit() []float64 {
	const free = mantissaBits - vec.CellBits
	table, values := make([]float64, 2*bulkOctaves<<vec.CellBits*vec.CellEntries), make([]float64, inverseNodes)
	vec.Fill(table, math.NaN())
	for side := range 2 {
		for index := range bulkOctaves << vec.CellBits {
			from := math.Float64frombits(half - uint64(index+1)<<free)
			whole, wholeFree := t.find(side, from, vec.CellBits-cellBits)
			if whole == nil {
				continue
			}
			for j, node := range inverseBasis.nodes {
				values[j] = clenshaw(whole.coefficients[:], place(from, wholeFree)+math.Ldexp(node+1, free-int(wholeFree)))
			}
			if part := t.interpolate(values, vec.CellEntries); part.fits {
				toPowers(vec.CellRow(table, index, side), part.coefficients[:vec.CellEntries])
			}
		}
	}
	return table
}
