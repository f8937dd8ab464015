package warning

import (
	"math"

	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/summary"
	"github.com/mcrun/mcrun/internal/trial"
)

// This file follows a tail beyond the draws. A high power of a normal variable, such as the fourth behind a kurtosis,
// looks like a Pareto tail for as far as any sample reaches. But it then falls off ever faster, and its variance is
// finite.
//
// So the search of the target measures what the tail adds to the mean twice: beyond the draws, and beyond farStretch
// times their range. Under a Pareto law with the shape k, the second part is farStretch^(1 − 1/k) of the first.

const (
	// farStretch leaves the second part a sixteenth of the first at k = ½, where the variance becomes infinite.
	farStretch = 16
	// lightShare is the share under which a tail counts as light. That is a k of 0.38.
	lightShare = 0.01
	// tailSearchDepth lowers the least amount that the search reports, so that even a light tail's is found.
	tailSearchDepth = 1e-20
)

// fadesFarOut reports whether the search of the target shows one tail of the summands to be light after all.
// The search must find both parts, since one that has merely lost its way would find nothing too.
func fadesFarOut(row *summary.Row, side int) bool {
	if side == trial.WeightTail || !row.Extremes.Summands.Known || hasUnevenParticles(row) {
		return false
	}

	near := massBeyond(row, side, 1)
	if !(near > 0) {
		return false
	}
	far := massBeyond(row, side, farStretch)
	return far > 0 && far < lightShare*near
}

// massBeyond is what the summands add to the estimate beyond one end of their range, once that is stretched by a
// factor. It is positive for either tail, and NaN if the search cannot go deep enough.
func massBeyond(row *summary.Row, side int, stretch float64) float64 {
	seen := seenForSearchBeyond(row)
	seen.Limit *= tailSearchDepth
	if !(seen.Limit > 0) {
		return math.NaN()
	}

	if side == trial.LowerTail {
		seen.Summands = stretched(seen.Summands, stretch, outOfReach)
		return -searchUnseen(row, seen).Missed
	}
	seen.Summands = stretched(seen.Summands, outOfReach, stretch)
	return searchUnseen(row, seen).Missed
}

// stretched moves each end of a range outwards, to that many widths from where the other end was.
func stretched(r stats.Range, downwards, upwards float64) stats.Range {
	return stats.Range{
		Low:   r.Low.Sub(r.Width().Times(downwards - 1)),
		High:  r.High.Add(r.Width().Times(upwards - 1)),
		Known: true,
	}
}
