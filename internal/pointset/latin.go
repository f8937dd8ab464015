package pointset

import (
	"math"

	"github.com/mcrun/mcrun/internal/rng"
)

// LatinHypercube puts one point in each of n equal strata of every axis, at a
// uniform place, with the strata in an independent random order for each axis
// (McKay, Beckman and Conover 1979). It is always randomized.
var LatinHypercube = Family{MaxAxes: math.MaxInt, New: newLatinHypercube}

type latinHypercube struct{ order permutations }

func newLatinHypercube(_ int, n int64, _ bool) Set {
	return &latinHypercube{newPermutations(uint64(n))}
}

func (l *latinHypercube) Fill(dst []float64, axis int, first int64, key rng.Key) {
	key = axisKey(key, axis)
	l.order.fill(dst, uint64(first), key.Child(0))
	n := float64(l.order.n)
	for i, stratum := range dst {
		dst[i] = inside((stratum + float64(middle(hash(key[0], uint64(first)+uint64(i))))) / n)
	}
}
