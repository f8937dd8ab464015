// Package logscale says when some values need a logarithmic axis. All figures go by it, so that they choose alike.
package logscale

import "slices"

// A linear axis is flat if half of the values lie within this share of it.
const (
	// ForLines suits values that are read one by one.
	ForLines = 0.1
	// ForDraws is smaller, because a tail of moderate length, as an exponential law has, is what a plot of them is for.
	ForDraws = 0.02
)

// IsFlat reports whether some finite values are positive, span a factor of 100 or more, and lie for the most part in
// the lowest share of a linear axis.
func IsFlat(values []float64, share float64) bool {
	if !IsWide(values) {
		return false
	}
	low, median, high := outline(values)
	return median-low <= share*(high-low)
}

// IsWide reports whether three or more finite values are positive, and span a factor of 100 or more.
func IsWide(values []float64) bool {
	const leastFactor = 100
	if len(values) < 3 {
		return false
	}
	low, _, high := outline(values)
	return low > 0 && high/leastFactor >= low
}

// IsGeometric reports whether the values of a sweep are like 1, 2, 4, 8, 16: wide apart, with half of them in the
// lowest quarter.
func IsGeometric(values []float64) bool {
	const leastFactor = 16
	if len(values) == 0 {
		return false
	}
	low, median, high := outline(values)
	return low > 0 && high/leastFactor >= low && median <= high/4
}

// IsBump reports whether a long line rises to a peak and falls again, as a density does. Its tails are flat on a linear
// axis, but its shape is known on that one.
func IsBump(line []float64) bool {
	const leastPoints = 10
	if len(line) < leastPoints {
		return false
	}
	higherEnd := max(line[0], line[len(line)-1])
	return higherEnd < slices.Max(line)/2
}

// outline returns the least value, the lower median, and the greatest.
func outline(values []float64) (low, median, high float64) {
	sorted := slices.Sorted(slices.Values(values))
	last := len(sorted) - 1
	return sorted[0], sorted[last/2], sorted[last]
}
