package pointset

import "github.com/mcrun/mcrun/internal/engine/rng"

// Halton is Halton's (1960) sequence, randomized by nested scrambling. Axis j is
// the radical inverse of the index in the jth prime, so the first is van der Corput's sequence.
var Halton = Family{MaxAxes: maxPrimeAxes, New: newHalton}

type halton struct {
	// first is the axis in base 2, and bases has those of the others.
	first     binarySequence
	bases     []primeBase
	randomize bool
}

func newHalton(axes int, _ int64, randomize bool) Set {
	first := binarySequence{matrices: []binaryMatrix{binaryIdentity().inCountingOrder()}, randomize: randomize}
	bases := make([]primeBase, axes-1)
	for i, p := range firstPrimes(axes)[1:] {
		bases[i] = newPrimeBase(p)
	}
	return &halton{first: first, bases: bases, randomize: randomize}
}

func (h *halton) Fill(dst []float64, axis int, first int64, key rng.Key) {
	if axis == 0 {
		h.first.Fill(dst, axis, first, key)
		return
	}
	base := &h.bases[axis-1]
	scramble := newPrimeScramble(*base, axisKey(key, axis))
	index := base.expand(uint64(first))
	for i := range dst {
		digits := index.digits[:index.length]
		if h.randomize {
			dst[i] = scramble.fraction(digits)
		} else {
			dst[i] = base.fraction(digits)
		}
		base.increment(&index)
	}
}
