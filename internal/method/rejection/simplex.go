package rejection

import (
	"cmp"
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/maths/vec"
)

// climbSimplex returns the highest point that Nelder and Mead's method (1965) finds, while it may go on.
// gonum's takes steps that round differently on each kind of processor.
func climbSimplex(start peak, size, tolerance float64, height func(z []float64) float64, mayGoOn func() bool) peak {
	corners, last := []peak{start}, len(start.z)
	for j := range start.z {
		z := slices.Clone(start.z)
		z[j] += size
		corners = append(corners, peak{z, height(z)})
	}
	towards := func(from, to []float64, share float64) peak {
		z := make([]float64, len(from))
		for j := range z {
			z[j] = math.FMA(share, to[j]-from[j], from[j])
		}
		return peak{z, height(z)}
	}
	centre := make([]float64, last)
	for {
		slices.SortStableFunc(corners, func(a, b peak) int { return cmp.Compare(b.height, a.height) })
		best, worst := corners[0], corners[last]
		if !(best.height-worst.height > tolerance) || !mayGoOn() {
			return best
		}
		clear(centre)
		for _, corner := range corners[:last] {
			vec.AddScaled(centre, centre, corner.z, 1/float64(last))
		}
		next := towards(centre, worst.z, -1)
		if next.height > best.height {
			if further := towards(centre, worst.z, -2); further.height > next.height {
				next = further
			}
		} else if next.height <= corners[last-1].height {
			if next.height > worst.height {
				worst = next
			}
			if next = towards(centre, worst.z, 0.5); next.height <= worst.height {
				for k, corner := range corners[1:] {
					corners[1+k] = towards(best.z, corner.z, 0.5)
				}
				continue
			}
		}
		corners[last] = next
	}
}
