package population

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/mixture"
	"github.com/mcrun/mcrun/internal/method/pipeline"
)

// The stages keep away from points whose numbers are NaN or whose weight is infinite, so the final cloud has none to report.
// That would hide a fault in a formula, so a trial keeps the first such point.

// watch is what looks for that point. The zero watch looks for none.
type watch struct {
	landscape *pipeline.Landscape
	// found holds the point, or is nil.
	found *Cloud
}

// inspect takes some points with the results of their survey.
func (w *watch) inspect(p Points, results [][]float64) {
	for i := 0; w.landscape != nil && w.found == nil && i < len(p.Heights); i++ {
		undefined := math.IsNaN(results[0][i]) || math.IsInf(results[0][i], 1)
		// Under a likelihood a point may weigh too little for its value to count.
		if !w.landscape.Likelihood && !math.IsInf(results[0][i], -1) {
			undefined = undefined || slices.ContainsFunc(w.landscape.Goals, func(g pipeline.Goal) bool { return math.IsNaN(results[g.Value][i]) })
		}
		if undefined && !slices.ContainsFunc(p.Scores, func(z []float64) bool { return math.Abs(z[i]) > mixture.Farthest }) {
			w.found = &Cloud{}
			w.found.Add(p, i, 0)
		}
	}
}
