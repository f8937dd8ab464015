package rng

// The minimal standard generator of Lewis, Goodman and Miller (1969), named so by
// Park and Miller (1988): x ← 16807·x mod (2³¹ − 1).
const (
	minstdMultiplier = 16807
	minstdModulus    = 1<<31 - 1
	// MinstdPeriod is the number of its values before they repeat.
	MinstdPeriod = minstdModulus - 1
)

// Minstd deals that generator's one sequence out to points, as a script would: each takes the next value for each of its axes.
type Minstd struct {
	state, axes uint64
}

// NewMinstd starts from the state seed, wrapped into the range of states.
func NewMinstd(seed int64, axes int) Minstd {
	return Minstd{uint64((seed%MinstdPeriod-1+2*MinstdPeriod)%MinstdPeriod) + 1, uint64(axes)}
}

// Fill writes one coordinate of the points from first on. The sequence has no randomization, so it ignores the key.
func (g Minstd) Fill(dst []float64, axis int, first int64, _ Key) {
	x, stride := g.state*minstdJump(uint64(first)*g.axes+uint64(axis)+1)%minstdModulus, minstdJump(g.axes)
	for i := range dst {
		dst[i], x = float64(x)/minstdModulus, x*stride%minstdModulus
	}
}

// minstdJump returns the multiplier of that many steps at once.
func minstdJump(steps uint64) uint64 {
	power := uint64(1)
	for square := uint64(minstdMultiplier); steps > 0; steps, square = steps/2, square*square%minstdModulus {
		if steps%2 == 1 {
			power = power * square % minstdModulus
		}
	}
	return power
}
