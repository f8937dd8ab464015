package rng

import (
	"math"
	"math/bits"
)

// Congruential is the linear congruential generator x ← (A·x + C) mod M (Lehmer 1951). An M of 0 stands for 2⁶⁴.
// It deals its one sequence out to points, as a script would: each takes the next value for each of its Axes.
type Congruential struct {
	A, C, M     uint64
	Start, Axes uint64
}

// MinstdPeriod is that of the minimal standard generator of Lewis, Goodman and Miller (1969), named so by Park and Miller (1988): x ← 16807·x mod (2³¹ − 1).
const MinstdPeriod = 1<<31 - 2

// NewMinstd starts that from the state seed, wrapped into the range of states.
func NewMinstd(seed int64, axes int) Congruential {
	return Congruential{A: 16807, M: MinstdPeriod + 1, Start: uint64((seed%MinstdPeriod-1+2*MinstdPeriod)%MinstdPeriod) + 1, Axes: uint64(axes)}
}

// affine returns a·x + c mod M.
func (g Congruential) affine(a, x, c uint64) uint64 {
	switch {
	case g.M&(g.M-1) == 0:
		return (a*x + c) & (g.M - 1)
	case g.M < 1<<32:
		return (a*x + c) % g.M
	}
	high, low := bits.Mul64(a, x)
	low, carry := bits.Add64(low, c, 0)
	return bits.Rem64(high+carry, low, g.M)
}

func (g Congruential) next(x uint64) uint64 { return g.affine(g.A, x, g.C) }

// leap returns the generator that takes so many steps at once, by repeated squaring (Brown 1994).
func (g Congruential) leap(steps uint64) Congruential {
	whole := Congruential{A: 1, M: g.M}
	for ; steps > 0; steps /= 2 {
		if steps%2 == 1 {
			whole.A, whole.C = g.affine(g.A, whole.A, 0), g.next(whole.C)
		}
		g.A, g.C = g.affine(g.A, g.A, 0), g.next(g.C)
	}
	return whole
}

// Fill writes one coordinate of the points from first on: x/M, kept inside (0, 1). The sequence has no randomization, so it ignores the key.
func (g Congruential) Fill(dst []float64, axis int, first int64, _ Key) {
	stride, modulus := g.leap(g.Axes), float64(g.M)
	if g.M == 0 {
		modulus = 0x1p64
	}
	x := stride.leap(uint64(first)).next(g.leap(uint64(axis) + 1).next(g.Start))
	for i := range dst {
		if dst[i] = min(float64(x)/modulus, 1-0x1p-53); x == 0 {
			dst[i] = 0x1p-53
		}
		x = stride.next(x)
	}
}

// Period returns the length of the cycle that the sequence falls into, or 0 if that is over the limit.
// It takes about √limit small steps, and then as many great ones until it lands on one of those (Shanks 1971).
func (g Congruential) Period(limit uint64) uint64 {
	small, x := uint64(math.Sqrt(float64(limit)))+1, g.leap(64).next(g.Start) // no way into a cycle is longer than 64 steps
	met := make(map[uint64]uint64, small)
	for step := range small {
		if _, again := met[x]; again && step <= limit {
			return step
		}
		met[x], x = step, g.next(x)
	}
	for great, steps := g.leap(small), small; steps-small < limit; steps, x = steps+small, great.next(x) {
		if step, again := met[x]; again && steps-step <= limit {
			return steps - step
		}
	}
	return 0
}
