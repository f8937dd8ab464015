package vegas

import (
	"math"

	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/vec"
)

// This file turns the sums of one dimension's bins into better bins.

const (
	// leastDensity keeps the proposal over a region in which the pilot saw nothing.
	leastDensity = 0.05
	// ownWeight is that of a bin when it is smoothed with its two neighbours, which weigh 1 each.
	ownWeight = 6
	// manyDimensions is about the number from which the noise of the bins counts in full.
	manyDimensions = 8
)

// shrink draws the bins' sums towards those of a flat integrand, by the share of their scatter that noise explains
// (James and Stein 1961). Otherwise each of many dimensions would follow the few draws that happen to be large, and the
// product of their weights would have a heavy tail.
func shrink(squares, counts []float64, fourths float64, dimensions int) {
	total := vec.Sum(squares)
	perDraw := total / vec.Sum(counts)
	scatter := 0.0
	for k, sum := range squares {
		gap := sum - float64(perDraw*counts[k])
		scatter = math.FMA(gap, gap, scatter)
	}
	if scatter == 0 || math.IsNaN(scatter) {
		return
	}

	// In few dimensions, or with many effective draws in each bin, smoothing and Lepage's damping are enough.
	effectivePerBin := total * total / fourths / float64(len(squares))
	forDimensions := min(1, float64(dimensions-1)/manyDimensions)
	forDraws := min(1, float64(dimensions)/manyDimensions/effectivePerBin)
	noise := (fourths - float64(total*perDraw)) * forDimensions * forDraws

	trust := max(0, 1-noise/scatter)
	for k, sum := range squares {
		squares[k] = float64(trust*sum) + float64((1-trust)*perDraw*counts[k])
	}
}

// refine moves the edges towards those at which every bin has the same mean of (w·g)². It overwrites squares.
func refine(warp points.Warp, squares, counts []float64) points.Warp {
	bins := len(squares)
	for k := range squares {
		squares[k] /= max(1, counts[k])
	}

	// A bin's amount is the share of the draws that its range should get.
	amounts := make([]float64, bins)
	for k := range amounts {
		amounts[k] = squares[max(0, k-1)] + float64(ownWeight*squares[k]) + squares[min(bins-1, k+1)]
	}

	// Lepage's compression, (1 − d)/ln(1/d), damps the change.
	total := vec.Sum(amounts)
	for k, amount := range amounts {
		d := amount / total
		amounts[k] = (1 - d) / -special.Log(d)
	}

	total = vec.Sum(amounts)
	for k, amount := range amounts {
		width := warp.Edges[k+1] - warp.Edges[k]
		amounts[k] = max(amount/total, leastDensity*width)
	}
	return equalize(warp, amounts)
}

// equalize returns the bins that all hold the same amount, if each old bin's is spread evenly over it.
func equalize(old points.Warp, amounts []float64) points.Warp {
	bins := len(amounts)
	perBin := vec.Sum(amounts) / float64(bins)
	edges := make([]float64, bins+1)
	edges[bins] = 1

	k := 0        // the old bin in which the next edge lies
	within := 0.0 // the amount of that bin that lies before the edge
	for i := 1; i < bins; i++ {
		within += perBin
		for within > amounts[k] && k < bins-1 {
			within -= amounts[k]
			k++
		}
		edges[i] = math.FMA(within/amounts[k], old.Edges[k+1]-old.Edges[k], old.Edges[k])
		ascends := edges[i] > edges[i-1] && edges[i] < 1
		if !ascends {
			return old // the bins are as narrow as float64 allows
		}
	}
	return points.NewWarp(edges)
}
