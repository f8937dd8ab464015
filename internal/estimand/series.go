package estimand

import (
	"math"

	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/maths/vec"
)

// Series accumulates unweighted values of any size.
type Series struct {
	stats.Moments
	Hits int64
}

// NewSeries returns an empty one.
func NewSeries() Series { return Series{Moments: stats.NewMoments(1)} }

// SeriesSpace is the memory in which blocks are added to series.
type SeriesSpace struct {
	block   stats.Moments
	columns [1]stats.Column
	scratch [1][]float64
}

// NewSeriesSpace returns one for blocks of up to that length.
func NewSeriesSpace(length int) *SeriesSpace {
	return &SeriesSpace{block: stats.NewMoments(1), scratch: [1][]float64{make([]float64, length)}}
}

// Add returns the index of a value that is not finite, or none.
func (s *Series) Add(values []float64, space *SeriesSpace) (faulty int) {
	if len(values) == 0 {
		return none
	}
	if space.columns[0], faulty = product(space.scratch[0][:len(values)], values, 0, stats.Column{}, nil, math.Inf(-1)); faulty == none {
		hits := space.columns[0].NonZero
		if space.columns[0].Exponent != 0 { // scaling may have made 0 of some
			hits = vec.CountNonZero(values)
		}
		space.block.Observe(space.columns[:], len(values), space.scratch[:])
		s.Pool(&space.block)
		s.Hits += int64(hits)
	}
	return faulty
}

// Describe summarizes the values times a factor.
func (s *Series) Describe(factor stats.Wide) stats.Sample {
	count := s.Count()
	sd := s.SD([]stats.Wide{factor}).Times(1 / math.Sqrt(count-1)).Float()
	return stats.Sample{Count: count, Mean: s.Mean(0).Mul(factor).Float(), SD: sd, Kurtosis: math.NaN()}
}

// Estimate returns the mean times a factor.
func (s *Series) Estimate(factor stats.Wide) Linear {
	return Linear{Value: s.Mean(0).Mul(factor), size: s.Size(0).Mul(factor)}
}
