package pointset

import (
	"math/bits"

	"github.com/mcrun/mcrun/internal/engine/rng"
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
	scramble := newBinaryScramble(axisKey(key, axis))
	var buffer [batch]uint64
	for index := uint64(first); len(dst) > 0; {
		points := buffer[:min(batch, len(dst))]
		s.matrices[axis].generate(points, index)
		if s.randomize {
			scramble.fractions(dst, points)
		} else {
			for i, digits := range points {
				dst[i] = corner(bits.Reverse64(digits))
			}
		}
		dst, index = dst[len(points):], index+uint64(len(points))
	}
}

// generate writes the digits of the points index, index+1, ….
func (m *binaryMatrix) generate(points []uint64, index uint64) {
	digits := uint64(0)
	for gray := index ^ index>>1; gray != 0; gray &= gray - 1 {
		digits ^= m[bits.TrailingZeros64(gray)]
	}
	for len(points) > 0 {
		if index%4 == 0 && len(points) >= 4 { // the Gray code's last two bits go round
			points[0], points[1], points[2], points[3] = digits, digits^m[0], digits^m[0]^m[1], digits^m[1]
			points, index, digits = points[4:], index+4, digits^m[1]
		} else {
			points[0] = digits
			points, index = points[1:], index+1
		}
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
