package law

import (
	"math"
	"sort"
	"sync"

	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/maths/vec"
)

// This file draws from a discrete law with constant parameters, by a guide table (Chen and Asau 1974).
//
// The range of p is cut into equal buckets. In most of them the quantile function has one step at most, so the table
// holds the values on either side of it, and where it is. A draw is then one look-up and one comparison. Only a p in
// any other bucket needs a search.

// staircase is a discrete quantile function, with the places of its steps.
type staircase struct {
	quantile func(p, q float64) float64
	// cdf holds, in ascending order, the p after which it steps up. It is complete for p from edge to 1 − edge.
	cdf  []float64
	edge float64
}

// quantileKernel fills dst with the quantiles of the probabilities p, whose complements are q.
type quantileKernel func(dst, p, q []float64)

// newGuidedOp returns the quantile function as an operation. build runs when that is first needed.
func newGuidedOp(build func() staircase) *program.Op {
	kernel := sync.OnceValue(func() quantileKernel { return build().kernel() })
	return program.Binary("guided_quantile", func(dst, p, q []float64) { kernel()(dst, p, q) })
}

// maxUnguided buckets may be left to a search. A law with more steps than that allows is quicker by bisection.
const maxUnguided = vec.GuideBuckets / 8

func (s staircase) kernel() quantileKernel {
	guide, unguided := s.guide()
	if unguided > maxUnguided && len(s.cdf) > 0 {
		return s.bisection()
	}
	return func(dst, p, q []float64) {
		search := func(i int) { dst[i] = s.quantile(p[i], q[i]) }
		vec.Steps(dst, p, q, guide, search)
	}
}

// guide returns the table, and the number of buckets that it has no answer for. Their rows are NaN.
func (s staircase) guide() (guide []float64, unguided int) {
	guide = make([]float64, vec.GuideBuckets*vec.GuideEntries)
	vec.Fill(guide, math.NaN())
	for bucket := range vec.GuideBuckets {
		from := float64(bucket) / vec.GuideBuckets
		to := float64(bucket+1) / vec.GuideBuckets
		firstStep := sort.SearchFloat64s(s.cdf, from)
		steps := sort.SearchFloat64s(s.cdf, to) - firstStep
		if steps > 1 || from < s.edge || to > 1-s.edge {
			unguided++
			continue
		}

		last := math.Nextafter(to, 0)
		threshold := last
		if steps == 1 {
			threshold = s.cdf[firstStep]
		}
		vec.SetGuideRow(guide, bucket, s.quantile(threshold, 1-threshold), s.quantile(last, 1-last), threshold)
	}
	return guide, unguided
}

// bisection finds each p among the steps, and looks up the value of that stair.
func (s staircase) bisection() quantileKernel {
	// The stairs serve the p between these two, well clear of the edges.
	const justUnderOne = 1 - 0x1p-53
	low := 2 * s.edge
	high := min(1-float64(2*s.edge), justUnderOne)

	values := make([]float64, len(s.cdf)+1)
	for stair := range values {
		p := high
		if stair < len(s.cdf) {
			p = min(s.cdf[stair], high)
		}
		values[stair] = s.quantile(p, 1-p)
	}

	return func(dst, p, q []float64) {
		vec.EachPlace(p[:len(dst)], s.cdf, func(firstLane int, stairs []int32) {
			for k, stair := range stairs {
				i := firstLane + k
				if p[i] > low && p[i] <= high && q[i] == 1-p[i] {
					dst[i] = values[stair]
				} else {
					dst[i] = s.quantile(p[i], q[i])
				}
			}
		})
	}
}
