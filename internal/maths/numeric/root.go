package numeric

import "math"

// Bracket narrows down the least x at which a rising function reaches 0. The
// caller evaluates the function, so that a block of brackets can share one pass of a program.
type Bracket struct {
	Low, High float64 // the function is negative at Low, and not at High
	// Smooth allows interpolation. A step function is only bisected.
	Smooth bool

	atLow, atHigh float64
	steps         int
	lastMoved     int // −1 for Low, 1 for High
}

// NewBracket starts from the function's values at both ends. They may be infinite.
func NewBracket(low, atLow, high, atHigh float64, smooth bool) Bracket {
	return Bracket{Low: low, High: high, Smooth: smooth, atLow: atLow, atHigh: atHigh}
}

// Closed reports whether no float64 lies between the ends.
func (b *Bracket) Closed() bool { return !(math.Nextafter(b.Low, b.High) < b.High) }

// Next returns the point to try: by false position, with every fourth step a bisection, which bounds the work.
func (b *Bracket) Next() float64 {
	b.steps++
	width := b.High - b.Low
	if finite := width <= math.MaxFloat64; finite && b.Smooth && b.steps%4 != 0 && b.atHigh-b.atLow < 50 {
		x := b.Low + float64(width*(b.atLow/(b.atLow-b.atHigh)))
		return max(math.Nextafter(b.Low, b.High), min(x, math.Nextafter(b.High, b.Low)))
	} else if finite && b.Low <= 0 && b.High >= 0 && b.steps < 12 {
		return b.Low + float64(width/2)
	}
	// Halving the number of float64 values between the ends takes at most 64 steps, at any scale.
	return fromRank(rank(b.Low)>>1 + rank(b.High)>>1 + rank(b.Low)&rank(b.High)&1)
}

// Update takes the function's value at x. An end that stays put has its value
// halved (the Illinois rule), so that both ends close in.
func (b *Bracket) Update(x, value float64) {
	moved := 1
	if value < 0 {
		moved, b.Low, b.atLow = -1, x, value
	} else {
		b.High, b.atHigh = x, value
	}
	switch {
	case moved != b.lastMoved:
	case moved < 0:
		b.atHigh /= 2
	default:
		b.atLow /= 2
	}
	b.lastMoved = moved
}

// rank numbers the float64 values in their order.
func rank(x float64) int64 {
	magnitude := int64(math.Float64bits(math.Abs(x)))
	if x < 0 {
		return -magnitude
	}
	return magnitude
}

func fromRank(r int64) float64 {
	if r < 0 {
		return -math.Float64frombits(uint64(-r))
	}
	return math.Float64frombits(uint64(r))
}
