// Package search looks for what no trial can show: regions that a proposal cannot draw, regions that the draws have not met,
// and comparisons that rounding decides. Its draws are the same for every seed, and cost no part of a budget.
package search

import (
	"cmp"
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/explore"
	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/model"
)

// This file measures what a row has not seen. Its trials have met values of weight × integrand within some range,
// and a standard error speaks only for those. The integral of what lies beyond that range is a bias that no trial can show.
// The search draws from the target's own laws, is the same for every seed, and costs no part of a budget.

// The functions that are integrated.
const (
	excessPart    = iota // of what is unseen, how much lies above the estimate
	shortfallPart        // and below it
	sizePart             // the most that a point could add; for an unweighted sample, the target's density
	unseenPart           // the density that is unseen
)

const (
	// A first look has firstPoints at each level. What it finds must be confirmed by a second, with recheck times as many.
	firstPoints, recheck = 128, 4
	scatterDrawsOfSearch = 2048
	// A finding that is beyondDoubt times the row's limit stands without that.
	beyondDoubt = 1000
	// leastSearchWork is the operations that a search may take, however small the run is.
	leastSearchWork = 1 << 26
	// usualDepth is the log of the least probability that is searched, unless the answer itself is as small.
	usualDepth = -46
	// maxGuides comparisons are each followed into their rare side.
	maxGuides = 8
	// The long runs of a process are approached with splittingMoves at each level.
	splittingMoves = 4
	// A comparison is rare if under rareShare of ordinary draws pass it.
	rareShare = 1.0 / 16
	// Turning a score into a uniform costs about workPerScore operations.
	workPerScore = 10
)

// guide says where a descent goes: through its gates in turn, and then on as far as it can.
type guide struct {
	// heavy makes weights that no trial has met the first gate.
	heavy bool
	// threshold is the comparison whose margin is the next, or none.
	threshold int
	// side is 1 to go on to the greatest summands, −1 to the least, and 0 to where the target's factors are greatest.
	side float64
	// random makes it go no further than its threshold, and break ties at random.
	random bool
}

// unseenSearch is the search of one row.
type unseenSearch struct {
	*prober
	parts []explore.Part
	// bulk is the greatest normalizing constant that a look has found for an unweighted sample.
	bulk stats.Wide
}

// look is one way of searching. A second attempt has other random numbers, and recheck times the effort.
type look func(space explore.Space, key rng.Key, effort int) (sums explore.Integrals, finished bool)

// finding is what a look has found on one side, in units of the row's limit.
type finding struct {
	size float64
	peak explore.Point
	look look
}

// Unseen is model.Method.SearchUnseen.
func (s *Search) Unseen(integrand int, seen model.Seen) (unseen model.Unseen) {
	t := newTerrain(s.problem, s.weigher, integrand)
	if t == nil || t.dimensions == 0 {
		return model.Unseen{Unchecked: seen.OnlyBeyond && t == nil}
	}
	if seen.OnlyBeyond && t.levelled {
		return model.Unseen{Unchecked: true}
	} else if seen.OnlyBeyond {
		return t.search(seen, nil)
	}
	// Draws that follow the variables' own laws meet each cause of an event as often as it is due.
	var found structure
	if t.weighted || t.hasFactors {
		found = s.structureOf(integrand, func() *terrain { return t })
	}
	// A wrong mean of a control would show as a gap too, and has a warning of its own.
	if (len(found.parts) > 1 || len(found.parts) == 1 && t.levelled) && t.controls == nil {
		unseen = t.compareWithParts(found, seen)
	}
	if t.levelled { // that was its only check
		unseen.Unchecked = unseen.Unchecked || !found.complete || len(found.parts) == 0
		return unseen
	}
	if unseen.Missed == 0 {
		beyond := t.search(seen, found.parts)
		if beyond.Missed != 0 {
			unseen = beyond
		}
	}
	unseen.Unchecked = false
	unseen.Flat = t.weighted && !t.normalize && t.isFlat()
	return unseen
}

// isFlat reports whether a few ordinary draws all give the integrand the same value, though it is no constant.
func (t *terrain) isFlat() bool {
	f := t.compile(t.value)
	if program.AllConst(t.value) || f.affordable() < firstPoints {
		return false
	}
	values := f.at(ordinaryScores(t.dimensions, firstPoints))[0]
	return len(slices.Compact(values)) == 1
}

// search returns the bias that the row's unseen points give it, and a point among them. The bias is 0 unless it is over the row's limit.
func (t *terrain) search(seen model.Seen, parts []explore.Part) model.Unseen {
	if t.cubePlaces != nil && seen.Learnt == nil {
		return model.Unseen{Unchecked: true}
	}
	s := &unseenSearch{prober: t.newProber(seen, false), parts: parts}
	if t.quick.Program.Looped() && s.allowed() < firstPoints {
		return model.Unseen{Unchecked: true}
	}
	var first [2][]finding
	looks, greatest := s.looks(), 0.0
	taken := make([]sighting, len(looks))
	for i, look := range looks {
		taken[i] = s.take(look, 1)
	}
	for _, sight := range taken {
		for side, f := range s.measure(sight) {
			first[side], greatest = append(first[side], f), max(greatest, f.size)
		}
	}
	if greatest < 0.5 {
		return model.Unseen{}
	}
	s.prober = t.newProber(seen, true)
	excess, shortfall := s.confirm(first[excessPart], excessPart), s.confirm(first[shortfallPart], shortfallPart)
	switch net := excess.size - shortfall.size; {
	case net > 1:
		return model.Unseen{Missed: net * seen.Limit, Point: t.describe(excess.peak)}
	case net < -1:
		return model.Unseen{Missed: net * seen.Limit, Point: t.describe(shortfall.peak)}
	}
	return model.Unseen{}
}

// confirm repeats the most promising looks. The greatest of several rough findings is likely to be too high, but its repeat is not.
func (s *unseenSearch) confirm(findings []finding, side int) (best finding) {
	slices.SortStableFunc(findings, func(a, b finding) int { return cmp.Compare(b.size, a.size) })
	for _, f := range findings[:min(len(findings), 3)] {
		if !(f.size > max(0.1, best.size)) {
			break
		}
		if again := s.measure(s.take(f.look, recheck))[side]; f.size < beyondDoubt || again.size > 1 || !s.stands(f.peak, side) {
			f = again
		}
		if f.size > best.size {
			best = f
		}
	}
	return best
}

// allowed is the number of points that the size of the run allows.
func (s *unseenSearch) allowed() int {
	return int(max(leastSearchWork/float64(s.quick.Program.Steps()+workPerScore*s.dimensions), s.Evaluations/40))
}

// looks lists the ways to search, which share those.
func (s *unseenSearch) looks() []look {
	allowed := s.allowed()
	draws := min(scatterDrawsOfSearch, allowed/2)
	looks := []look{func(space explore.Space, key rng.Key, effort int) (explore.Integrals, bool) {
		return explore.Scatter(space, effort*draws, key), true
	}}
	if len(s.parts) > 0 {
		looks = append(looks, func(space explore.Space, key rng.Key, effort int) (explore.Integrals, bool) {
			return explore.Draw(space, s.parts, effort*max(firstPoints, draws/2), key).Integrals(), true
		})
	}
	guides, moves := s.guides(), movesIn(s.dimensions)
	levels := allowed / (max(1, len(guides)) * firstPoints * moves)
	for i := 0; i < len(guides) && levels >= 4; i++ {
		looks = append(looks, s.descent(guides[i], explore.Effort{Moves: moves, Levels: levels}))
	}
	if !s.hasFactors && (s.height == 0 || s.weighted) {
		for _, margin := range s.rare(s.longRuns) {
			effort := explore.Effort{Moves: splittingMoves, Levels: 2 * allowed / (firstPoints * splittingMoves), InOrder: true}
			looks = append(looks, s.descent(guide{threshold: margin, random: true}, effort))
		}
	}
	return looks
}

// descent returns the look that follows a guide.
func (s *unseenSearch) descent(g guide, plan explore.Effort) look {
	return func(space explore.Space, key rng.Key, effort int) (explore.Integrals, bool) {
		s.guide = &g
		defer func() { s.guide = nil }()
		plan.Points = effort * firstPoints
		return explore.Descend(space, plan, key, s.settled())
	}
}

// movesIn is the number of moves that a descent makes at each level, in so many dimensions.
func movesIn(dimensions int) int { return min(8, 2+int(math.Sqrt(float64(dimensions)))) }

// guides lists the descents that are worth making. In one dimension the scatter is a grid, which needs none.
func (s *unseenSearch) guides() (guides []guide) {
	if s.dimensions == 1 {
		return nil
	}
	sides := []float64{1, -1}
	switch {
	case s.unweighted && s.hasFactors:
		return []guide{{threshold: none}}
	case s.height != 0 && !s.normalize:
		sides = []float64{math.Copysign(1, s.height)}
	case s.normalize:
		guides = append(guides, guide{heavy: true, threshold: none})
	}
	heavy := s.weighted && !s.normalize && (s.height != 0 || s.margin != none)
	for _, side := range sides {
		guides = append(guides, guide{heavy: heavy && s.height != 0, threshold: none, side: side})
	}
	for _, threshold := range s.rare(s.thresholds) {
		if guides = append(guides, guide{heavy: heavy, threshold: threshold, side: sides[0]}); s.normalize {
			guides[len(guides)-1].side = 0
		}
	}
	return guides
}

// rare returns the first of some margins that few ordinary draws pass.
func (s *unseenSearch) rare(margins []int) (rare []int) {
	if len(margins) == 0 {
		return nil
	}
	s.run(ordinaryScores(s.dimensions, firstPoints), make([]int, firstPoints))
	for _, output := range margins {
		passed := slices.DeleteFunc(slices.Clone(s.results[output]), func(margin float64) bool { return !(margin > 0) })
		if len(passed) < rareShare*firstPoints && len(rare) < maxGuides {
			rare = append(rare, output)
		}
	}
	return rare
}

// sighting is what a look has integrated.
type sighting struct {
	look
	sums     explore.Integrals
	finished bool
}

func (s *unseenSearch) take(l look, effort int) sighting {
	space := explore.Space{Dimensions: s.dimensions, Variants: max(1, len(s.Settings), len(s.Learnt)), LogDepth: usualDepth, Evaluate: s.evaluate}
	if s.weighted || s.hasFactors || s.OnlyBeyond {
		space.LogDepth = max(-680, min(usualDepth, s.limit().Log()-10))
	}
	if s.unweighted && s.hasFactors {
		space.LogDepth = -680 // its normalizing constant is not known
	}
	sums, finished := l(space, rng.NewKey(0, "unseen").Child(uint64(effort)), effort)
	if s.bulk.Less(sums.Sums[sizePart]) {
		s.bulk = sums.Sums[sizePart]
	}
	return sighting{l, sums, finished}
}

// measure returns the excess and the shortfall that a look has found.
func (s *unseenSearch) measure(sight sighting) (found [2]finding) {
	sums, unit := sight.sums, s.limit()
	switch {
	case s.unweighted && s.hasFactors:
		// The search has to find the bulk of the target itself. One that has not met what the row has seen may only have lost its way.
		if !sight.finished || !(sums.Effective(sizePart) > 20) || !sums.Sums[unseenPart].Less(sums.Sums[sizePart].Times(0.98)) {
			return found
		}
		unit = unit.Mul(s.bulk) // and one that has met only its outskirts has far too small a constant
	case s.normalize:
		unit = unit.Add(stats.Widen(s.Limit).Div(s.factor).Mul(sums.Sums[unseenPart]))
	}
	for side := range found {
		found[side] = finding{min(1e300, sums.Sums[side].Div(unit).Float()), sums.Peaks[side], sight.look}
	}
	return found
}

// limit returns the row's in the units of the integrals.
func (p *prober) limit() stats.Wide {
	switch limit := stats.Widen(p.Limit); {
	case p.normalize:
		return limit.Div(p.factor).Mul(stats.FromLog(p.LogNormalization))
	case p.unweighted && p.hasFactors:
		return limit.Div(p.factor)
	default:
		return limit
	}
}

// settled returns the rule that ends a descent: what its deepest level could add is negligible, and falling.
func (s *unseenSearch) settled() func(deepest, above *explore.Integrals) bool {
	var previous stats.Wide
	return func(deepest, above *explore.Integrals) bool {
		size, negligible := deepest.Sums[sizePart], s.limit().Add(above.Sums[excessPart]).Add(above.Sums[shortfallPart]).Times(0.02)
		if s.unweighted && s.hasFactors {
			negligible = above.Sums[sizePart].Times(0.002)
		}
		falling := size.Less(previous)
		previous = size
		return falling && size.Less(negligible)
	}
}

// stands reports whether a point is unseen also when its rounding errors are allowed for.
func (s *unseenSearch) stands(point explore.Point, side int) bool {
	probes := make([]explore.Probe, 1)
	s.evaluate(slices.Collect(slices.Chunk(point.Scores[:s.dimensions], 1)), []int{point.Variant}, probes)
	return probes[0].Values[side] > 0
}
