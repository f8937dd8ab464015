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
	first permutation
	seed  uint64
}

func newPrimeScramble(base primeBase, key rng.Key) primeScramble {
	return primeScramble{base, newPermutation(base.p, key), key[2]}
}

// fraction returns 0.d₀d₁d₂…000… scrambled. Along a run of zeros, the shifts are
// the successive digits of one uniform number, the tail. So the endless zeros at
// the end cost a single hash, and a point does not depend on how many others there are.
func (s *primeScramble) fraction(digits []uint32) float64 {
	p, seed := s.p, s.seed
	cell, cells := s.first.at(uint64(digits[0])), p
	node := p + uint64(digits[0]) // the digits so far, after a leading 1
	random := hash(seed, node)
	tail := random
	for _, digit := range digits[1:] {
		shift, rest := bits.Mul64(tail, p)
		factor := 1 + uint64(uint32(random))*(p-1)>>32
		cell, cells = cell*p+s.reduce(shift+factor*uint64(digit)), cells*p
		node = node*p + uint64(digit)
		random = hash(seed, node)
		tail = random
		if digit == 0 {
			tail = rest
		}
	}
	return inside((float64(int64(cell)) + float64(middle(tail))) / float64(int64(cells)))
}
