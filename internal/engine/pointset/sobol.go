package pointset

import (
	_ "embed"
	"math/bits"
)

// Sobol is Sobol's sequence in Gray-code order, with the direction numbers of
// Joe and Kuo (2008), randomized by nested scrambling.
var Sobol = Family{MaxAxes: 21201, PowerOfTwo: true, New: newSobol}

// sobolTable is © 2008 Frances Y. Kuo and Stephen Joe: see tables/sobol.LICENSE.
// tables/sobol.py describes its format.
//
//go:embed tables/sobol.bin
var sobolTable string

func newSobol(axes int, _ int64, randomize bool) Set {
	matrices := make([]binaryMatrix, axes)
	matrices[0] = binaryIdentity()
	table := bitReader{rest: sobolTable}
	for axis := 1; axis < axes; axis++ {
		matrices[axis] = readSobolMatrix(&table)
	}
	return &binarySequence{matrices: matrices, randomize: randomize}
}

// readSobolMatrix extends the table's next direction numbers by the recurrence of
// their polynomial xˢ + a₁xˢ⁻¹ + … + 1: vₖ = a₁vₖ₋₁ ⊕ … ⊕ vₖ₋ₛ ⊕ vₖ₋ₛ/2ˢ.
func readSobolMatrix(table *bitReader) (m binaryMatrix) {
	// The table leaves out the bits that are always 1: the last of the polynomial, and of each number.
	const degreeBits = 5
	degree := int(table.read(degreeBits))
	coefficients := table.read(degree-1)<<1 | 1
	for k := range degree {
		number := table.read(k)<<1 | 1
		m[k] = bits.Reverse64(number) >> (63 - k) // its k + 1 bits, with the first digit lowest
	}

	for k := degree; k < len(m); k++ {
		m[k] = m[k-degree] << degree
		for rest := coefficients; rest != 0; rest &= rest - 1 {
			m[k] ^= m[k-degree+bits.TrailingZeros64(rest)]
		}
	}
	return m
}

// bitReader reads fields of bits, the most significant first.
type bitReader struct {
	rest   string
	buffer uint64
	held   int // how many of the buffer's low bits are unread
}

func (r *bitReader) read(width int) uint64 {
	for r.held < width {
		r.buffer = r.buffer<<8 | uint64(r.rest[0])
		r.rest = r.rest[1:]
		r.held += 8
	}
	r.held -= width
	return (r.buffer >> r.held) & (1<<width - 1)
}
