package pointset

import (
	"math/bits"

	"github.com/mcrun/mcrun/internal/rng"
)

// binaryDigits is the number of binary digits of a coordinate.
const binaryDigits = 52

// binaryMatrix generates one axis of a digital sequence in base 2, by columns.
// Point i is the exclusive or of the columns that the bits of its Gray code
// select (Antonov and Saleev 1979), so it differs from the last by one column.
// Bit r of a column is the digit worth 2^−(r+1): the order that the scramble needs.
type binaryMatrix [indexBits + 1]uint64

// binarySequence is a digital sequence in base 2.
type binarySequence struct {
	matrices  []binaryMatrix
	randomize bool
}

func (s *binarySequence) Fill(dst []float64, axis int, first int64, key rng.Key) {
	if s.randomize {
		s.matrices[axis].fillScrambled(dst, uint64(first), newBinaryScramble(axisKey(key, axis)))
	} else {
		s.matrices[axis].fill(dst, uint64(first))
	}
}

func (m *binaryMatrix) digitsAt(index uint64) (digits uint64) {
	for gray := index ^ index>>1; gray != 0; gray &= gray - 1 {
		digits ^= m[bits.TrailingZeros64(gray)]
	}
	return digits
}

func (m *binaryMatrix) fill(dst []float64, index uint64) {
	digits := m.digitsAt(index)
	for i := range dst {
		dst[i] = corner(bits.Reverse64(digits))
		index++
		digits ^= m[bits.TrailingZeros64(index)]
	}
}

func (m *binaryMatrix) fillScrambled(dst []float64, index uint64, scramble binaryScramble) {
	digits := m.digitsAt(index)
	for i := range dst {
		dst[i] = middle(bits.Reverse64(scramble.apply(digits)))
		index++
		digits ^= m[bits.TrailingZeros64(index)]
	}
}

// inCountingOrder returns the matrix whose point i is m times the bits of i, not of its Gray code.
func (m binaryMatrix) inCountingOrder() binaryMatrix {
	for c := 1; c < len(m); c++ {
		m[c] ^= m[c-1]
	}
	return m
}

// binaryIdentity generates van der Corput's sequence.
func binaryIdentity() (m binaryMatrix) {
	for c := range m {
		m[c] = 1 << c
	}
	return m
}
