package pointset

import "slices"

// StarDiscrepancy returns the largest difference between the volume of a box with
// a corner at the origin and the share of the points in it. columns[j][i] is
// coordinate j of point i. There must be one column or two; two take time n².
func StarDiscrepancy(columns [][]float64) float64 {
	if len(columns) == 1 {
		return lineDiscrepancy(columns[0])
	}
	return planeDiscrepancy(columns[0], columns[1])
}

func lineDiscrepancy(xs []float64) (largest float64) {
	n := float64(len(xs))
	for i, x := range slices.Sorted(slices.Values(xs)) {
		largest = max(largest, x-float64(i)/n, float64(i+1)/n-x)
	}
	return largest
}

// planeDiscrepancy tries every box whose far sides pass through points or lie at 1:
// open, when it holds the fewest points, and closed, when it holds the most.
func planeDiscrepancy(xs, ys []float64) (largest float64) {
	n := float64(len(xs))
	heights := sides(ys)
	// The numbers of points at each height that are left of the far side, and on it.
	left := make([]int, len(heights))
	on := make([]int, len(heights))
	for _, width := range sides(xs) {
		for i, x := range xs {
			if x == width {
				k, _ := slices.BinarySearch(heights, ys[i])
				on[k]++
			}
		}

		// These count the points in the open and in the closed box.
		open, closed := 0, 0
		for k, height := range heights {
			volume := float64(width * height)
			closed += left[k] + on[k]
			largest = max(largest, volume-float64(open)/n, float64(closed)/n-volume)
			open += left[k]
			left[k] += on[k]
			on[k] = 0
		}
	}
	return largest
}

// sides returns the distinct coordinates and 1, in order.
func sides(column []float64) []float64 {
	values := append(slices.Clone(column), 1)
	slices.Sort(values)
	return slices.Compact(values)
}
