package warning

import (
	"math"

	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/internal/summary"
	"github.com/mcrun/mcrun/internal/trial"
)

// This file follows a tail beyond the draws. A high power of a normal variable, such as the fourth behind a kurtosis, looks
// like a Pareto tail for as far as any sample reaches. But it then falls off ever faster, and its variance is finite.

// The tail is measured beyond the draws, and beyond farReach times their range. Under a Pareto law with the shape k, the second part
// is farReach^(1 − 1/k) of the first: a sixteenth at k = ½. A tail is light if it is under lightShare, which is a k of 0.38.
const farReach, lightShare = 16, 0.01

// fadesFarOut reports whether the search of the target shows one tail of the summands to be light after all.
// The search must find both parts, since one that has merely lost its way would find nothing too.
func fadesFarOut(s *summary.Row, side int) bool {
	if side == trial.WeightTail || !s.Extremes.Summands.Known || s.Traits.Interacting && !s.Traits.Even {
		return false
	}
	near := massBeyond(s, side, 1)
	if !(near > 0) {
		return false
	}
	far := massBeyond(s, side, farReach)
	return far > 0 && far < lightShare*near
}

// outOfReach stretches a range so far that a search finds nothing beyond it.
const outOfReach = 1e12

// beyondSummands asks the search for only what lies beyond the range of a row's summands, whatever its weight.
func beyondSummands(s *summary.Row) model.Seen {
	seen := seenBy(s)
	seen.OnlyBeyond = true
	if seen.Weights.Known {
		seen.Weights.High = seen.Weights.High.Times(outOfReach)
	}
	return seen
}

// massBeyond is what the summands add to the estimate where they pass one end of their range, stretched by a factor.
func massBeyond(s *summary.Row, side int, stretch float64) float64 {
	seen := beyondSummands(s)
	seen.Limit *= 1e-20 // so that even the little which a light tail has out there is reported
	upper, lower, sign := stretch, outOfReach, 1.0
	if side == trial.LowerTail {
		upper, lower, sign = outOfReach, stretch, -1
	}
	width := seen.Summands.High.Sub(seen.Summands.Low)
	seen.Summands = stats.Range{
		Low:   seen.Summands.Low.Sub(width.Times(lower - 1)),
		High:  seen.Summands.High.Add(width.Times(upper - 1)),
		Known: true,
	}
	if !(seen.Limit > 0) {
		return math.NaN()
	}
	return sign * s.Source.Method.SearchUnseen(s.Index, seen).Missed
}
