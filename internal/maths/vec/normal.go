package vec

import (
	"math"
	"math/bits"

	"github.com/mcrun/mcrun/internal/maths/special"
)

// This file has the far tails of the normal quantile, where a truncated law or a stratum may put every lane.

// fewLanes of those are quicker one by one.
const fewLanes = 2

// farLanes holds the rare lanes of one iteration of a kernel, packed together.
type farLanes struct {
	count   int
	places  [64]int
	p, q, z [64]float64
}

// pack takes the lanes first + i for each bit i of rare.
func (f *farLanes) pack(first int, rare uint64, p []float64) {
	for ; rare != 0; rare &= rare - 1 {
		i := first + bits.TrailingZeros64(rare)
		f.places[f.count], f.p[f.count] = i, p[i]
		f.count++
	}
}

func (f *farLanes) unpack(dst []float64, shift, scale float64) {
	farQuantile(f.z[:Padded(f.count)], f.p[:], f.q[:])
	for k, z := range f.z[:f.count] {
		if math.IsNaN(z) {
			z = special.NormalQuantile(f.p[k], f.q[k])
		}
		dst[f.places[k]] = float64(z*scale) + shift
	}
}

func farQuantiles(first int, rare uint64, dst, p, q []float64) {
	var f farLanes
	f.pack(first, rare, p)
	for k, i := range f.places[:f.count] {
		f.q[k] = q[i]
	}
	f.unpack(dst, 0, 1)
}

func farScores(first int, rare uint64, dst, p []float64, shift, scale float64) {
	var f farLanes
	f.pack(first, rare, p)
	Not(f.q[:], f.p[:])
	f.unpack(dst, shift, scale)
}
