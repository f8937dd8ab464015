package summary

import (
	"math"

	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/pkg/results"
)

// This file is for an unweighted indicator, whose estimate is a share of hits.

const (
	// FewEvents is the number of hits, or misses, under which the usual standard error is often far too small.
	FewEvents = 10
)

// Binomial reports whether the row counts the hits of independent draws.
func (s *Row) Binomial() bool { return s.Height != 0 && s.Traits.Independent }

// Misses counts the points at which the integrand was 0.
func (s *Row) Misses() (count float64) {
	for _, o := range s.Outcomes {
		count += float64(o.Misses)
	}
	return count
}

// measureProportion gives the exact binomial interval. With very few hits or misses, the standard
// error is at least Agresti and Coull's (1998), who add two of each.
func (s *Row) measureProportion() {
	misses := s.Misses()
	draws := s.Hits + misses
	low, high := stats.BinomialInterval(s.Level, s.Hits, draws)
	low, high = low*s.Height, high*s.Height
	s.Interval = &results.Interval{Low: results.NumberOf(min(low, high)), High: results.NumberOf(max(low, high))}
	if min(s.Hits, misses) < FewEvents {
		s.StdError = results.NumberOf(max(s.StdError.Float64(), math.Abs(s.Height)*math.Sqrt((s.Hits+2)*(misses+2)/(draws+4))/(draws+4)))
	}
}
