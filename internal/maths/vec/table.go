package vec

// A table for Piecewise has a row of CellEntries coefficients for each cell, from the constant
// term up. The polynomial's variable runs from −1 to 1 as the smaller of p and q crosses the cell.
// Each octave under ½ has 2^CellBits cells on each side.
const (
	CellBits    = 4
	CellEntries = 8
)

// CellRow returns a cell's row. Cells are numbered down from ½, and side is 1 where q < p.
func CellRow(table []float64, cell, side int) []float64 {
	return table[(2*cell+side)*CellEntries:][:CellEntries]
}

// A table for Steps has a row of GuideEntries for each of GuideBuckets equal ranges of p.
const (
	GuideBuckets = 256
	GuideEntries = 4
)

// SetGuideRow makes Steps give below for the bucket's p up to threshold, and above for the rest.
func SetGuideRow(table []float64, bucket int, below, above, threshold float64) {
	copy(table[bucket*GuideEntries:], []float64{below, above, threshold})
}
