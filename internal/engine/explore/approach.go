package explore

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/maths/special"
)

// This file draws points from a rare region, by the levels of descend.go. Those go by the order of the margins alone,
// so neither their units nor a gradient matter.

// Ending says how an approach has ended.
type Ending int

// The endings.
const (
	// Reached says that it has points of the region.
	Reached Ending = iota
	// Negligible says that the region is empty, or less likely than the space's depth.
	Negligible
	// Lost says that the margin has shown no way on, or that the levels have run out.
	Lost
)

// Approach follows the ranks until a quarter of its points have arrived, and spreads those over the region.
// It returns their scores, a column for each dimension, and the log of the region's probability, which is rough.
func Approach(s Space, effort Effort, key rng.Key) (scores [][]float64, logProbability float64, ending Ending) {
	d := newDescent(s, effort.Points, key)
	order := make([]int, effort.Points)
	kept := effort.Points / survival
	flat := 0
	for level := range effort.Levels {
		for i := range order {
			order[i] = i
		}
		slices.SortStableFunc(order, func(a, b int) int { return d.current.compare(b, d.current, a) })
		arrived := slices.DeleteFunc(slices.Clone(order), func(i int) bool { return !d.current.probes[i].Arrived })
		flat++
		if d.current.probes[order[0]].Rank != d.current.probes[order[len(order)-1]].Rank {
			flat = 0
		}
		switch {
		case len(arrived) >= kept:
			// The last point that has arrived is the bar, so that the moves stay within the region.
			d.current.scores[s.Dimensions][arrived[len(arrived)-1]] = math.Inf(-1)
			effort.Moves *= 3
			d.renew(arrived[:len(arrived)-1], arrived[len(arrived)-1], effort)
			return d.current.scores[:s.Dimensions], logProbability + special.Log(float64(len(arrived))/float64(effort.Points)), Reached
		case logProbability < s.LogDepth:
			return nil, logProbability, Negligible
		case flat == flatLevels:
			return nil, logProbability, Lost
		}
		d.renew(order[:kept], order[kept], effort)
		logProbability = -float64(level+1) * special.Log(survival)
	}
	return nil, logProbability, Lost
}
