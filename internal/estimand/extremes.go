package estimand

import (
	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/maths/vec"
	"github.com/mcrun/mcrun/internal/trial"
)

// ExtremesTracker notes how far out a trial's summands and weights reach.
type ExtremesTracker struct {
	Extremes trial.Extremes
	tails    [3]stats.Largest // as in trial.Checks
}

// Reset empties it. It then keeps so many values of each tail.
func (in *ExtremesTracker) Reset(largest int) {
	in.Extremes = trial.Extremes{}
	for i := range in.tails {
		in.tails[i].Reset(largest)
	}
}

// Follow empties it, to gather a part of whole.
func (in *ExtremesTracker) Follow(whole *ExtremesTracker) {
	in.Extremes = trial.Extremes{}
	for i := range in.tails {
		in.tails[i].Follow(&whole.tails[i])
	}
}

func (in *ExtremesTracker) include(part *ExtremesTracker) {
	in.Extremes.Include(part.Extremes)
	for i := range in.tails {
		in.tails[i].Merge(&part.tails[i])
	}
}

// NoteSummands takes a block whose points each count factor times as much as an average point.
func (in *ExtremesTracker) NoteSummands(summands stats.Column, factor float64) {
	least, greatest := vec.Range(summands.Values)
	in.Extremes.Summands.Include(stats.NewRange(least, greatest, stats.Scaled(1, summands.Exponent)))
	in.tails[trial.UpperTail].Offer(summands.Values, least, greatest, stats.Scaled(factor, summands.Exponent))
	in.tails[trial.LowerTail].Offer(summands.Values, least, greatest, stats.Scaled(-factor, summands.Exponent))
}

// noteWeights does the same for self-normalized weights.
func (in *ExtremesTracker) noteWeights(weights stats.Column, factor float64) {
	least, greatest := vec.Range(weights.Values)
	in.Extremes.Weights.Include(stats.NewRange(least, greatest, stats.Scaled(1, weights.Exponent)))
	in.tails[trial.WeightTail].Offer(weights.Values, least, greatest, stats.Scaled(factor, weights.Exponent))
}

// Checks returns the tails, if it has kept any, with the means that they are measured from.
func (in *ExtremesTracker) Checks(meanSummand, meanWeight stats.Wide) *trial.Checks {
	if len(in.tails[trial.UpperTail].Values) == 0 {
		return nil
	}
	c := &trial.Checks{}
	for i, mean := range [...]stats.Wide{meanSummand, meanSummand.Neg(), meanWeight} {
		c.Tails[i] = trial.Tail{Greatest: in.tails[i].Clone(), Mean: mean}
	}
	return c
}
