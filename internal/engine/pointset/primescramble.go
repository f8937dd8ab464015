package pointset

import (
	"math/bits"

	"github.com/mcrun/mcrun/internal/engine/rng"
)

// primeScramble is Owen's (1995) nested scramble in an odd prime base, by hashing.
//
// Each digit d after the first becomes shift + factor·d modulo p, with a shift and
// a nonzero factor that are random for each string of earlier digits. That gives
// any two points the joint law that uniform permutations do, and so the same
// variance. Such a map now and then spreads a run of digits very unevenly. Later
// digits have many maps to average that out; the first has one, so it is permuted in full.
type primeScramble struct {
	primeBase
	// first is the permutation of the first digit, and seed addresses the maps of the others.
	first permutation
	seed  uint64
}

func newPrimeScramble(base primeBase, key rng.Key) primeScramble {
	return primeScramble{primeBase: base, first: newPermutation(base.p, key), seed: key[2]}
}

// fraction returns 0.d₀d₁d₂…000… scrambled. Along a run of zeros, the shifts are
// the successive digits of one uniform number, the tail. So the endless zeros at
// the end cost a single hash, and a point does not depend on how many others there are.
func (s *primeScramble) fraction(digits []uint32) float64 {
	p := s.p
	seed := s.seed
	// The scrambled digits so far name one of so many equal cells.
	cell := s.first.at(uint64(digits[0]))
	cells := p
	// prefix is the unscrambled digits so far, after a leading 1. It addresses the next digit's map.
	prefix := p + uint64(digits[0])
	random := hash(seed, prefix)
	tail := random

	for _, digit := range digits[1:] {
		shift, restOfTail := bits.Mul64(tail, p)
		factor := 1 + uint64(uint32(random))*(p-1)>>32 // from 1 to p − 1
		cell = cell*p + s.reduce(shift+factor*uint64(digit))
		cells *= p

		prefix = prefix*p + uint64(digit)
		random = hash(seed, prefix)
		tail = random
		if digit == 0 {
			tail = restOfTail
		}
	}
	return inside((float64(int64(cell)) + float64(middle(tail))) / float64(int64(cells)))
}
