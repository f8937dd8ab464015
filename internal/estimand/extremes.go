package estimand

import (
	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/maths/vec"
	"github.com/mcrun/mcrun/internal/trial"
)

// ExtremesTracker notes how far out a trial's summands and weights reach. A summand is weight × integrand at one draw.
// The warnings fit a tail to the most extreme ones, and search the target for what lies beyond them all.
type ExtremesTracker struct {
	Extremes trial.Extremes
	// tails go by trial.UpperTail, trial.LowerTail and trial.WeightTail. The lower one is negated.
	tails [3]stats.TopK
}

// Reset empties it. It then keeps so many values of each tail.
func (x *ExtremesTracker) Reset(largest int) {
	x.Extremes = trial.Extremes{}
	for i := range x.tails {
		x.tails[i].Reset(largest)
	}
}

// Follow empties it, to gather a part of whole. It then passes over what could not enter the tails of that.
func (x *ExtremesTracker) Follow(whole *ExtremesTracker) {
	x.Extremes = trial.Extremes{}
	for i := range x.tails {
		x.tails[i].Follow(&whole.tails[i])
	}
}

// include adds what a part has gathered.
func (x *ExtremesTracker) include(part *ExtremesTracker) {
	x.Extremes.Include(part.Extremes)
	for i := range x.tails {
		x.tails[i].Merge(&part.tails[i])
	}
}

// NoteSummands takes a block whose points each count factor times as much as an average point.
func (x *ExtremesTracker) NoteSummands(summands stats.Column, factor float64) {
	least, greatest := vec.Range(summands.Values)
	x.Extremes.Summands.Include(stats.NewRange(least, greatest, stats.Scaled(1, summands.Exponent)))
	x.tails[trial.UpperTail].Offer(summands.Values, least, greatest, stats.Scaled(factor, summands.Exponent))
	x.tails[trial.LowerTail].Offer(summands.Values, least, greatest, stats.Scaled(-factor, summands.Exponent))
}

// noteWeights does the same for self-normalized weights.
func (x *ExtremesTracker) noteWeights(weights stats.Column, factor float64) {
	least, greatest := vec.Range(weights.Values)
	x.Extremes.Weights.Include(stats.NewRange(least, greatest, stats.Scaled(1, weights.Exponent)))
	x.tails[trial.WeightTail].Offer(weights.Values, least, greatest, stats.Scaled(factor, weights.Exponent))
}

// Checks returns the tails with the means that they are measured from, or nil if it has kept none.
func (x *ExtremesTracker) Checks(meanSummand, meanWeight stats.Wide) *trial.Checks {
	if len(x.tails[trial.UpperTail].Values) == 0 {
		return nil
	}

	means := [...]stats.Wide{
		trial.UpperTail:  meanSummand,
		trial.LowerTail:  meanSummand.Neg(),
		trial.WeightTail: meanWeight,
	}
	checks := &trial.Checks{}
	for side, mean := range means {
		checks.Tails[side] = trial.Tail{Greatest: x.tails[side].Clone(), Mean: mean}
	}
	return checks
}
