package population

import (
	"math"

	"github.com/mcrun/mcrun/internal/engine/mixture"
	"github.com/mcrun/mcrun/internal/method/pipeline"
)

// faultWatch keeps the first point at which a formula is NaN, or the weight infinite. The levels keep away from such
// points, so the final sample has none to report, and that would hide a fault in a formula.
//
// The zero value looks for none.
type faultWatch struct {
	problem *pipeline.ScoreModel
	// found holds the point, or is nil.
	found *Sample
}

// inspect takes a cloud, and the problem's outputs at its points.
func (w *faultWatch) inspect(c Cloud, outputs [][]float64) {
	if w.problem == nil || w.found != nil {
		return
	}
	for i := range c.Len() {
		if w.isUndefined(outputs, i) && canBeDrawn(c, i) {
			w.found = &Sample{}
			w.found.Add(c, i, 0)
			return
		}
	}
}

func (w *faultWatch) isUndefined(outputs [][]float64, i int) bool {
	logWeight := outputs[0][i]
	if math.IsNaN(logWeight) || math.IsInf(logWeight, 1) {
		return true
	}
	// A point without weight needs no value. Under a likelihood, any may weigh too little for its value to count.
	if math.IsInf(logWeight, -1) || w.problem.Likelihood {
		return false
	}
	for _, goal := range w.problem.Goals {
		if math.IsNaN(outputs[goal.Value][i]) {
			return true
		}
	}
	return false
}

// canBeDrawn reports whether all the scores of point i belong to uniforms that a float64 can hold.
func canBeDrawn(c Cloud, i int) bool {
	for _, column := range c.Scores {
		if math.Abs(column[i]) > mixture.Farthest {
			return false
		}
	}
	return true
}
