package method

import (
	"errors"

	"github.com/mcrun/mcrun/internal/trial"
)

// ErrEnough is what the visitor of a sample returns to end it, once it has all the draws that it wants.
var ErrEnough = errors.New("enough draws")

// UnlessEnough turns ErrEnough into nil.
func UnlessEnough(err error) error {
	if errors.Is(err, ErrEnough) {
		return nil
	}
	return err
}

// Selection copies chosen draws out of a block, such as the accepted ones or those of a resample.
// Append to Indices, and then call Take. The memory is reused from block to block.
type Selection struct {
	// Indices are the positions of the selected draws in their block. A draw may be listed several times.
	Indices []int
	trial.Block
}

// Take returns the selected draws, all with one log-weight, and empties the selection.
// The block is valid until the next call.
func (s *Selection) Take(from trial.Block, logWeight float64) trial.Block {
	if s.Columns == nil {
		s.Names = from.Names
		s.Columns = make([][]float64, len(from.Columns))
	}
	for j, column := range from.Columns {
		s.Columns[j] = s.Columns[j][:0]
		for _, i := range s.Indices {
			s.Columns[j] = append(s.Columns[j], column[i])
		}
	}

	s.LogWeights = s.LogWeights[:0]
	for range s.Indices {
		s.LogWeights = append(s.LogWeights, logWeight)
	}
	s.Indices = s.Indices[:0]
	return s.Block
}
