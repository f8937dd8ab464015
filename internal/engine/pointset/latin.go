package pointset

import (
	"math"

	"github.com/mcrun/mcrun/internal/engine/rng"
)

// LatinHypercube puts one point in each of n equal strata of every axis, at a
// uniform place, with the strata in an independent random order for each axis
// (McKay, Beckman and Conover 1979). It is always randomized.
var LatinHypercube = Family{MaxAxes: math.MaxInt, New: newLatinHypercube}

type latinHypercube struct{ n int64 }

func newLatinHypercube(_ int, n int64, _ bool) Set { return latinHypercube{n} }

func (l latinHypercube) Fill(dst []float64, axis int, first int64, key rng.Key) {
	key = axisKey(key, axis)
	order := newPermutation(uint64(l.n), key)
	placeSeed := key[2] // the permutation has used the words before it

	var buffer [batch]uint64
	index := uint64(first)
	for len(dst) > 0 {
		strata := buffer[:min(batch, len(dst))]
		for i := range strata {
			strata[i] = index + uint64(i)
		}
		order.apply(strata)
		for i, stratum := range strata {
			within := float64(middle(hash(placeSeed, index+uint64(i))))
			dst[i] = inside((float64(int64(stratum)) + within) / float64(l.n))
		}
		dst = dst[len(strata):]
		index += uint64(len(strata))
	}
}
