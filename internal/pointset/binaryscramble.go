package pointset

import (
	"math/bits"

	"github.com/mcrun/mcrun/internal/rng"
)

// binaryScramble is Owen's (1995) nested scramble in base 2, by hashing. With
// the first digit in the lowest bit, a sum, a product with an odd number, and an
// exclusive or with an even multiple each flip a digit according to the digits
// before it (Laine and Karras 2011).
//
// One random map ax + b already gives any two points the joint law that Owen's
// scramble does, so the mean and the variance of an estimate are exactly his.
// The further rounds, which are not linear, bring the tails of its error to his too.
type binaryScramble struct{ factors, offsets rng.Key }

func newBinaryScramble(key rng.Key) binaryScramble {
	factors := key.Child(0)
	for i := range factors {
		factors[i] |= 1
	}
	return binaryScramble{factors, key}
}

// fractions writes the scrambled points to dst.
func (s *binaryScramble) fractions(dst []float64, points []uint64) {
	for i, x := range points {
		x = x*s.factors[0] + s.offsets[0]
		x = (x^x*stir)*s.factors[1] + s.offsets[1]
		x = (x^x*stir)*s.factors[2] + s.offsets[2]
		x = (x^x*stir)*s.factors[3] + s.offsets[3]
		dst[i] = middle(bits.Reverse64(x))
	}
}

// stir is an even number whose bits have no pattern.
const stir = golden << 1 & (1<<64 - 1)
