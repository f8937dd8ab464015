// Package resample turns weighted points into points that count alike, by copying the heavy and dropping the light.
//
// Lay the weights end to end along a line. Some marks are put on that line, and each point gets one copy for each mark
// that falls on its piece. The schemes differ only in where the marks go:
//
//   - Systematic spaces them evenly, from one random offset. It adds the least noise, and suits particles.
//   - Multinomial makes them independent, so that the copies are an independent sample of the weighted points.
//
// Under both, a point's expected number of copies is its share of the weight times the number of marks.
package resample

// Systematic fills parents with the indices of the points that are picked, in ascending order (Kitagawa 1996).
//
// Of n marks, the k-th is at the share (k + offset)/n of the total weight. So a point whose due is 2.3 copies gets 2 or
// 3, and never more or fewer. For example, the weights 1, 0, 5, 2 and the offset 0.25 put 4 marks at 0.5, 2.5, 4.5 and
// 6.5, which pick the points 0, 2, 2 and 3.
//
// The offset lies strictly between 0 and 1. The weights need not add up to 1, but some must be positive.
func Systematic(parents []int32, weights []float64, offset float64) {
	// The total is added up just as the walk below adds, so that rounding cannot put a mark beyond the last point.
	total := 0.0
	for _, weight := range weights {
		total += weight
	}

	point := 0
	passed := weights[0]
	for k := range parents {
		mark := (float64(k) + offset) / float64(len(parents)) * total
		for passed < mark {
			point++
			passed += weights[point]
		}
		parents[k] = int32(point)
	}
}

// Gather sets each element of dst to that of its parent in src. The two must not share memory.
func Gather[T any](dst, src []T, parents []int32) {
	for i, parent := range parents {
		dst[i] = src[parent]
	}
}
