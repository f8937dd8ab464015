package numeric

import "math"

// Bracket narrows down the least x at which a rising function reaches 0. The caller evaluates the function, so that a
// block of brackets can share one pass of a program:
//
//	for !b.Closed() {
//		x := b.Next()
//		b.Update(x, f(x))
//	}
//	root := b.High
type Bracket struct {
	// The function is negative at Low, and not at High.
	Low, High float64
	// Smooth allows interpolation. A step function is only bisected.
	Smooth bool

	atLow, atHigh float64
	// steps counts the points that have been proposed.
	steps int
	// lastMoved is the end that the last Update has replaced.
	lastMoved side
}

// side is one end of a range, or neither.
type side int8

const (
	neither side = iota
	lowSide
	highSide
)

const (
	// bisectionPeriod makes every fourth step a bisection, which bounds the work.
	bisectionPeriod = 4
	// maxInterpolatedRise is the difference between the ends' values up to which a straight line is a useful guess.
	maxInterpolatedRise = 50
	// plainBisections is the number of steps during which a bracket around 0 is halved by its length. Halving the count
	// of float64 values would first spend many steps on the tiny numbers.
	plainBisections = 12
)

// NewBracket starts from the function's values at both ends. They may be infinite.
func NewBracket(low, atLow, high, atHigh float64, smooth bool) Bracket {
	return Bracket{Low: low, High: high, Smooth: smooth, atLow: atLow, atHigh: atHigh}
}

// Closed reports whether no float64 lies between the ends.
func (b *Bracket) Closed() bool { return !(math.Nextafter(b.Low, b.High) < b.High) }

// Next takes a step, and returns the point to try: mostly by false position, where the line between the ends crosses 0.
func (b *Bracket) Next() float64 {
	b.steps++
	width := b.High - b.Low
	finite := width <= math.MaxFloat64

	if finite && b.Smooth && b.steps%bisectionPeriod != 0 && b.atHigh-b.atLow < maxInterpolatedRise {
		x := b.Low + float64(width*(b.atLow/(b.atLow-b.atHigh)))
		return max(math.Nextafter(b.Low, b.High), min(x, math.Nextafter(b.High, b.Low)))
	}
	if finite && b.Low <= 0 && b.High >= 0 && b.steps < plainBisections {
		return b.Low + float64(width/2)
	}
	// Halving the number of float64 values between the ends takes at most 64 steps, at any scale.
	low := rank(b.Low)
	high := rank(b.High)
	bothOdd := low & high & 1
	return fromRank(low>>1 + high>>1 + bothOdd) // their mean, without overflow
}

// Update takes the function's value at x. An end that stays put twice has its value
// halved (the Illinois rule), so that both ends close in.
func (b *Bracket) Update(x, value float64) {
	if value < 0 {
		b.Low = x
		b.atLow = value
		if b.lastMoved == lowSide {
			b.atHigh /= 2
		}
		b.lastMoved = lowSide
		return
	}
	b.High = x
	b.atHigh = value
	if b.lastMoved == highSide {
		b.atLow /= 2
	}
	b.lastMoved = highSide
}

// rank numbers the float64 values in their order, with 0 for 0.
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
