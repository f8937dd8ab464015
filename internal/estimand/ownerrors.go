package estimand

import (
	"math"

	"github.com/mcrun/mcrun/internal/trial"
)

// This file says when the standard errors that single trials give a quantile can be believed.
//
// Such an error is a first-order one, with a slope from few draws, and it has a least value. So the root mean square
// of them may be far from the true spread of the trials: twice too high for a stratified median, and a fifth too high
// with 16 draws in the tail. Within the limits here it is right to about 2%, and so a ratio of its squares to 4%.

const (
	// leastNoiseDraws is the number of draws by which the mass of the tail must vary between trials.
	// With less, the least error and the gaps between the draws count.
	leastNoiseDraws = 10
	// mostVariation is the share of itself by which that mass may vary, or the law bends within the window of the
	// slope. That takes 400 plain draws in the tail.
	mostVariation = 0.05
	// leastShortfallDraws in a trial's tail are enough for a shortfall, which has no slope to measure.
	leastShortfallDraws = 50
	// mostAnchorMiss is the share of the level by which the mass up to the anchor may miss it.
	// The trials measure the variance at their anchor, and not at the quantile.
	mostAnchorMiss = 0.03
)

// ownErrorsHold reports whether those of all the ranked terms do. The terms' estimates are from the pooled sums.
func (f *Function) ownErrorsHold(all []*trial.Sums, pooled *trial.Sums, terms []termEstimate) bool {
	trials := float64(len(all))
	for i, t := range f.terms {
		ranked, ok := t.ranked()
		if !ok {
			continue
		}

		data := t.dataIn(pooled)
		level := ranked.level(data)
		massAtAnchor, _ := data.cells.UpTo(all[0].Anchors[t.firstAnchor])
		anchorIsNear := math.Abs(massAtAnchor/level-1) <= mostAnchorMiss

		tailIsEnough := hasSmoothTail(terms[i], level, trials)
		if _, isShortfall := t.term.(shortfall); isShortfall {
			tailIsEnough = terms[i].hits >= leastShortfallDraws*trials
		}
		if !anchorIsNear || !tailIsEnough {
			return false
		}
	}
	return true
}

// hasSmoothTail takes a quantile that is pooled from so many trials, and whose tail has that level of mass.
func hasSmoothTail(pooled termEstimate, level, trials float64) bool {
	// In one trial alone the error is √R times as large, and a draw weighs R times as much.
	massError := pooled.massError * math.Sqrt(trials)
	return !pooled.stepped && massError >= leastNoiseDraws*pooled.drawMass*trials && massError <= mostVariation*level
}
