package points

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/maths/special"
)

// Warp is a piecewise linear map of (0, 1) onto itself. It sends equal shares of the points into bins of unequal width.
type Warp struct {
	Edges      []float64 // from 0 to 1
	logWeights []float64 // of each bin: the log of the map's slope
}

// NewWarp returns the map onto bins with these edges.
func NewWarp(edges []float64) Warp {
	w := Warp{edges, make([]float64, len(edges)-1)}
	for k := range w.logWeights {
		w.logWeights[k] = special.Log((edges[k+1] - edges[k]) * float64(len(w.logWeights)))
	}
	return w
}

// Bin returns the bin that a uniform is sent to.
func (w Warp) Bin(u float64) int {
	return min(int(u*float64(len(w.logWeights))), len(w.logWeights)-1)
}

// LogWeightAt returns that of a point which the map has sent to u.
func (w Warp) LogWeightAt(u float64) float64 {
	bin, _ := slices.BinarySearch(w.Edges[1:len(w.logWeights)], u)
	return w.logWeights[bin]
}

func (w Warp) apply(column []float64, role Role) {
	for i, u := range column {
		k := w.Bin(u)
		if role == LogWeight {
			column[i] = w.logWeights[k]
			continue
		}
		within := math.FMA(u, float64(len(w.logWeights)), -float64(k))
		column[i] = max(special.SmallestNormal, min(math.FMA(within, w.Edges[k+1]-w.Edges[k], w.Edges[k]), belowOne))
	}
}
