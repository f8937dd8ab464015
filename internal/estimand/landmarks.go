package estimand

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/trial"
)

// A sketch is fine only near its anchors. But an atom, or the other edge of a gap, may be few draws from a quantile and still far from it.
// The atom would then share a bin with other values, and the lump beyond the gap would be one wide bin, although the quantile of all the
// trials may well lie there. So such landmarks are anchors of the sketch too.
//
// A Function keeps them between its terms' anchors and its slopes, and only if it has any.

const (
	// A ranked term has room for both ends of three cells: the quantile's own, and one on each side. A place that is not used has NaN.
	landmarksPerTerm = 6
	// They lie within landmarkErrors standard errors of the quantile, counted in draws.
	landmarkErrors = 5
	// A cell is crowded if it has crowding times as many draws as lie between it and the quantile, which thinning never leaves.
	crowding = 4
)

// RankedNear implements Estimand.
func (f *Function) RankedNear() (values [][]float64) {
	last := f.parts[len(f.parts)-1]
	landmarks := f.anchors[last.anchor+last.anchorCount : len(f.anchors)-f.width]
	for _, p := range f.parts {
		ranked, ok := p.term.(rankedTerm)
		if !ok {
			continue
		}
		own := []float64{ranked.unranked(known(f.anchors[p.anchor]))}
		for k := 0; k < landmarksPerTerm && len(landmarks) > 0; k++ {
			if y := landmarks[p.sketch*landmarksPerTerm+k]; !math.IsNaN(y) {
				own = append(own, ranked.unranked(y))
			}
		}
		values = append(values, own)
	}
	return values
}

// Ranks implements trial.Pooler.
func (f *Function) Ranks() (count int) {
	for _, p := range f.parts {
		if p.sketch != none {
			count++
		}
	}
	return count
}

// findLandmarks returns those of all its ranked terms, or nil if there are none.
func (f *Function) findLandmarks(sums *trial.Sums) []float64 {
	var all []float64
	found := false
	for i, p := range f.parts {
		ranked, ok := p.term.(rankedTerm)
		if !ok {
			continue
		}
		e := p.evidence(sums, i)
		own := landmarksAround(e.cells, ranked.pivot(e))
		found = found || len(own) > 0
		all = append(all, own...)
		all = append(all, slices.Repeat([]float64{math.NaN()}, landmarksPerTerm-len(own))...)
	}
	if !found {
		return nil
	}
	return all
}

// landmarksAround takes the cells of one sample, and returns the ends of the nearest ones that are crowded or lie beyond a gap.
func landmarksAround(cells stats.Cells, y float64) (landmarks []float64) {
	centre := slices.IndexFunc(cells, func(c stats.Cell) bool { return c.High >= y })
	if centre < 0 {
		return nil
	}
	_, rank := cells.Below(y)
	countError := math.Sqrt(rank + 1)
	crowded := func(c stats.Cell, between float64) bool { return c.Count > crowding*(between+countError) }
	if own := cells[centre]; crowded(own, 0) {
		landmarks = append(landmarks, own.Low, own.High)
	}
	for _, step := range [...]int{-1, 1} {
		between := 0.0
		for i := centre + step; i >= 0 && i < len(cells) && between <= landmarkErrors*countError; i += step {
			if crowded(cells[i], between) || beyondGap(cells, i, step) {
				landmarks = append(landmarks, cells[i].Low, cells[i].High)
				break
			}
			between += cells[i].Count
		}
	}
	return landmarks
}

// beyondGap reports whether the step to cell i passes over far more room than lies between the next draws.
func beyondGap(cells stats.Cells, i, step int) bool {
	const sampled = 4 // cells
	last := max(0, min(i+sampled*step, len(cells)-1))
	beyond := cells[min(i, last) : max(i, last)+1]
	count := 0.0
	for _, c := range beyond {
		count += min(c.Count, 2*cells[i].Count) // or an atom among them would make every step look long
	}
	spacing := (beyond[len(beyond)-1].High - beyond[0].Low) / count
	upper := max(i, i-step)
	return count > sampled && cells[upper].Low-cells[upper-1].High > emptyDraws*spacing
}
