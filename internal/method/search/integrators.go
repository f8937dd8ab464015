package search

import (
	"math"

	"github.com/mcrun/mcrun/internal/engine/explore"
	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/maths/stats"
)

// This file chooses the ways in which what a row has not seen is integrated. None finds everything, so several are
// tried: a scatter, draws around the problem's parts, and a descent towards each thing that might be rare.

const (
	// The search may take one point for every evaluationsPerPoint of the run, if that is more than its least work
	// allows.
	evaluationsPerPoint = 40
	// leastLevels are needed for a descent to be worth starting.
	leastLevels = 4
	// maxGuides comparisons are each followed into their rare side.
	maxGuides = 8
	// The long runs of a process are approached with splittingMoves on each level.
	splittingMoves = 4

	// A descent may end once its deepest level could add under negligibleBias of the limit and of what it has found.
	negligibleBias = 0.02
	// One that seeks the normalizing constant goes on until that level has under negligibleBulk of it.
	negligibleBulk = 0.002
)

// integrator is one way to estimate the integrals, with effort times its usual number of points. finished says that it
// has gone as deep as could matter.
type integrator func(key rng.Key, effort int) (found explore.Integrals, finished bool)

// allowedPoints is the number that the size of the run allows.
func (s *unseenSearch) allowedPoints() int {
	return int(max(leastSearchWork/float64(s.formulas.workPerPoint()), s.seen.Evaluations/evaluationsPerPoint))
}

// integrators lists those that are worth trying, which share the allowed points.
func (s *unseenSearch) integrators() []integrator {
	allowed := s.allowedPoints()
	draws := min(scatterDraws, allowed/2)

	scatter := func(key rng.Key, effort int) (explore.Integrals, bool) {
		return explore.Scatter(s.space(nil), effort*draws, key), true
	}
	all := []integrator{scatter}

	if len(s.parts) > 0 {
		aroundParts := func(key rng.Key, effort int) (explore.Integrals, bool) {
			return explore.Draw(s.space(nil), s.parts, effort*max(cloudSize, draws/2), key).Integrals(), true
		}
		all = append(all, aroundParts)
	}

	guides := s.guides()
	moves := movesIn(s.dimensions)
	levels := allowed / (max(1, len(guides)) * cloudSize * moves)
	if levels >= leastLevels {
		for _, g := range guides {
			all = append(all, s.descent(g, explore.Effort{Moves: moves, Levels: levels}))
		}
	}

	// A long run can matter only where a summand has no bound.
	if !s.hasFactors && (s.height == 0 || s.weighted) {
		splitting := explore.Effort{
			Moves:   splittingMoves,
			Levels:  2 * allowed / (cloudSize * splittingMoves),
			InOrder: true,
		}
		for _, margin := range s.rare(s.longRuns) {
			all = append(all, s.descent(guide{threshold: margin, stopsAtThreshold: true}, splitting))
		}
	}
	return all
}

// descent returns the integrator that follows a guide.
func (s *unseenSearch) descent(g guide, plan explore.Effort) integrator {
	return func(key rng.Key, effort int) (explore.Integrals, bool) {
		plan.Points = effort * cloudSize
		return explore.Descend(s.space(&g), plan, key, s.newStoppingRule())
	}
}

// guides lists the descents that are worth making.
func (s *unseenSearch) guides() []guide {
	if s.dimensions == 1 { // the scatter is then a fine grid
		return nil
	}
	toBulk := guide{threshold: none}
	if s.lacksConstant() {
		return []guide{toBulk}
	}

	var guides []guide
	sides := []float64{1, -1}
	if s.selfNormalized {
		guides = append(guides, guide{seeksHeavy: true, threshold: none})
	} else if s.height != 0 { // the summands of an indicator have one sign
		sides = []float64{math.Copysign(1, s.height)}
	}

	// Within an event, what is unseen is where the weights are heavier than any that were met.
	isWeightedEvent := s.weighted && !s.selfNormalized && (s.height != 0 || s.margin != none)
	for _, side := range sides {
		guides = append(guides, guide{seeksHeavy: isWeightedEvent && s.height != 0, threshold: none, side: side})
	}

	beyondThreshold := sides[0]
	if s.selfNormalized {
		beyondThreshold = 0
	}
	for _, threshold := range s.rare(s.thresholds) {
		guides = append(guides, guide{seeksHeavy: isWeightedEvent, threshold: threshold, side: beyondThreshold})
	}
	return guides
}

// rare returns the first of some outputs that are margins which few ordinary draws pass.
func (s *unseenSearch) rare(margins []int) []int {
	if len(margins) == 0 {
		return nil
	}
	outputs := s.run(ordinaryScores(s.dimensions), make([]int, cloudSize))

	var rare []int
	for _, output := range margins {
		passed := 0
		for _, margin := range outputs[output] {
			if margin > 0 {
				passed++
			}
		}
		if passed < rareShare*cloudSize && len(rare) < maxGuides {
			rare = append(rare, output)
		}
	}
	return rare
}

// newStoppingRule returns that of one descent: what its deepest level could add is negligible, and falling.
func (s *unseenSearch) newStoppingRule() func(deepest, above *explore.Integrals) bool {
	var previous stats.Wide
	return func(deepest, above *explore.Integrals) bool {
		size := deepest.Sums[sizeFunction]
		isFalling := size.Less(previous)
		previous = size

		negligible := s.limit().Add(above.Sums[excessFunction]).Add(above.Sums[shortfallFunction]).Times(negligibleBias)
		if s.lacksConstant() {
			negligible = above.Sums[sizeFunction].Times(negligibleBulk)
		}
		return isFalling && size.Less(negligible)
	}
}
