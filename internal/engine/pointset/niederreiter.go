package pointset

import "math/bits"

// Niederreiter is the base-2 sequence of Bratley, Fox and Niederreiter (1992) in
// Gray-code order, randomized by nested scrambling. It has an axis for each
// irreducible polynomial up to degree 15. An axis of degree e is evenly filled
// only from 2ᵉ points on: with fewer, it can be worse than independent draws.
var Niederreiter = Family{MaxAxes: 4720, PowerOfTwo: true, New: newNiederreiter}

func newNiederreiter(axes int, _ int64, randomize bool) Set {
	matrices := make([]binaryMatrix, axes)
	for axis, p := range irreducibles(axes) {
		matrices[axis] = niederreiterMatrix(p)
	}
	return &binarySequence{matrices: matrices, randomize: randomize}
}

// niederreiterMatrix takes its rows in groups of e, the degree of p. Group q holds e
// successive shifts of one sequence, which starts with qe zeros and e ones and
// goes on by the recurrence whose characteristic polynomial is p^(q+1).
func niederreiterMatrix(p polynomial) (m binaryMatrix) {
	e := p.degree()
	ones := uint64(1<<e - 1)
	length := len(m) + e - 1 // no later term of a sequence is needed
	power := polynomial(1)
	for firstRow := 0; firstRow < binaryDigits; firstRow += e {
		// Bit k of sequence is its term k.
		sequence := ones << firstRow
		order := firstRow + e
		if order < length { // otherwise the power is not needed, and might not fit in a word
			power = power.times(p)
			for k := order; k < length; k++ {
				earlier := sequence >> (k - order)
				parity := uint64(bits.OnesCount64(earlier&uint64(power)) & 1)
				sequence |= parity << k
			}
		}
		for c := range m {
			m[c] |= (sequence >> c & ones) << firstRow
		}
	}
	return m
}

// polynomial has coefficients modulo 2: bit k is that of xᵏ.
type polynomial uint64

func (p polynomial) degree() int { return bits.Len64(uint64(p)) - 1 }

func (p polynomial) times(q polynomial) (product polynomial) {
	for ; q != 0; q &= q - 1 {
		product ^= p << bits.TrailingZeros64(uint64(q))
	}
	return product
}

func (p polynomial) divides(q polynomial) bool {
	for q.degree() >= p.degree() {
		q ^= p << (q.degree() - p.degree())
	}
	return q == 0
}

// irreducibles returns the first irreducible polynomials: x, x+1, x²+x+1, …
func irreducibles(count int) []polynomial {
	found := make([]polynomial, 0, count)
	for candidate := polynomial(2); len(found) < count; candidate++ {
		if !candidate.hasFactorAmong(found) {
			found = append(found, candidate)
		}
	}
	return found
}

// hasFactorAmong tries those of some polynomials, in ascending order, that have at most half the degree of p.
func (p polynomial) hasFactorAmong(factors []polynomial) bool {
	for _, factor := range factors {
		if 2*factor.degree() > p.degree() {
			return false
		}
		if factor.divides(p) {
			return true
		}
	}
	return false
}
