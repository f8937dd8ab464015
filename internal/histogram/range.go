package histogram

import (
	"math"

	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/maths/special"
)

// This file chooses the range that the bars cover. A long tail is cut, lest it squeeze the rest into one bar. A further mode is not.

const (
	// outermost is the share at each end that is never shown.
	outermost = 0.0005
	// A tail is cut at tailReach interquartile ranges beyond its quartile, unless all of it lies within wholeReach.
	tailReach, wholeReach = 4, 8
	// leastMode is the share of the draws that a mode beyond the cut must hold.
	leastMode = 0.005
	// A valley has under a valleyDepth-th of the density of the mode beyond it. Ranges of drawsOfStep draws hardly ever differ so much by chance.
	valleyDepth, drawsOfStep = 3, 25
)

// quantileFunction gives the value at a level.
type quantileFunction func(level float64) float64

// shownRange holds nearly all of the draws and of the law.
func (s *sample) shownRange(reference *compiler.FixedLaw) (low, high float64) {
	if s.data {
		return s.x[0], s.x[len(s.x)-1]
	}
	low, high = endsOf(s.quantile, s.ess)
	if reference == nil {
		return low, high
	}
	from, to := endsOf(func(level float64) float64 { return reference.Quantile([]float64{level})[0] }, math.Inf(1))
	if special.IsFinite(to - from) {
		low, high = min(low, from), max(high, to)
	}
	return low, high
}

// endsOf returns the ends of a law that is known from so many draws.
func endsOf(quantile quantileFunction, draws float64) (low, high float64) {
	mirrored := func(level float64) float64 { return -quantile(1 - level) }
	return -upperEnd(mirrored, draws), upperEnd(quantile, draws)
}

// upperEnd cuts the tail of the last mode.
func upperEnd(quantile quantileFunction, draws float64) float64 {
	return max(cutTail(quantile, 0), cutTail(quantile, lastValley(quantile, draws)))
}

// cutTail goes by the quartiles of the draws above a level.
func cutTail(quantile quantileFunction, from float64) float64 {
	lower := quantile(from + 0.25*(1-from))
	upper := quantile(from + 0.75*(1-from))
	end := quantile(1 - outermost)
	if upper == lower || end <= upper+wholeReach*(upper-lower) {
		return end
	}
	return upper + tailReach*(upper-lower)
}

// lastValley returns the level above which the last mode of the upper quarter lies, or 0 if the density only falls there.
// In a tail that only falls, equal shares of the draws take ever wider ranges. So a range that is far wider than a later one is a valley.
func lastValley(quantile quantileFunction, draws float64) float64 {
	step := max(leastMode/2, drawsOfStep/draws)
	narrowest := math.Inf(1)
	for top := 1 - outermost; top-step > 0.7; top -= step {
		width := quantile(top) - quantile(top-step)
		if width > valleyDepth*narrowest {
			return top
		}
		narrowest = min(narrowest, width)
	}
	return 0
}
