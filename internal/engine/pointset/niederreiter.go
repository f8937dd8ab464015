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
	return &binarySequence{matrices, randomize}
}

// niederreiterMatrix takes its rows in groups of e, the degree of p. Group q holds e
// successive shifts of one sequence, which starts with qe zeros and e ones and
// goes on by the recurrence whose characteristic polynomial is p^(q+1).
func niederreiterMatrix(p polynomial) (m binaryMatrix) {
	e, power := p.degree(), polynomial(1)
	for top := 0; top < binaryDigits; top += e {
		terms := uint64(1<<e-1) << top
		// Past this length no term is needed, and the power might not fit in a word.
		if order, length := top+e, len(m)+e-1; order < length {
			power = power.times(p)
			for k := order; k < length; k++ {
				terms |= uint64(bits.OnesCount64(terms>>(k-order)&uint64(power))&1) << k
			}
		}
		for c := range m {
			m[c] |= terms >> c & (1<<e - 1) << top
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
candidates:
	for candidate := polynomial(2); len(found) < count; candidate++ {
		for _, p := range found {
			if 2*p.degree() > candidate.degree() {
				break
			}
			if p.divides(candidate) {
				continue candidates
			}
		}
		found = append(found, candidate)
	}
	return found
}
