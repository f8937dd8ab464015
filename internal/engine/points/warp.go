package points

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/maths/special"
)

// Warp is a piecewise linear map of (0, 1) onto itself, as VEGAS learns one. It sends equal shares of the points into
// bins of unequal width. A point in a narrow bin then counts for less.
type Warp struct {
	// Edges are those of the bins, from 0 to 1.
	Edges []float64
	// logWeights has the log of the map's slope in each bin.
	logWeights []float64
}

// NewWarp returns the map onto bins with these edges.
func NewWarp(edges []float64) Warp {
	bins := len(edges) - 1
	w := Warp{Edges: edges, logWeights: make([]float64, bins)}
	for k := range bins {
		w.logWeights[k] = special.Log((edges[k+1] - edges[k]) * float64(bins))
	}
	return w
}

func (w Warp) bins() int { return len(w.logWeights) }

// Bin returns the bin that a uniform is sent to.
func (w Warp) Bin(u float64) int { return min(int(u*float64(w.bins())), w.bins()-1) }

// LogWeightAt returns that of a point which the map has sent to u.
func (w Warp) LogWeightAt(u float64) float64 {
	bin, _ := slices.BinarySearch(w.Edges[1:w.bins()], u)
	return w.logWeights[bin]
}

// apply replaces uniforms by their images, or by their log-weights.
func (w Warp) apply(column []float64, role Role) {
	for i, u := range column {
		k := w.Bin(u)
		if role == LogWeight {
			column[i] = w.logWeights[k]
			continue
		}
		shareOfBin := math.FMA(u, float64(w.bins()), -float64(k))
		image := math.FMA(shareOfBin, w.Edges[k+1]-w.Edges[k], w.Edges[k])
		column[i] = max(special.SmallestNormal, min(image, belowOne))
	}
}
