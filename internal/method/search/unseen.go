package search

import (
	"cmp"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/explore"
	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/model"
)

// This file measures what a row has not seen. Its trials have met values of weight × integrand within some range, and a
// standard error speaks only for those. The integral of what lies beyond that range is a bias that no trial can show.
//
// Several integrators (integrators.go) each estimate that integral roughly: its excess, which would raise the estimate,
// and its shortfall, which would lower it. The greatest of several rough findings is likely to be too high, so the most
// promising are repeated with more effort, and it is the repeat that counts.
//
// The size of a finding is in units of the row's limit, which is the bias that would matter.

const (
	// Nothing is confirmed unless some first finding has the size worthConfirming.
	worthConfirming = 0.5
	// Then up to confirmedFindings on each side are, if they are above leastConfirmed.
	confirmedFindings = 3
	leastConfirmed    = 0.1
	// A finding of the size beyondDoubt stands even if its repeat meets nothing.
	beyondDoubt = 1000
	// maxFindingSize keeps the difference of two sizes finite.
	maxFindingSize = 1e300

	// usualDepth is the log of the least probability that is searched, about 1e-20, unless the answer itself is as
	// small.
	usualDepth = -46
	// The search then goes depthMargin below the log of the row's limit.
	depthMargin = 10
	// greatestDepth is that of the farthest score.
	greatestDepth = -680

	// A search that has to find the normalizing constant itself must have it from over leastBulkPoints.
	leastBulkPoints = 20
	// It must also have met what the row has seen: under maxUnseenShare of its mass may be unseen.
	maxUnseenShare = 0.98
)

// Unseen returns what a row of an integrand has missed, given what its trials have met.
func (s *Search) Unseen(integrand int, seen model.Seen) model.Unseen {
	g := s.scoredIntegrand(integrand)
	switch {
	case g == nil:
		return model.Unseen{Unchecked: seen.OnlyBeyond}
	case g.dimensions == 0:
		return model.Unseen{}
	case seen.OnlyBeyond && g.hasLevels:
		return model.Unseen{Unchecked: true}
	case seen.OnlyBeyond:
		return g.searchBeyond(seen, nil)
	}

	// Draws that follow the variables' own laws meet each cause of an event as often as it is due, so they need no
	// parts.
	var found structure
	if g.weighted || g.hasFactors {
		found = s.structureOf(integrand, func() *scoredIntegrand { return g })
	}

	// A wrong mean of a control would show as a gap in a recount too, and has a warning of its own.
	var unseen model.Unseen
	if g.isWorthRecounting(len(found.parts)) && g.controls == nil {
		unseen = g.compareWithRecount(found, seen)
	}
	if g.hasLevels { // that was its only check
		unseen.Unchecked = unseen.Unchecked || !found.complete || len(found.parts) == 0
		return unseen
	}

	if unseen.Missed == 0 {
		beyond := g.searchBeyond(seen, found.parts)
		if beyond.Missed != 0 {
			unseen = beyond
		}
	}
	unseen.Unchecked = false
	if g.weighted && !g.selfNormalized {
		unseen.FlatValue = g.flatValue()
	}
	return unseen
}

// flatValue returns the value that a few ordinary draws all give the integrand, though it is no constant. Otherwise it
// is 0.
func (g *scoredIntegrand) flatValue() float64 {
	f := g.compile(g.value)
	if program.AllConst(g.value) || f.affordable() < cloudSize {
		return 0
	}
	values := slices.Compact(f.at(ordinaryScores(g.dimensions))[0])
	if len(values) > 1 {
		return 0
	}
	return values[0]
}

// unseenSearch is the search of one row.
type unseenSearch struct {
	*prober
	// parts are those of the problem, if they are known.
	parts []explore.Part
	// constant is the greatest normalizing constant that an integrator has found, for a method that lacks it.
	constant stats.Wide
}

// attempt is what one integrator has returned.
type attempt struct {
	integrator integrator
	explore.Integrals
	// finished says that it has gone as deep as could matter.
	finished bool
}

// finding is the excess or the shortfall of an attempt.
type finding struct {
	size float64
	// peak is the point that adds most to it.
	peak       explore.Point
	integrator integrator
}

// searchBeyond returns the bias that the row's unseen points give it, and a point among them. The bias is 0 unless it
// is over the row's limit.
func (g *scoredIntegrand) searchBeyond(seen model.Seen, parts []explore.Part) model.Unseen {
	if g.learntPlaces != nil && seen.Learnt == nil { // no trial has kept its proposal, so the weights are unknown
		return model.Unseen{Unchecked: true}
	}
	s := &unseenSearch{prober: g.newProber(seen, g.quick), parts: parts}
	if g.quick.Program.Looped() && s.allowedPoints() < cloudSize {
		return model.Unseen{Unchecked: true}
	}

	// All the attempts come first, for each is measured against the greatest constant that any has found.
	var attempts []attempt
	for _, in := range s.integrators() {
		attempts = append(attempts, s.integrate(in, 1))
	}
	var excesses, shortfalls []finding
	greatest := 0.0
	for _, a := range attempts {
		excess := s.measure(a, excessFunction)
		shortfall := s.measure(a, shortfallFunction)
		excesses = append(excesses, excess)
		shortfalls = append(shortfalls, shortfall)
		greatest = max(greatest, excess.size, shortfall.size)
	}
	if greatest < worthConfirming {
		return model.Unseen{}
	}

	s.prober = g.newProber(seen, g.careful())
	excess := s.confirm(excesses, excessFunction)
	shortfall := s.confirm(shortfalls, shortfallFunction)
	net := excess.size - shortfall.size
	switch {
	case net > 1:
		return model.Unseen{Missed: net * seen.Limit, Point: g.describe(excess.peak.Scores)}
	case net < -1:
		return model.Unseen{Missed: net * seen.Limit, Point: g.describe(shortfall.peak.Scores)}
	}
	return model.Unseen{}
}

// confirm repeats the most promising findings of one function, and returns the greatest that holds.
func (s *unseenSearch) confirm(findings []finding, function int) finding {
	slices.SortStableFunc(findings, func(a, b finding) int { return cmp.Compare(b.size, a.size) })

	var best finding
	for _, first := range findings[:min(len(findings), confirmedFindings)] {
		if !(first.size > max(leastConfirmed, best.size)) {
			break
		}
		confirmed := s.measure(s.integrate(first.integrator, recheckEffort), function)

		// A repeat may simply have lost its way. That cannot undo a huge finding whose point is really unseen.
		if first.size >= beyondDoubt && !(confirmed.size > 1) && s.isUnseen(first.peak, function) {
			confirmed = first
		}
		if confirmed.size > best.size {
			best = confirmed
		}
	}
	return best
}

// isUnseen reports whether a function is positive at a point, by the present prober.
func (s *unseenSearch) isUnseen(point explore.Point, function int) bool {
	scores := make([][]float64, s.dimensions)
	for j := range scores {
		scores[j] = point.Scores[j : j+1]
	}
	probes := make([]explore.Probe, 1)
	s.probe(scores, []int{point.Variant}, probes, nil)
	return probes[0].Values[function] > 0
}

// integrate runs an integrator with some multiple of its usual effort. Each effort has random numbers of its own.
func (s *unseenSearch) integrate(in integrator, effort int) attempt {
	key := rng.NewKey(0, "unseen").Child(uint64(effort))
	integrals, finished := in(key, effort)
	if s.constant.Less(integrals.Sums[sizeFunction]) {
		s.constant = integrals.Sums[sizeFunction]
	}
	return attempt{integrator: in, Integrals: integrals, finished: finished}
}

// space returns what the integrators explore. Its points have ranks if there is a guide.
func (s *unseenSearch) space(g *guide) explore.Space {
	return explore.Space{
		Dimensions: s.dimensions,
		Variants:   max(1, len(s.seen.Settings), len(s.seen.Learnt)),
		LogDepth:   s.logDepth(),
		Evaluate: func(scores [][]float64, variants []int, probes []explore.Probe) {
			s.probe(scores, variants, probes, g)
		},
	}
}

// logDepth is the log of the least probability that could matter.
func (s *unseenSearch) logDepth() float64 {
	switch {
	case s.lacksConstant(): // the bulk of the target may be anywhere
		return greatestDepth
	case s.weighted || s.hasFactors || s.seen.OnlyBeyond:
		return max(greatestDepth, min(usualDepth, s.limit().Log()-depthMargin))
	default:
		return usualDepth
	}
}

// limit returns the row's, in the units of the integrals. If the method lacks the normalizing constant, that is still
// to be multiplied in.
func (s *unseenSearch) limit() stats.Wide {
	limit := stats.Widen(s.seen.Limit)
	switch {
	case s.selfNormalized:
		return limit.Div(s.factor).Mul(stats.FromLog(s.seen.LogNormalization))
	case s.lacksConstant():
		return limit.Div(s.factor)
	default:
		return limit
	}
}

// measure returns the excess or the shortfall of an attempt.
func (s *unseenSearch) measure(a attempt, function int) finding {
	unit := s.limit()
	switch {
	case s.lacksConstant():
		// The search has to find the bulk of the target itself. An attempt that has not met what the row has seen may
		// only have lost its way.
		hasMetRow := a.Sums[unseenFunction].Less(a.Sums[sizeFunction].Times(maxUnseenShare))
		if !a.finished || !(a.Effective(sizeFunction) > leastBulkPoints) || !hasMetRow {
			return finding{}
		}
		// One that has met only the outskirts has far too small a constant, so all take the greatest.
		unit = unit.Mul(s.constant)
	case s.selfNormalized:
		// What is unseen would add to the divisor too.
		unit = unit.Add(stats.Widen(s.seen.Limit).Div(s.factor).Mul(a.Sums[unseenFunction]))
	}
	size := min(maxFindingSize, a.Sums[function].Div(unit).Float())
	return finding{size: size, peak: a.Peaks[function], integrator: a.integrator}
}
