package stats

import (
	"cmp"
	"math"
	"slices"
)

// This file describes a distribution function by a few cells, in place of all its draws.
//
// A cell stands for some draws that lie next to one another, by their range, their number and their mass. The draws
// 1, 1.5, 2.5 and 4, each of mass 0.01, may become {Low: 1, High: 4, Mass: 0.04, Count: 4}, which is read as 1, 2, 3
// and 4, but for a little smoothing. A cell whose ends are equal is exact, so atoms keep their values.

// Cell stands for some weighted draws. One is at each end, and the others are taken to be spread evenly between.
type Cell struct {
	Low   float64
	High  float64
	Mass  float64
	Count float64
}

// Cells describe a law. Those of one sample are in ascending order. Those of several samples may overlap.
type Cells []Cell

// shareUpTo is the part of its draws that are at most x.
func (c Cell) shareUpTo(x float64) float64 {
	switch {
	case x >= c.High:
		return 1
	case x < c.Low:
		return 0
	}
	position := (half(x) - half(c.Low)) / (half(c.High) - half(c.Low))
	return (1 + float64((c.Count-2)*position)) / c.Count
}

// half is taken of two values before they are added or subtracted, so that the result cannot overflow.
func half(x float64) float64 { return float64(x / 2) }

// between returns the value that is a share of the way from low to high.
func between(low, high, share float64) float64 {
	return math.FMA(share, high, float64((1-share)*low))
}

// isAtom reports whether it has several draws, all with one value.
func (c *Cell) isAtom() bool { return c.Low == c.High && c.Count > 1 }

// Times returns a copy with all masses multiplied.
func (cells Cells) Times(factor float64) Cells {
	scaled := slices.Clone(cells)
	for i := range scaled {
		scaled[i].Mass *= factor
	}
	return scaled
}

// count returns the number of their draws.
func (cells Cells) count() float64 {
	total := 0.0
	for _, c := range cells {
		total += c.Count
	}
	return total
}

// UpTo returns the mass and the number of the draws that are at most x.
func (cells Cells) UpTo(x float64) (mass, count float64) {
	for _, c := range cells {
		if x >= c.Low {
			share := c.shareUpTo(x)
			mass = math.FMA(share, c.Mass, mass)
			count = math.FMA(share, c.Count, count)
		}
	}
	return mass, count
}

// Below is UpTo for those that are less than x.
func (cells Cells) Below(x float64) (mass, count float64) {
	return cells.UpTo(math.Nextafter(x, math.Inf(-1)))
}

// Atom returns the mass at x, if several draws are known to have exactly that value, and otherwise 0.
func (cells Cells) Atom(x float64) float64 {
	var mass, count float64
	for _, c := range cells {
		if c.Low == x && c.High == x {
			mass += c.Mass
			count += c.Count
		}
	}
	if count < 2 {
		return 0
	}
	return mass
}

// Around returns the nearest ends of cells on either side of x, or x itself where there is none.
func (cells Cells) Around(x float64) (before, after float64) {
	before = x
	after = x
	for _, c := range cells {
		for _, end := range [...]float64{c.Low, c.High} {
			if end < x && (before == x || end > before) {
				before = end
			}
			if end > x && (after == x || end < after) {
				after = end
			}
		}
	}
	return before, after
}

// LongestGap returns the length of the longest stretch, between two values, that no cell reaches into.
func (cells Cells) LongestGap(from, to float64) float64 {
	var within Cells
	for _, c := range cells {
		if c.High >= from && c.Low <= to {
			within = append(within, c)
		}
	}
	slices.SortFunc(within, func(a, b Cell) int { return cmp.Compare(a.Low, b.Low) })

	longest := 0.0
	coveredUpTo := from
	for _, c := range within {
		longest = max(longest, c.Low-coveredUpTo)
		coveredUpTo = max(coveredUpTo, c.High)
	}
	return max(longest, to-coveredUpTo)
}

// Area is the integral of the mass up to x, as x goes from a to b.
func (cells Cells) Area(a, b float64) float64 {
	if b < a {
		return -cells.Area(b, a)
	}

	area := 0.0
	for _, c := range cells {
		// Above the cell all its mass counts. Within it the share is linear, so its value at the middle is its mean.
		length := max(0, b-max(a, c.High))
		from := max(a, c.Low)
		to := min(b, c.High)
		if from < to {
			length += float64((to - from) * c.shareUpTo(half(from)+half(to)))
		}
		area = math.FMA(length, c.Mass, area)
	}
	return area
}
