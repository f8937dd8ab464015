package vec

// The sizes of the tables are in generated_layout.go.

// CellRow returns a cell's row in a table for Piecewise. Cells are numbered down from ½, and side is 1 where q < p.
//
// The row has the coefficients of a polynomial, from the constant term up. Its variable runs from −1 to 1 as the
// smaller of p and q crosses the cell.
func CellRow(table []float64, cell, side int) []float64 {
	return table[(2*cell+side)*CellEntries:][:CellEntries]
}

// SetGuideRow makes Steps give below for the bucket's p up to threshold, and above for the rest.
func SetGuideRow(table []float64, bucket int, below, above, threshold float64) {
	copy(table[bucket*GuideEntries:], []float64{below, above, threshold})
}

// EachPlace finds the place of each x in an ascending table: the number of entries that are under it, and 0 for NaN. It
// gives visit the places of some lanes at a time, with the index of the first of those lanes.
//
// It is a bisection in which many lanes take each step together, so that none waits for its own last load, and nothing
// branches.
func EachPlace(x, table []float64, visit func(from int, places []int32)) {
	w := workspaces.Get().(*workspace)
	defer workspaces.Put(w)
	for from := 0; from < len(x); from += tile {
		part := x[from:min(from+tile, len(x))]
		places := w.places[:len(part)]
		clear(places)
		// Each lane's answer is from its place so far to that plus left.
		for left := len(table); left > 0; left /= 2 {
			step := int32(left+1) / 2
			probes := table[step-1:]
			for i, at := range part {
				var under int32
				if probes[places[i]] < at {
					under = 1
				}
				places[i] += step & -under // step if under is 1, and otherwise 0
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
