package law

import (
	"math"
	"sort"
	"sync"

	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/maths/vec"
)

// staircase is a discrete quantile function with the table that it searches.
type staircase struct {
	quantile func(p, q float64) float64
	// cdf holds the p after which it steps up, for all p from edge to 1 − edge.
	cdf  []float64
	edge float64
}

// guided returns the quantile function as an operation that mostly needs no search: a guide table (Chen and Asau 1974) answers
// for each range of p with at most one step. A law with too many steps for that is bisected. build runs when first needed.
func guided(build func() staircase) *program.Op {
	prepare := sync.OnceValue(func() func(dst, p, q []float64) {
		s := build()
		guide, missing := s.guide()
		if missing > vec.GuideBuckets/8 && len(s.cdf) > 0 {
			return s.bisection()
		}
		return func(dst, p, q []float64) {
			vec.Steps(dst, p, q, guide, func(i int) { dst[i] = s.quantile(p[i], q[i]) })
		}
	})
	return program.Binary("guided_quantile", func(dst, p, q []float64) { prepare()(dst, p, q) })
}

func (s staircase) bisection() func(dst, p, q []float64) {
	low, high := 2*s.edge, min(1-float64(2*s.edge), 1-0x1p-53)
	values := make([]float64, len(s.cdf)+1)
	for i := range values {
		p := high
		if i < len(s.cdf) {
			p = min(s.cdf[i], high)
		}
		values[i] = s.quantile(p, 1-p)
	}
	return func(dst, p, q []float64) {
		vec.EachPlace(p[:len(dst)], s.cdf, func(from int, places []int32) {
			for k, place := range places {
				if i := from + k; p[i] > low && p[i] <= high && q[i] == 1-p[i] {
					dst[i] = values[place]
				} else {
					dst[i] = s.quantile(p[i], q[i])
				}
			}
		})
	}
}

// guide also counts the buckets that it has no answer for.
func (s staircase) guide() (guide []float64, missing int) {
	guide = make([]float64, vec.GuideBuckets*vec.GuideEntries)
	vec.Fill(guide, math.NaN())
	for bucket := range vec.GuideBuckets {
		from, to := float64(bucket)/vec.GuideBuckets, float64(bucket+1)/vec.GuideBuckets
		first, end := sort.SearchFloat64s(s.cdf, from), sort.SearchFloat64s(s.cdf, to)
		if end > first+1 || from < s.edge || to > 1-s.edge {
			missing++
			continue
		}
		last := math.Nextafter(to, 0)
		threshold := last
		if end > first {
			threshold = s.cdf[first]
		}
		vec.SetGuideRow(guide, bucket, s.quantile(threshold, 1-threshold), s.quantile(last, 1-last), threshold)
	}
	return guide, missing
}
