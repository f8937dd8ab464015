package pointset

import (
	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/maths/vec"
)

// binaryScramble is Owen's (1995) nested scramble in base 2, by hashing. With
// the first digit in the lowest bit, a sum, a product with an odd number, and an
// exclusive or with an even multiple each flip a digit according to the digits
// before it (Laine and Karras 2011).
//
// One random map ax + b already gives any two points the joint law that Owen's
// scramble does, so the mean and the variance of an estimate are exactly his.
// The further rounds, which are not linear, bring the tails of its error to his too.
type binaryScramble struct {
	// factors and offsets have the a and the b of each of four rounds. The factors are odd.
	factors rng.Key
	offsets rng.Key
}

func newBinaryScramble(key rng.Key) binaryScramble {
	factors := key.Child(0)
	for i := range factors {
		factors[i] |= 1
	}
	return binaryScramble{factors: factors, offsets: key}
}

// fractions writes the scrambled points to dst.
func (s *binaryScramble) fractions(dst []float64, points []uint64) {
	f, o := &s.factors, &s.offsets
	vec.Scramble(dst[:len(points)], points, f[0], o[0], f[1], o[1], f[2], o[2], f[3], o[3])
}
