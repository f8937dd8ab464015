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

// guided returns the quantile function as an operation that mostly needs no search: a guide
// table (Chen and Asau 1974) answers for each range of p with at most one step. build runs when first needed.
func guided(build func() staircase) *program.Op {
	prepare := sync.OnceValues(func() (staircase, []float64) {
		s := build()
		return s, s.guide()
	})
	return program.Binary("guided_quantile", func(dst, p, q []float64) {
		s, guide := prepare()
		vec.Steps(dst, p, q, guide, func(i int) { dst[i] = s.quantile(p[i], q[i]) })
	})
}

func (s staircase) guide() []float64 {
	guide := make([]float64, vec.GuideBuckets*vec.GuideEntries)
	vec.Fill(guide, math.NaN())
	for bucket := range vec.GuideBuckets {
		from, to := float64(bucket)/vec.GuideBuckets, float64(bucket+1)/vec.GuideBuckets
		first, end := sort.SearchFloat64s(s.cdf, from), sort.SearchFloat64s(s.cdf, to)
		if end > first+1 || from < s.edge || to > 1-s.edge {
			continue
		}
		last := math.Nextafter(to, 0)
		threshold := last
		if end > first {
			threshold = s.cdf[first]
		}
		vec.SetGuideRow(guide, bucket, s.quantile(threshold, 1-threshold), s.quantile(last, 1-last), threshold)
	}
	return guide
}
