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

// EachPlace counts the entries of an ascending table that are under each x, and none for NaN. It gives visit those places, for some lanes from one on.
// It is a bisection in which many lanes take each step together, so that none waits for its own last load, and nothing branches.
func EachPlace(x, table []float64, visit func(from int, places []int32)) {
	w := workspaces.Get().(*workspace)
	defer workspaces.Put(w)
	for from := 0; from < len(x); from += tile {
		part := x[from:min(from+tile, len(x))]
		places := w.places[:len(part)]
		clear(places)
		for left := len(table); left > 0; left /= 2 { // the count is from a lane's place to place + left
			step := int32(left+1) / 2
			probes := table[step-1:]
			for i, at := range part {
				var under int32
				if probes[places[i]] < at {
					under = 1
				}
				places[i] += step & -under
			}
		}
		visit(from, places)
	}
}

// AtPlaces computes f of each x and its place in the table; see EachPlace.
func AtPlaces(dst, x, table []float64, f func(x float64, place int) float64) {
	EachPlace(x[:len(dst)], table, func(from int, places []int32) {
		for i, place := range places {
			dst[from+i] = f(x[from+i], int(place))
		}
	})
}
