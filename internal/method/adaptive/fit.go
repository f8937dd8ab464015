package adaptive

import (
	"cmp"
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/mixture"
	"github.com/mcrun/mcrun/internal/maths/vec"
	"github.com/mcrun/mcrun/internal/method/pipeline"
)

// This file fits a goal's parts to a round of draws, by one step of the EM algorithm.

const (
	// leastGuard of a goal's draws come from a broad component, which meets what the parts have missed.
	leastGuard, maxBreadth = 1.0 / 32, 8
	// A part with less than leastShare of the mass is dropped.
	leastShare = 2e-4
	// That share of the draws is dealt out evenly, so that a small part has enough to be fitted.
	evenShare = 1.0 / 8
	// What a part was before counts as much as priorDraws draws.
	priorDraws = 8
	// A draw becomes a part of its own if it would have over bornAbove of the variance, in up to maxBornDimensions.
	bornAbove, maxBornDimensions, maxParts = 0.25, 12, 128
)

// fit is what the pilot has learnt of one goal.
type fit struct {
	pipeline.Goal
	// radial says that the goal is an event, whose parts face the origin.
	radial bool
	parts  []*part
	// The guard is the normal law, breadth times as broad. It has guard of the mass, and the parts' shares divide the rest.
	breadth, guard float64
	units          []float64 // of the ways

	// These describe the last round. inSight says that it has met the mass itself, and not just come nearer.
	hits      int
	effective float64
	guardHits float64
	atEdge    float64
	inSight   bool
}

// components has that share of the mixture in all: each part and its twin, and then the guard.
func (f *fit) components(share float64) (all []mixture.Component) {
	guard := max(f.guard, leastGuard)
	for _, p := range f.parts {
		all = append(all, p.components(share*(1-guard)*(float64((1-evenShare)*p.share)+evenShare/float64(len(f.parts))), f.radial)...)
	}
	return append(all, mixture.Component{Share: share * guard, Centre: make([]float64, len(all[0].Centre)), Rest: f.breadth})
}

// improve takes the log-densities of its components, and each draw's share of the mass.
func (f *fit) improve(r *round, logs [][]float64, shares []float64) {
	total, own, effective := slices.Clone(logs[0]), make([]float64, len(shares)), effectiveSize(shares)
	for _, column := range logs[1:] {
		vec.LogAddExp(total, total, column)
	}
	// claim writes the mass that some components account for.
	claim := func(logs [][]float64) float64 {
		vec.Fill(own, math.Inf(-1))
		for _, column := range logs {
			vec.LogAddExp(own, own, column)
		}
		vec.Sub(own, own, total)
		vec.Exp(own, own)
		vec.Mul(own, own, shares)
		return vec.Sum(own)
	}
	trust, guard := effective/(effective+float64(priorDraws*len(f.parts))), claim(logs[2*len(f.parts):])
	f.guardHits = 0
	for i, share := range shares {
		if share > 0 {
			f.guardHits += own[i] / share
		}
	}
	f.guard += float64(trust * (min(guard, 0.9) - f.guard))
	for k, p := range f.parts {
		mass := claim(logs[2*k:][:2])
		if len(f.parts) == 1 { // what only the guard has met must move it too
			mass = 1
			copy(own, shares)
		}
		if p.share = float64((1-trust)*p.share*(1-guard)) + float64(trust*mass); mass > 1e-9 {
			vec.Affine(own, own, 0, 1/mass)
			p.refit(r, own, f.radial)
		}
	}
	clear(own)
	for _, column := range r.scores {
		vec.MulAdd(own, column, column, own)
	}
	f.breadth = max(1, math.Sqrt(vec.Dot(own, shares)/float64(len(r.scores))))
	if f.normalize(); f.inSight && len(r.scores) <= maxBornDimensions && len(f.parts) < maxParts {
		f.bear(r, shares)
	}
}

// normalize sorts the parts by their shares, drops the least, and makes the rest add up to 1.
func (f *fit) normalize() {
	slices.SortStableFunc(f.parts, func(a, b *part) int { return cmp.Compare(b.share, a.share) })
	greatest, total := f.parts[0].share, 0.0
	f.parts = slices.DeleteFunc(f.parts[:min(len(f.parts), maxParts)], func(p *part) bool { return p.share < leastShare*greatest })
	for _, p := range f.parts {
		total += p.share
	}
	for _, p := range f.parts {
		p.share /= total
	}
}

// adopt takes the parts that the search of the target has found, in place of those of the climbs that lie within one of them.
func (f *fit) adopt(searched []mixture.Component) {
	if len(searched) == 0 {
		return
	}
	var adopted []*part
	for _, c := range searched {
		// A part that has been found twice is no sign of further ones.
		adopted = append(adopted, &part{centre: c.Centre, frame: c.Frame, spreads: c.Scales, rest: c.Rest, share: c.Share, finds: 2})
	}
	// The square of a typical point's distance from its centre is the number of dimensions.
	reach := float64(len(searched[0].Centre) + 9)
	f.parts = slices.DeleteFunc(f.parts, func(climbed *part) bool {
		return slices.ContainsFunc(adopted, func(p *part) bool { return p.distance(climbed.centre) < reach })
	})
	f.parts = append(f.parts, adopted...)
	f.normalize()
}

// bear adds a part at a draw that the others leave with far too great a weight.
func (f *fit) bear(r *round, shares []float64) {
	excess := make([]float64, len(shares))
	mixture.Mixture(f.components(1)).LogWeights(excess, r.scores, nil, r.space)
	vec.Sub(excess, excess, r.logRatios)
	vec.Exp(excess, excess)
	vec.Weigh(excess, shares, excess)
	vec.Mul(excess, excess, shares) // each draw's part of the second moment under the new mixture
	worst := slices.Index(excess, slices.Max(excess))
	if worst < 0 || !(excess[worst] > bornAbove*vec.Sum(excess)) || effectiveSize(shares) < leastEffective {
		return
	}
	born := new(*f.parts[0])
	born.centre, born.share, born.finds = nil, max(0.05, min(0.5, shares[worst])), 0
	for _, column := range r.scores {
		born.centre = append(born.centre, column[worst])
	}
	if f.radial {
		born = facing(born.centre, born.share)
	}
	f.parts = append(f.parts, born)
	f.normalize()
}

// incomplete reports whether parts that just one climb has found hold much of the mass. As much again is then likely to be unfound (Good 1953),
// unless the guard meets the mass often enough to show it.
func (f *fit) incomplete() bool {
	lonely := 0.0
	for _, p := range f.parts {
		if p.finds == 1 {
			lonely += p.share
		}
	}
	return len(f.parts) > 2 && lonely > 0.1 && f.guardHits < priorDraws
}
