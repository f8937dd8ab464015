package adaptive

import (
	"cmp"
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/mixture"
	"github.com/mcrun/mcrun/internal/maths/vec"
	"github.com/mcrun/mcrun/internal/method/pipeline"
)

// This file fits a goal's parts to a round of draws, by one step of the EM algorithm. Each draw shares its mass among
// the components, in proportion to their densities at it. Each part then takes the mass that it has been given as its
// share, and the mean and the spreads of that mass as its own.

const (
	// maxParts is the most that a goal may have.
	maxParts = 128
	// A part with less than leastShare of the greatest one's mass is dropped.
	leastShare = 2e-4
	// evenShare of the draws are dealt out evenly among the parts, so that a small one has enough to be fitted.
	evenShare = 1.0 / 8
	// What a part was before counts as much as priorDraws draws.
	priorDraws = 8
	// A part that is given no more than leastRefittedMass keeps its shape.
	leastRefittedMass = 1e-9

	// The guard has from leastGuardShare to maxGuardShare of a goal's draws.
	leastGuardShare = 1.0 / 32
	maxGuardShare   = 0.9
	// maxGuardScale is the broadest that it grows while nothing is found.
	maxGuardScale = 8

	// A draw becomes a part of its own if it would have over newPartAbove of the second moment.
	newPartAbove = 0.25
	// That holds in up to maxNewPartDimensions. In more, one draw says too little of where the mass is.
	maxNewPartDimensions = 12
	// Such a part starts with its draw's share of the mass, but from leastNewShare to maxNewShare.
	leastNewShare = 0.05
	maxNewShare   = 0.5

	// Parts that only one climb has found may hold up to maxLoneShare of the mass without raising a doubt.
	maxLoneShare = 0.1
	// A climb's part lies within a searched one if the square of its distance is under that of a typical point, which
	// is the number of dimensions, plus withinMargin.
	withinMargin = 9
)

// fit is what the pilot has learnt of one goal.
type fit struct {
	pipeline.Goal
	// isTail says that the goal is an event under the variables' own laws, whose parts thus face the origin.
	isTail bool
	// parts are in descending order of their shares, once they have been normalized.
	parts []*part

	// The guard is the normal law, guardScale times as broad. It has guardShare of the mass, and the parts' shares
	// divide the rest.
	guardScale float64
	guardShare float64
	// marginUnits has the unit of each of the event's ways.
	marginUnits []float64

	// The rest describes the last round.

	// hits counts the draws that have any mass.
	hits int
	// effective is the effective number of those.
	effective float64
	// guardHits is how many of the draws that counted were due to the guard.
	guardHits float64
	// edgeShare is the share of the mass that lies near the farthest score.
	edgeShare float64
	// inSight says that it has met the mass itself, and not just come nearer.
	inSight bool
}

// components returns those of each part, and then the guard. Together they have that share of the mixture.
func (f *fit) components(share float64) []mixture.Component {
	guardShare := max(f.guardShare, leastGuardShare)
	var all []mixture.Component
	for _, p := range f.parts {
		amongParts := float64((1-evenShare)*p.share) + evenShare/float64(len(f.parts))
		all = append(all, p.components(share*(1-guardShare)*amongParts, f.isTail)...)
	}
	origin := make([]float64, len(f.parts[0].centre))
	return append(all, mixture.Component{Share: share * guardShare, Centre: origin, Rest: f.guardScale})
}

// improve takes the log of share × density of each of the fit's components at a round's draws, and each draw's share of
// the mass.
func (f *fit) improve(r *round, componentLogs [][]float64, shares []float64) {
	division := newMassDivision(componentLogs, shares)

	// The fewer draws count, the less the old shares give way to the new.
	effective := effectiveSize(shares)
	trust := effective / (effective + float64(priorDraws*len(f.parts)))

	byDraw, guardMass := division.massOf(componentLogs[componentsPerPart*len(f.parts):])
	f.guardShare += float64(trust * (min(guardMass, maxGuardShare) - f.guardShare))
	f.guardHits = 0
	for i, share := range shares {
		if share > 0 {
			f.guardHits += byDraw[i] / share
		}
	}

	for k, p := range f.parts {
		byDraw, mass := division.massOf(componentLogs[componentsPerPart*k:][:componentsPerPart])
		if len(f.parts) == 1 { // what only the guard has met must move it too
			copy(byDraw, shares)
			mass = 1
		}
		p.share = float64((1-trust)*p.share*(1-guardMass)) + float64(trust*mass)
		if mass > leastRefittedMass {
			vec.Affine(byDraw, byDraw, 0, 1/mass)
			p.refit(r, byDraw, f.isTail)
		}
	}
	f.guardScale = max(1, rootMeanSquare(r.scores, shares))
	f.normalize()

	if f.inSight && len(r.scores) <= maxNewPartDimensions && len(f.parts) < maxParts {
		f.addPartAtOutlier(r, shares)
	}
}

// massDivision shares out the mass of each draw among the components of a fit.
type massDivision struct {
	shares []float64
	// logTotal has the log of the sum of share × density over those components.
	logTotal []float64
	byDraw   []float64
}

func newMassDivision(componentLogs [][]float64, shares []float64) massDivision {
	logTotal := slices.Clone(componentLogs[0])
	for _, logs := range componentLogs[1:] {
		vec.LogAddExp(logTotal, logTotal, logs)
	}
	return massDivision{shares: shares, logTotal: logTotal, byDraw: make([]float64, len(shares))}
}

// massOf returns the mass that falls to some components: by draw, in memory that the next call reuses, and in all.
func (d massDivision) massOf(componentLogs [][]float64) (byDraw []float64, total float64) {
	byDraw = d.byDraw
	vec.Fill(byDraw, math.Inf(-1))
	for _, logs := range componentLogs {
		vec.LogAddExp(byDraw, byDraw, logs)
	}
	vec.Sub(byDraw, byDraw, d.logTotal)
	vec.Exp(byDraw, byDraw)
	vec.Mul(byDraw, byDraw, d.shares)
	return byDraw, vec.Sum(byDraw)
}

// rootMeanSquare returns that of all the scores of some draws with those shares.
func rootMeanSquare(scores [][]float64, shares []float64) float64 {
	squares := make([]float64, len(shares))
	for _, column := range scores {
		vec.MulAdd(squares, column, column, squares)
	}
	return math.Sqrt(vec.Dot(squares, shares) / float64(len(scores)))
}

// normalize sorts the parts by their shares, drops the least, and makes the rest add up to 1.
func (f *fit) normalize() {
	slices.SortStableFunc(f.parts, func(a, b *part) int { return cmp.Compare(b.share, a.share) })
	f.parts = f.parts[:min(len(f.parts), maxParts)]
	least := leastShare * f.parts[0].share
	f.parts = slices.DeleteFunc(f.parts, func(p *part) bool { return p.share < least })

	total := 0.0
	for _, p := range f.parts {
		total += p.share
	}
	for _, p := range f.parts {
		p.share /= total
	}
}

// adopt takes the parts that the search of the target has found, in place of those of the climbs that lie within one of
// them.
func (f *fit) adopt(searched []mixture.Component) {
	if len(searched) == 0 {
		return
	}
	var adopted []*part
	for _, c := range searched {
		// A part that has been found twice is no sign of further ones.
		p := &part{centre: c.Centre, frame: c.Frame, scales: c.Scales, rest: c.Rest, share: c.Share, finds: 2}
		adopted = append(adopted, p)
	}

	reach := float64(len(searched[0].Centre) + withinMargin)
	isCovered := func(climbed *part) bool {
		return slices.ContainsFunc(adopted, func(p *part) bool { return p.squaredDistance(climbed.centre) < reach })
	}
	f.parts = slices.DeleteFunc(f.parts, isCovered)
	f.parts = append(f.parts, adopted...)
	f.normalize()
}

// addPartAtOutlier adds a part at a draw that the others leave with far too great a weight, if there is one.
func (f *fit) addPartAtOutlier(r *round, shares []float64) {
	// A draw's term of the second moment under the new mixture is share² × (new weight ÷ old weight).
	terms := make([]float64, len(shares))
	mixture.Mixture(f.components(1)).LogWeights(terms, r.scores, nil, r.workspace)
	vec.Sub(terms, terms, r.logRatios)
	vec.Exp(terms, terms)
	vec.Weigh(terms, shares, terms)
	vec.Mul(terms, terms, shares)

	worst := slices.Index(terms, slices.Max(terms))
	if worst < 0 || !(terms[worst] > newPartAbove*vec.Sum(terms)) || effectiveSize(shares) < leastEffective {
		return
	}

	var point []float64
	for _, column := range r.scores {
		point = append(point, column[worst])
	}
	share := max(leastNewShare, min(maxNewShare, shares[worst]))
	if f.isTail {
		f.parts = append(f.parts, tailPart(point, share))
	} else {
		like := f.parts[0] // one draw has no shape of its own
		f.parts = append(f.parts,
			&part{centre: point, frame: like.frame, scales: like.scales, rest: like.rest, share: share})
	}
	f.normalize()
}

// mayLackParts reports whether parts that just one climb has found hold much of the mass. As much again is then likely
// to be unfound (Good 1953), unless the guard meets the mass often enough to show it.
func (f *fit) mayLackParts() bool {
	loneShare := 0.0
	for _, p := range f.parts {
		if p.finds == 1 {
			loneShare += p.share
		}
	}
	return len(f.parts) > 2 && loneShare > maxLoneShare && f.guardHits < priorDraws
}
