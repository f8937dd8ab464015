package histogram

import (
	"math"

	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/maths/special"
)

// This file chooses the range that the bars cover. A long tail is cut, lest it squeeze the rest into one bar.
// A further mode is not, however far out it lies.

const (
	// outermost is the share at each end that is never shown.
	outermost = 0.0005
	// cutTailWidths is the number of interquartile ranges beyond its quartile at which a tail is cut.
	cutTailWidths = 4
	// wholeTailWidths is the number within which it is short enough to be shown whole.
	wholeTailWidths = 8

	// leastMode is the share of the draws that a mode beyond the cut must hold.
	leastMode = 0.005
	// valleyDepth is how many times as dense as a valley the mode beyond it must be.
	valleyDepth = 3
	// drawsOfStep are in each range whose density is measured. Those hardly ever differ so much by chance.
	drawsOfStep = 25
	// lowestValley is the level under which a valley needs no care, for the upper quartile lies beyond it.
	lowestValley = 0.7
)

// quantileFunction gives the value at a level.
type quantileFunction func(level float64) float64

// shownRange holds nearly all of the draws, and of any law.
func (s *sample) shownRange(reference *compiler.FixedLaw) (low, high float64) {
	if s.isData {
		return s.x[0], s.x[len(s.x)-1]
	}
	low, high = endsOf(s.quantile, s.ess)
	if reference == nil {
		return low, high
	}

	quantileOfLaw := func(level float64) float64 { return reference.Quantile([]float64{level})[0] }
	from, to := endsOf(quantileOfLaw, math.Inf(1))
	if !special.IsFinite(to - from) {
		return low, high
	}
	return min(low, from), max(high, to)
}

// endsOf returns the ends of a law that is known from so many draws.
func endsOf(quantile quantileFunction, draws float64) (low, high float64) {
	mirrored := func(level float64) float64 { return -quantile(1 - level) }
	return -upperEnd(mirrored, draws), upperEnd(quantile, draws)
}

// upperEnd cuts the tail of the whole law, or that of its last mode if that reaches further.
func upperEnd(quantile quantileFunction, draws float64) float64 {
	return max(cutTail(quantile, 0), cutTail(quantile, lastValley(quantile, draws)))
}

// cutTail goes by the quartiles of the draws above a level.
func cutTail(quantile quantileFunction, from float64) float64 {
	lower := quantile(from + 0.25*(1-from))
	upper := quantile(from + 0.75*(1-from))
	end := quantile(1 - outermost)
	if upper == lower || end <= upper+wholeTailWidths*(upper-lower) {
		return end
	}
	return upper + cutTailWidths*(upper-lower)
}

// lastValley returns the level above which the last mode of the upper tail lies, or 0 if the density only falls there.
//
// In a tail that only falls, equal shares of the draws take ever wider ranges. So, coming in from the end, a range that
// is far wider than one before it is a valley.
func lastValley(quantile quantileFunction, draws float64) float64 {
	step := max(leastMode/2, drawsOfStep/draws)
	narrowest := math.Inf(1)
	for top := 1 - outermost; top-step > lowestValley; top -= step {
		width := quantile(top) - quantile(top-step)
		if width > valleyDepth*narrowest {
			return top
		}
		narrowest = min(narrowest, width)
	}
	return 0
}
