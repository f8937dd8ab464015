package estimand

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/trial"
)

// This file finds the further values at which the sketch of a quantile must be fine.
//
// A sketch is fine only near its anchors. But an atom, or the other edge of a gap, may be few draws from a quantile
// and still far from it. The atom would then share a bin with other values, and the lump beyond the gap would be one
// wide bin, although the quantile of all the trials may well lie there. Such a value is called a landmark. The pilot
// finds them, and they become anchors of the sketch too. No column is measured from them.

const (
	// landmarksPerTerm leaves room for both ends of three cells: the quantile's own, and one on each side.
	// A place that is not used has NaN.
	landmarksPerTerm = 6
	// landmarkErrors is how far from the quantile they are looked for, in standard errors of its rank.
	landmarkErrors = 5
	// crowding marks a cell that holds an atom. It has so many times as many draws as lie between it and the quantile,
	// which thinning never leaves.
	crowding = 4
	// cellsBeyondGap are enough to measure the spacing of the draws there.
	cellsBeyondGap = 4
)

// RankedNear implements Estimand. Each ranked term has its anchor, and any landmarks.
func (f *Function) RankedNear() [][]float64 {
	landmarks := f.landmarks()

	var bySketch [][]float64
	for _, t := range f.terms {
		ranked, ok := t.ranked()
		if !ok {
			continue
		}

		values := []float64{ranked.toX(orZero(f.anchors[t.firstAnchor]))}
		if len(landmarks) > 0 {
			for _, y := range landmarks[t.sketch*landmarksPerTerm:][:landmarksPerTerm] {
				if !math.IsNaN(y) {
					values = append(values, ranked.toX(y))
				}
			}
		}
		bySketch = append(bySketch, values)
	}
	return bySketch
}

// findLandmarks returns those of all its ranked terms, or nil if there are none.
func (f *Function) findLandmarks(sums *trial.Sums) []float64 {
	all := slices.Repeat([]float64{math.NaN()}, f.Ranks()*landmarksPerTerm)
	found := false
	for _, t := range f.terms {
		ranked, ok := t.ranked()
		if !ok {
			continue
		}
		data := t.dataIn(sums)
		own := landmarksAround(data.cells, ranked.poolingAnchor(data))
		copy(all[t.sketch*landmarksPerTerm:], own)
		found = found || len(own) > 0
	}

	if !found {
		return nil
	}
	return all
}

// landmarksAround takes the cells of one sample, with a quantile y. It returns the ends of the nearest cells that are
// crowded or lie beyond a gap.
func landmarksAround(cells stats.Cells, y float64) []float64 {
	centre := slices.IndexFunc(cells, func(c stats.Cell) bool { return c.High >= y })
	if centre < 0 {
		return nil
	}
	_, rank := cells.Below(y)
	rankError := math.Sqrt(rank + 1)
	isCrowded := func(c stats.Cell, drawsBetween float64) bool {
		return c.Count > crowding*(drawsBetween+rankError)
	}

	var landmarks []float64
	if own := cells[centre]; isCrowded(own, 0) {
		landmarks = append(landmarks, own.Low, own.High)
	}
	for _, step := range [...]int{-1, 1} {
		drawsBetween := 0.0
		for i := centre + step; i >= 0 && i < len(cells) && drawsBetween <= landmarkErrors*rankError; i += step {
			if isCrowded(cells[i], drawsBetween) || isBeyondGap(cells, i, step) {
				landmarks = append(landmarks, cells[i].Low, cells[i].High)
				break
			}
			drawsBetween += cells[i].Count
		}
	}
	return landmarks
}

// isBeyondGap reports whether the step that leads to cell i passes over far more room than lies between the draws
// that follow. The step is 1 or −1.
func isBeyondGap(cells stats.Cells, i, step int) bool {
	last := max(0, min(i+cellsBeyondGap*step, len(cells)-1))
	following := cells[min(i, last) : max(i, last)+1]

	draws := 0.0
	for _, c := range following {
		// An atom among them would make every step look long, so no cell counts for much more than the first.
		draws += min(c.Count, 2*cells[i].Count)
	}
	spacing := (following[len(following)-1].High - following[0].Low) / draws

	upper := max(i, i-step)
	room := cells[upper].Low - cells[upper-1].High
	return draws > cellsBeyondGap && room > emptySpacings*spacing
}
