package estimand

import (
	"math"

	"github.com/mcrun/mcrun/internal/trial"
)

// A single trial's standard error of a quantile is a first-order one, with a slope from few draws, and it has a floor.
// So the root mean square of such errors may be far from the true spread of the trials: twice too high for a stratified median,
// and a fifth too high with 16 draws in the tail. This file says when it is right to about 2%, and so a ratio of its squares to about 4%.

const (
	// The mass of the tail must vary by leastNoise draws between trials. With less, the floor and the gaps between draws count.
	leastNoise = 10
	// It must vary by under mostVariation of itself, or the law bends within the window of the slope. That takes 400 plain draws in the tail.
	mostVariation = 0.05
	// A shortfall has no slope to measure, and needs only so many draws in the tail.
	leastShortfallDraws = 50
	// The trials measure the variance at their anchor, so the mass up to there must be within this part of the level.
	mostAnchorMiss = 0.03
)

// ownErrorsHold reports whether those of the trials' ranked terms do. The readings are from their pooled sums.
func (f *Function) ownErrorsHold(all []*trial.Sums, pooled *trial.Sums, readings []reading) bool {
	trials := float64(len(all))
	for i, p := range f.parts {
		ranked, ok := p.term.(rankedTerm)
		if !ok {
			continue
		}
		e, r := p.evidence(pooled, i), readings[i]
		level := ranked.level(e)
		atAnchor, _ := e.cells.UpTo(all[0].Anchors[p.anchor])
		holds := math.Abs(atAnchor/level-1) <= mostAnchorMiss
		if _, isShortfall := p.term.(shortfall); isShortfall {
			holds = holds && r.hits >= leastShortfallDraws*trials
		} else {
			// Within its own trial, a draw weighs so many times as much as among all.
			massError := r.massError * math.Sqrt(trials)
			holds = holds && !r.stepped && massError >= leastNoise*r.drawMass*trials && massError <= mostVariation*level
		}
		if !holds {
			return false
		}
	}
	return true
}
