package run

import (
	"math"

	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/pkg/results"
)

// This file is for an unweighted indicator, whose estimate is a share of hits.

const (
	// Under fewEvents hits, or misses, the usual standard error is often far too small.
	fewEvents = 10
)

// binomial reports whether the row counts the hits of independent draws.
func (s *summary) binomial() bool { return s.height != 0 && s.traits.Independent }

// misses counts the points at which the integrand was 0.
func (s *summary) misses() (count float64) {
	for _, o := range s.outcomes {
		count += float64(o.Misses)
	}
	return count
}

// measureProportion gives the exact binomial interval. With very few hits or misses, the standard
// error is at least Agresti and Coull's (1998), who add two of each.
func (s *summary) measureProportion() {
	misses := s.misses()
	draws := s.hits + misses
	low, high := stats.BinomialInterval(s.level, s.hits, draws)
	low, high = low*s.height, high*s.height
	s.Interval = &results.Interval{Low: results.NumberOf(min(low, high)), High: results.NumberOf(max(low, high))}
	if min(s.hits, misses) < fewEvents {
		s.StdError = results.NumberOf(max(s.StdError.Float64(), math.Abs(s.height)*math.Sqrt((s.hits+2)*(misses+2)/(draws+4))/(draws+4)))
	}
}
