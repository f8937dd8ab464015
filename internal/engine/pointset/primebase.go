package pointset

import "math"

const (
	// maxPrimeAxes keeps bases below 2²¹, so that a base times an index fits in an int64.
	maxPrimeAxes = 100_000
	// maxPrimeDigits is one more than the length of 2⁴² in base 3.
	maxPrimeDigits = 28
)

// primeBase is arithmetic on the digits of an odd prime base.
type primeBase struct {
	p          uint64
	reciprocal uint64 // ⌈2⁶⁴/p⌉
}

func newPrimeBase(p uint64) primeBase { return primeBase{p: p, reciprocal: math.MaxUint64/p + 1} }

// reduce returns x modulo p, for x·p < 2⁶⁴, without dividing (Lemire, Kaser and Kurz 2019).
func (b *primeBase) reduce(x uint64) uint64 { return below(x*b.reciprocal, b.p) }

// addMultiple adds factor·digits to sum, digit by digit modulo p.
func (b *primeBase) addMultiple(sum []uint32, factor uint64, digits []uint32) {
	for k, digit := range digits {
		sum[k] = uint32(b.reduce(uint64(sum[k]) + factor*uint64(digit)))
	}
}

// numeral is an index written in a base, the least significant digit first.
type numeral struct {
	digits [maxPrimeDigits]uint32
	length int // at least 1
}

// expand returns the digits of an index.
func (b *primeBase) expand(index uint64) (n numeral) {
	for ; index > 0; index /= b.p {
		n.digits[n.length] = uint32(index % b.p)
		n.length++
	}
	n.length = max(n.length, 1)
	return n
}

// increment adds 1 to n, and returns the last place that changed.
func (b *primeBase) increment(n *numeral) (place int) {
	for ; uint64(n.digits[place]) == b.p-1; place++ {
		n.digits[place] = 0
	}
	n.digits[place]++
	n.length = max(n.length, place+1)
	return place
}

// fraction returns 0.d₀d₁d₂….
func (b *primeBase) fraction(digits []uint32) float64 {
	// The digits so far name one of so many equal cells.
	cell := uint64(0)
	cells := uint64(1)
	for _, digit := range digits {
		cell = cell*b.p + uint64(digit)
		cells *= b.p
	}
	return inside(float64(int64(cell)) / float64(int64(cells)))
}
