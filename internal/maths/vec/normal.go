package vec

import (
	"math"
	"math/bits"

	"github.com/mcrun/mcrun/internal/maths/special"
)

// This file has the far tails of the normal quantile, where a truncated law or a stratum may put every lane.

const (
	// fewLanes of those are quicker one by one. The generated kernels call this file only for more.
	fewLanes = 2
	// maxRareLanes is the most that one iteration of a kernel reports: a bit of a word for each.
	maxRareLanes = 64
)

// farLanes holds the rare lanes of one iteration of a kernel, packed together.
type farLanes struct {
	count int
	// places has the index of each in the block.
	places [maxRareLanes]int
	p, q   [maxRareLanes]float64
	z      [maxRareLanes]float64
}

// pack takes the lanes first + i for each bit i of rare.
func (f *farLanes) pack(first int, rare uint64, p []float64) {
	for ; rare != 0; rare &= rare - 1 {
		i := first + bits.TrailingZeros64(rare)
		f.places[f.count] = i
		f.p[f.count] = p[i]
		f.count++
	}
}

// writeScores computes shift + scale·Φ⁻¹(p) for the lanes, and writes each to its place.
func (f *farLanes) writeScores(dst []float64, shift, scale float64) {
	farQuantile(f.z[:Padded(f.count)], f.p[:], f.q[:])
	for k, z := range f.z[:f.count] {
		if math.IsNaN(z) {
			z = special.NormalQuantile(f.p[k], f.q[k])
		}
		dst[f.places[k]] = float64(z*scale) + shift
	}
}

// farQuantiles takes the rare lanes of NormalQuantile.
func farQuantiles(first int, rare uint64, dst, p, q []float64) {
	var f farLanes
	f.pack(first, rare, p)
	for k, i := range f.places[:f.count] {
		f.q[k] = q[i]
	}
	f.writeScores(dst, 0, 1)
}

// farScores takes those of NormalScore.
func farScores(first int, rare uint64, dst, p []float64, shift, scale float64) {
	var f farLanes
	f.pack(first, rare, p)
	Not(f.q[:], f.p[:])
	f.writeScores(dst, shift, scale)
}
