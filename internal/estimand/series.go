package estimand

import (
	"math"

	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/maths/vec"
)

// Series accumulates the mean and the variance of one column of unweighted values, of any size.
// A chain has one for each batch and half of what it monitors.
type Series struct {
	stats.Moments
	// Hits counts the values other than 0.
	Hits int64
}

// NewSeries returns an empty one.
func NewSeries() Series { return Series{Moments: stats.NewMoments(1)} }

// SeriesSpace is the memory in which blocks are added to any number of series.
type SeriesSpace struct {
	block   stats.Moments
	columns [1]stats.Column
	buffers [1][]float64
}

// NewSeriesSpace returns one for blocks of up to that length.
func NewSeriesSpace(length int) *SeriesSpace {
	return &SeriesSpace{block: stats.NewMoments(1), buffers: [1][]float64{make([]float64, length)}}
}

// Add takes a block. If a value is not finite, it adds nothing and returns the index of that, and otherwise −1.
func (s *Series) Add(values []float64, space *SeriesSpace) (faulty int) {
	if len(values) == 0 {
		return none
	}
	column, faulty := unweightedColumn(space.buffers[0][:len(values)], values)
	if faulty != none {
		return faulty
	}

	hits := column.NonZero
	if column.Exponent != 0 {
		hits = vec.CountNonZero(values) // scaling may have made 0 of some
	}
	s.Hits += int64(hits)

	space.columns[0] = column
	space.block.Observe(space.columns[:], len(values), space.buffers[:])
	s.Pool(&space.block)
	return none
}

// Describe summarizes the values times a factor.
func (s *Series) Describe(factor stats.Wide) stats.Sample {
	count := s.Count()
	rootOfSquares := s.SD([]stats.Wide{factor})
	return stats.Sample{
		Count:    count,
		Mean:     s.Mean(0).Mul(factor).Float(),
		SD:       rootOfSquares.Times(1 / math.Sqrt(count-1)).Float(),
		Kurtosis: math.NaN(),
	}
}

// Estimate returns the mean times a factor. It has no gradient.
func (s *Series) Estimate(factor stats.Wide) Linear {
	return Linear{Value: s.Mean(0).Mul(factor), size: s.Size(0).Mul(factor)}
}
