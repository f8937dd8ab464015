package methods

import (
	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/maths/vec"
	"github.com/mcrun/mcrun/internal/trial"
)

// inspector notes how far out a trial's summands and weights reach.
type inspector struct {
	extremes trial.Extremes
	tails    [3]stats.Largest // as in trial.Checks
}

// reset empties it. It then keeps so many values of each tail.
func (in *inspector) reset(largest int) {
	in.extremes = trial.Extremes{}
	for i := range in.tails {
		in.tails[i].Reset(largest)
	}
}

// follow empties it, to gather a part of whole.
func (in *inspector) follow(whole *inspector) {
	in.extremes = trial.Extremes{}
	for i := range in.tails {
		in.tails[i].Follow(&whole.tails[i])
	}
}

func (in *inspector) merge(part *inspector) {
	in.extremes.Include(part.extremes)
	for i := range in.tails {
		in.tails[i].Merge(&part.tails[i])
	}
}

// noteSummands takes a block whose points each count factor times as much as an average point.
func (in *inspector) noteSummands(summands stats.Column, factor float64) {
	least, greatest := vec.Range(summands.Values)
	in.extremes.Summands.Include(stats.NewRange(least, greatest, stats.Scaled(1, summands.Exponent)))
	in.tails[trial.UpperTail].Offer(summands.Values, least, greatest, stats.Scaled(factor, summands.Exponent))
	in.tails[trial.LowerTail].Offer(summands.Values, least, greatest, stats.Scaled(-factor, summands.Exponent))
}

// noteWeights does the same for self-normalized weights.
func (in *inspector) noteWeights(weights stats.Column, factor float64) {
	least, greatest := vec.Range(weights.Values)
	in.extremes.Weights.Include(stats.NewRange(least, greatest, stats.Scaled(1, weights.Exponent)))
	in.tails[trial.WeightTail].Offer(weights.Values, least, greatest, stats.Scaled(factor, weights.Exponent))
}

// checks returns the tails, if it has kept any, with the means that they are measured from.
func (in *inspector) checks(meanSummand, meanWeight stats.Wide) *trial.Checks {
	if len(in.tails[trial.UpperTail].Values) == 0 {
		return nil
	}
	c := &trial.Checks{}
	for i, mean := range [...]stats.Wide{meanSummand, meanSummand.Neg(), meanWeight} {
		c.Tails[i] = trial.Tail{Greatest: in.tails[i].Clone(), Mean: mean}
	}
	return c
}
