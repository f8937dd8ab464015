package summary

import (
	"math"

	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/pkg/results"
)

// This file is for an unweighted indicator of independent draws, whose estimate is a share of hits. Their number is
// binomial, so it has an exact interval. The usual p ± t·√(p(1 − p)/n) covers far too seldom when hits are few.

// FewEvents is the number of hits, or misses, under which the usual standard error is often far too small.
const FewEvents = 10

// Binomial reports whether the row counts the hits of independent draws.
func (r *Row) Binomial() bool { return r.Height != 0 && r.Traits.Independent }

// measureProportion gives Clopper and Pearson's interval.
func (r *Row) measureProportion() {
	misses := r.Misses()
	low, high := stats.BinomialInterval(r.Level, r.Hits, r.Hits+misses)
	r.Interval = IntervalBetween(low*r.Height, high*r.Height)

	if min(r.Hits, misses) < FewEvents {
		// The standard error is at least that of Agresti and Coull (1998), who add two hits and two misses.
		draws := r.Hits + misses + 4
		leastError := math.Abs(r.Height) * math.Sqrt((r.Hits+2)*(misses+2)/draws) / draws
		r.StdError = results.NumberOf(max(r.StdError.Float64(), leastError))
	}
}
