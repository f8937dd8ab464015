package sir

import (
	"slices"

	"github.com/mcrun/mcrun/internal/engine/resample"
	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/maths/vec"
	"github.com/mcrun/mcrun/internal/method"
)

// pickBatch is the most picks that are passed on at a time. One heavy draw may be picked far more often than that.
const pickBatch = 256

// picker resamples draws as they stream by.
type picker struct {
	multinomial *resample.Multinomial
	// logTotal is the log of the sum of all the weights.
	logTotal float64
	// distinct counts the draws that have been picked at least once.
	distinct int64

	selection method.Selection
	shares    []float64
}

func newPicker(key rng.Key, size int64, logTotal float64) *picker {
	return &picker{multinomial: resample.NewMultinomial(key.Child(method.ResampleStreams), size), logTotal: logTotal}
}

// pick takes the log-weights of the next draws. It calls take with batches of their picks, of which the last may be
// empty. take must empty the selection, as Selection.Take does.
func (p *picker) pick(logWeights []float64, take func(*method.Selection) error) error {
	p.shares = slices.Grow(p.shares[:0], len(logWeights))[:len(logWeights)]
	vec.Affine(p.shares, logWeights, -p.logTotal, 1)
	vec.Exp(p.shares, p.shares)

	for i, share := range p.shares {
		copies := p.multinomial.Copies(share)
		if copies > 0 {
			p.distinct++
		}
		for range copies {
			p.selection.Indices = append(p.selection.Indices, i)
			if len(p.selection.Indices) < pickBatch {
				continue
			}
			err := take(&p.selection)
			if err != nil {
				return err
			}
		}
	}
	return take(&p.selection)
}
