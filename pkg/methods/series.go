package methods

import (
	"math"

	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/maths/vec"
)

// series accumulates unweighted values of any size.
type series struct {
	stats.Moments
	hits int64
}

func newSeries() series { return series{Moments: stats.NewMoments(1)} }

// seriesSpace is the memory in which blocks are added to series.
type seriesSpace struct {
	block   stats.Moments
	columns [1]stats.Column
	scratch [1][]float64
}

func newSeriesSpace(length int) *seriesSpace {
	return &seriesSpace{block: stats.NewMoments(1), scratch: [1][]float64{make([]float64, length)}}
}

// add returns the index of a value that is not finite, or none.
func (s *series) add(values []float64, space *seriesSpace) (faulty int) {
	if len(values) == 0 {
		return none
	}
	if space.columns[0], faulty = product(space.scratch[0][:len(values)], values, 0, stats.Column{}, nil, math.Inf(-1)); faulty == none {
		space.block.Observe(space.columns[:], len(values), space.scratch[:])
		s.Pool(&space.block)
		s.hits += int64(vec.CountNonZero(values))
	}
	return faulty
}

// describe summarizes the values times a factor.
func (s *series) describe(factor stats.Wide) stats.Sample {
	count := s.Count()
	sd := s.SD([]stats.Wide{factor}).Times(1 / math.Sqrt(count-1)).Float()
	return stats.Sample{Count: count, Mean: s.Mean(0).Mul(factor).Float(), SD: sd, Kurtosis: math.NaN()}
}

// mean returns the mean times a factor, as an estimate.
func (s *series) mean(factor stats.Wide) linear {
	return linear{value: s.Mean(0).Mul(factor), size: s.Size(0).Mul(factor)}
}
