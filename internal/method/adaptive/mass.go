package adaptive

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/mixture"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/vec"
	"github.com/mcrun/mcrun/internal/method/pipeline"
)

// This file decides how much each draw of a round counts in the next fit. Ideally that is its share of the goal's mass.
// But while the mixture is far off, the round shows too little of that mass, and the fit aims at a step on the way:
//
//   - If few draws hit an event, those that come nearest to it stand in for it (Rubinstein 1997).
//   - If a few draws hold all the mass, the masses are raised to a power under 1, until enough count.

const (
	// eliteShare of the draws, and at least leastElite, stand in for an event.
	eliteShare = 0.12
	leastElite = 2
	// enoughHits need no stand-ins, however large the round.
	enoughHits = 24

	// One draw in drawsPerEffective should count, and at least leastEffective.
	drawsPerEffective = 16
	// powerDecay is the factor by which the power falls at a time.
	powerDecay = 0.7

	// guardGrowth widens the guard after a round that has shown nothing.
	guardGrowth = 1.5
)

// massShares returns how much each draw counts. Those shares add up to 1. It is nil if the round has shown nothing.
// It also notes in the fit what the round has seen of the mass itself.
func (f *fit) massShares(r *round, evaluator *pipeline.ScoreEvaluator) []float64 {
	logs := logMasses(evaluator.Results[f.Value], r.logWeights)
	elite := max(leastElite, int(eliteShare*float64(len(logs))))

	f.hits = countWithMass(logs)
	f.inSight = f.hits >= min(elite, enoughHits)
	f.effective = 0
	if f.hits > 0 {
		shares := temperedShares(logs, 1)
		f.effective = effectiveSize(shares)
		f.edgeShare = r.shareAtEdge(shares)
	}

	if !f.inSight && f.Ways != nil {
		logs = f.logMassesOfElite(r, evaluator, elite)
	}
	withMass := countWithMass(logs)
	if withMass == 0 {
		f.guardScale = min(f.guardScale*guardGrowth, maxGuardScale)
		return nil
	}

	wanted := min(float64(withMass)/2, max(leastEffective, float64(len(logs))/drawsPerEffective))
	power := 1.0
	shares := temperedShares(logs, power)
	for effectiveSize(shares) < wanted {
		f.inSight = false
		power *= powerDecay
		shares = temperedShares(logs, power)
	}
	return shares
}

// logMasses returns the log of weight × |value| at each draw. What is not finite counts as −∞.
func logMasses(values, logWeights []float64) []float64 {
	logs := make([]float64, len(values))
	vec.Abs(logs, values)
	vec.Log(logs, logs)
	vec.AddLogs(logs, logs, logWeights)
	for i, log := range logs {
		if !special.IsFinite(log) {
			logs[i] = math.Inf(-1)
		}
	}
	return logs
}

func countWithMass(logMasses []float64) int {
	count := 0
	for _, log := range logMasses {
		if !math.IsInf(log, -1) {
			count++
		}
	}
	return count
}

// logMassesOfElite gives all the mass to so many draws, which come nearest to the event.
func (f *fit) logMassesOfElite(r *round, evaluator *pipeline.ScoreEvaluator, elite int) []float64 {
	if f.marginUnits == nil {
		f.marginUnits = evaluator.Units(f.Goal)
	}
	margins := make([]float64, len(r.logWeights))
	evaluator.Margins(margins, f.Goal, f.marginUnits)
	sorted := slices.Sorted(slices.Values(margins))
	threshold := sorted[len(sorted)-elite]

	logWeights := r.logWeights
	if f.isTail { // the event may be a given, outside which the target's weight is 0
		logWeights = r.logRatios
	}
	logs := slices.Clone(logWeights)
	for i, margin := range margins {
		if margin < threshold {
			logs[i] = math.Inf(-1)
		}
	}
	return logs
}

// temperedShares returns shares in proportion to mass^power.
func temperedShares(logMasses []float64, power float64) []float64 {
	shares := make([]float64, len(logMasses))
	vec.Affine(shares, logMasses, -vec.Greatest(logMasses), 1)
	vec.Affine(shares, shares, 0, power)
	vec.Exp(shares, shares)
	vec.Affine(shares, shares, 0, 1/vec.Sum(shares))
	return shares
}

// effectiveSize is (Σw)²/Σw², for shares that add up to 1.
func effectiveSize(shares []float64) float64 {
	return 1 / vec.Dot(shares, shares)
}

// shareAtEdge is that of the mass whose draws have a score near the farthest. A tail that has a mean has faded long
// before.
func (r *round) shareAtEdge(shares []float64) float64 {
	atEdge := 0.0
	for _, column := range r.scores {
		for i, z := range column {
			if math.Abs(z) > mixture.Farthest-1 {
				atEdge += shares[i]
			}
		}
	}
	return atEdge
}
