package pointset

import "math/bits"

// scrambledFraction returns 0.d₀d₁d₂…000… after Owen's (1995) nested scramble.
//
// Each digit d becomes shift + factor·d modulo p, with a shift and a nonzero
// factor that are random for each string of earlier digits. That gives any two
// points the joint law that uniform permutations do, and so the same variance.
//
// Along a run of zeros, the shifts are the successive digits of one uniform
// number. So the endless zeros after the last digit cost a single hash, and a
// point does not depend on how many others there are.
func (b *primeBase) scrambledFraction(digits []uint32, seed uint64) float64 {
	cell, cells := uint64(0), uint64(1)
	node := uint64(1) // the digits so far, after a leading 1
	random := hash(seed, node)
	tail := random
	for _, digit := range digits {
		d := uint64(digit)
		node = node*b.p + d
		if b.p > largestAffineBase && d != 0 {
			d = 1 + shuffleDigit(d-1, b.p-1, random)
		}
		shift, rest := bits.Mul64(tail, b.p)
		factor := 1 + uint64(uint32(random))*(b.p-1)>>32
		cell, cells = cell*b.p+b.reduce(shift+factor*d), cells*b.p
		random = hash(seed, node)
		tail = random
		if d == 0 {
			tail = rest
		}
	}
	return inside((float64(int64(cell)) + float64(middle(tail))) / float64(int64(cells)))
}

// largestAffineBase is the largest base whose digits are not shuffled first. An
// affine map leaves successive digits in arithmetic progression, which in a large
// base now and then falls very unevenly, and gives the error heavy tails.
const largestAffineBase = 7

// shuffleDigit is a keyed permutation of 0 … n−1 that is far from affine. It mixes
// the first 2ᵏ values and then the last 2ᵏ, where 2ᵏ ≤ n < 2ᵏ⁺¹.
func shuffleDigit(d, n, key uint64) uint64 {
	width := uint(bits.Len64(n) - 1)
	key = hash(key, 0)
	return mixLow(n-1-mixLow(d, width, key), width, bits.RotateLeft64(key, 32))
}

// mixLow permutes the values below 2^width, and leaves the others.
func mixLow(x uint64, width uint, key uint64) uint64 {
	mask := uint64(1)<<(width&63) - 1
	mixed := (x*(key|1) + key>>16) & mask
	mixed ^= mixed >> ((width + 1) / 2 & 63)
	if x > mask {
		return x
	}
	return mixed
}
