package population

import (
	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/maths/special"
)

// Sample is the weighted points that a trial ends with. The sum of weight × integrand over them estimates the integral
// under the standard normal law.
type Sample struct {
	// scores has a column for each dimension.
	scores     [][]float64
	logWeights []float64
}

// Add copies point i of a cloud.
func (s *Sample) Add(c Cloud, i int, logWeight float64) {
	if s.scores == nil {
		s.scores = make([][]float64, len(c.Scores))
	}
	for j, column := range c.Scores {
		s.scores[j] = append(s.scores[j], column[i])
	}
	s.logWeights = append(s.logWeights, logWeight)
}

func (s *Sample) size() int64 {
	return int64(len(s.logWeights))
}

// Move implements points.Map: it gives the pipeline the sample's points in the place of random ones. A plan with more
// points or fewer takes them at even steps.
func (s *Sample) Move(columns [][]float64, block points.Span, spare []float64) []float64 {
	// The pipeline takes a mean, and the weights are made for a sum.
	logSize := special.Log(float64(s.size()))
	for lane := range columns[0] {
		i := (block.Start + int64(lane)) * s.size() / block.Units
		columns[0][lane] = s.logWeights[i] + logSize
		for j, column := range s.scores {
			columns[1+j][lane] = column[i]
		}
	}
	return spare
}
