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
	index := uint64(first)
	for len(dst) > 0 {
		points := buffer[:min(batch, len(dst))]
		s.matrices[axis].generate(points, index)
		if s.randomize {
			scramble.fractions(dst, points)
		} else {
			for i, digits := range points {
				dst[i] = corner(bits.Reverse64(digits))
			}
		}
		dst = dst[len(points):]
		index += uint64(len(points))
	}
}

// generate writes the digits of the points index, index+1, ….
func (m *binaryMatrix) generate(points []uint64, index uint64) {
	digits := uint64(0)
	for gray := index ^ index>>1; gray != 0; gray &= gray - 1 { // for each bit that is set
		digits ^= m[bits.TrailingZeros64(gray)]
	}

	for len(points) > 0 {
		if index%4 == 0 && len(points) >= 4 {
			// In four steps the Gray code's last two bits go round: 00, 01, 11, 10.
			points[0] = digits
			points[1] = digits ^ m[0]
			points[2] = digits ^ m[0] ^ m[1]
			digits ^= m[1]
			points[3] = digits
			points = points[4:]
			index += 4
		} else {
			points[0] = digits
			points = points[1:]
			index++
		}
		// The Gray code of an index differs from that of the one before at the index's lowest set bit.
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
