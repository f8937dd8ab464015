package estimand

import (
	"cmp"
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/maths/stats"
)

// This file lets the estimands that rank the same values, under the same weights, share one sketch of them.
// So a draw is ranked once, however many quantiles are asked for.

// ranks is a tally's share in the sketches of its trial.
type ranks struct {
	// sketches has one for each ranked column.
	sketches []*stats.Sketch
	// owned lists those that this tally fills, blends and empties. An earlier one does that for the others.
	owned  []int
	reader *stats.SketchReader
}

// rankedValues names the outputs that go into a sketch.
type rankedValues struct{ values, logWeight int }

// NewTotals returns an empty tally for each averager, for a whole trial. Only one goroutine at a time may use them.
func NewTotals(averagers ...*Averager) []Tally {
	anchors := map[rankedValues][]float64{}
	resolutions := map[rankedValues]stats.Resolution{}
	for _, e := range averagers {
		for k, own := range e.Estimand.RankedNear() {
			key := rankedValues{e.Ranked[k], e.LogWeight}
			anchors[key] = append(anchors[key], own...)
			resolutions[key] = max(resolutions[key], e.resolution())
		}
	}

	sketches := map[rankedValues]*stats.Sketch{}
	reader := &stats.SketchReader{}
	tallies := make([]Tally, len(averagers))
	for i, e := range averagers {
		own := ranks{reader: reader}
		for k, output := range e.Ranked {
			key := rankedValues{output, e.LogWeight}
			if sketches[key] == nil {
				sketches[key] = stats.NewSketch(resolutions[key], anchors[key]...)
				own.owned = append(own.owned, k)
			}
			own.sketches = append(own.sketches, sketches[key])
		}
		tallies[i] = e.NewTally()
		tallies[i].ranks = own
	}
	return tallies
}

// SketchOwners lists those of a trial's tallies that fill a sketch. No two fill the same.
func SketchOwners(totals []Tally) (owners []int) {
	for i := range totals {
		if len(totals[i].ranks.owned) > 0 {
			owners = append(owners, i)
		}
	}
	return owners
}

// resolution is the least that its sketches need. Coarse bins do for a counted quantile, once its anchor is near.
func (e *Averager) resolution() stats.Resolution {
	if e.Counted && !math.IsNaN(e.Estimand.(*Function).anchors[0]) {
		return stats.Coarse
	}
	return stats.Fine
}

// OrderBySketch returns the order in which to conclude some averagers, so that each shared sketch is read only once.
func OrderBySketch(averagers []*Averager) []int {
	firstRanked := func(i int) int {
		if len(averagers[i].Ranked) == 0 {
			return none
		}
		return averagers[i].Ranked[0]
	}
	order := make([]int, len(averagers))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(firstRanked(a), firstRanked(b)) })
	return order
}
