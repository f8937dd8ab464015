package rng

import (
	"math"
	"math/bits"
)

// Congruential is the linear congruential generator x ← (A·x + C) mod M (Lehmer 1951). An M of 0 stands for 2⁶⁴.
// It deals its one sequence out to points, as a script would: each takes the next value for each of its Axes.
type Congruential struct {
	A, C, M uint64
	// Start is the state before the first value.
	Start uint64
	// Axes is the number of values that each point takes.
	Axes uint64
}

// The minimal standard generator of Lewis, Goodman and Miller (1969), named so by Park and Miller (1988), is
// x ← 16807·x mod (2³¹ − 1).
const (
	minstdMultiplier = 16807
	minstdModulus    = 1<<31 - 1
	// MinstdPeriod is its period: it goes through all the states from 1 to this.
	MinstdPeriod = minstdModulus - 1
)

// NewMinstd starts the minimal standard generator from the state seed, wrapped into the range of states.
func NewMinstd(seed int64, axes int) Congruential {
	// Go's remainder of a negative number is negative.
	fromZero := (seed%MinstdPeriod - 1 + 2*MinstdPeriod) % MinstdPeriod
	return Congruential{A: minstdMultiplier, M: minstdModulus, Start: uint64(fromZero) + 1, Axes: uint64(axes)}
}

// affine returns a·x + c mod M.
func (g Congruential) affine(a, x, c uint64) uint64 {
	switch {
	case g.M&(g.M-1) == 0: // a power of two
		return (a*x + c) & (g.M - 1)
	case g.M < 1<<32: // the product cannot overflow
		return (a*x + c) % g.M
	}
	high, low := bits.Mul64(a, x)
	low, carry := bits.Add64(low, c, 0)
	return bits.Rem64(high+carry, low, g.M)
}

func (g Congruential) next(x uint64) uint64 { return g.affine(g.A, x, g.C) }

// after returns the generator whose one step is a step of other and then a step of g.
func (g Congruential) after(other Congruential) Congruential {
	return Congruential{A: g.affine(g.A, other.A, 0), C: g.next(other.C), M: g.M}
}

// leap returns the generator that takes so many steps at once, by repeated squaring (Brown 1994).
func (g Congruential) leap(steps uint64) Congruential {
	whole := Congruential{A: 1, M: g.M}
	power := g
	for ; steps > 0; steps /= 2 {
		if steps%2 == 1 {
			whole = power.after(whole)
		}
		power = power.after(power)
	}
	return whole
}

// leastUniform is how near to 0 or 1 a value may come.
const leastUniform = 0x1p-53

// Fill writes one coordinate of the points from first on: x/M, kept inside (0, 1). The sequence has no randomization,
// so it ignores the key.
func (g Congruential) Fill(dst []float64, axis int, first int64, _ Key) {
	modulus := float64(g.M)
	if g.M == 0 {
		modulus = 0x1p64
	}
	byPoint := g.leap(g.Axes)
	ofPointZero := g.leap(uint64(axis) + 1).next(g.Start)
	x := byPoint.leap(uint64(first)).next(ofPointZero)
	for i := range dst {
		dst[i] = min(float64(x)/modulus, 1-leastUniform)
		if x == 0 {
			dst[i] = leastUniform
		}
		x = byPoint.next(x)
	}
}

// longestLeadIn is the most steps that any such sequence takes before it enters its cycle.
const longestLeadIn = 64

// Period returns the length of the cycle that the sequence falls into, or 0 if that is over the limit.
//
// It is the method of baby steps and giant steps (Shanks 1971). It notes about √limit successive states, and then leaps
// that far at a time until it lands on one of those.
func (g Congruential) Period(limit uint64) uint64 {
	babySteps := uint64(math.Sqrt(float64(limit))) + 1
	stepOf := make(map[uint64]uint64, babySteps)
	x := g.leap(longestLeadIn).next(g.Start)
	for step := range babySteps {
		if _, met := stepOf[x]; met && step <= limit {
			return step
		}
		stepOf[x] = step
		x = g.next(x)
	}

	giant := g.leap(babySteps)
	for step := babySteps; step-babySteps < limit; step += babySteps {
		if earlier, met := stepOf[x]; met && step-earlier <= limit {
			return step - earlier
		}
		x = giant.next(x)
	}
	return 0
}
