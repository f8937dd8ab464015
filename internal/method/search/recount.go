package search

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/explore"
	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/maths/vec"
	"github.com/mcrun/mcrun/internal/model"
)

// This file estimates a row's answer afresh, by importance sampling from all the parts of its problem, and holds the
// row against that recount. It needs nothing of the method, so it also checks chains and particles, and finds a missed
// part whose values look like those that were seen.
//
// The search may lack a part too. So a row is blamed only for a gap that its own lack of a part would explain. A gap is
// measured in units of what chance explains, so one above 1 is real.

const (
	// The first recount has firstDraws. Each further one has recheckEffort times as many, up to mostDraws.
	firstDraws = 2048
	mostDraws  = 1 << 15
	// The draws come in batches of batchDraws.
	batchDraws = 2048
	// leastDraws must be affordable, or there is no recount.
	leastDraws = firstDraws / 4

	// A recount must rest on leastEffective draws.
	leastEffective = 25
	// Chance may take it recountErrors of its own standard errors away.
	recountErrors = 4
	// Rounding may take it a further roundingGap of its size.
	roundingGap = 1e-9
	// A gap under smallGap needs no further recount.
	smallGap = 0.5
	// leastConstantGap is the least share of the normalizing constant whose lack is worth a warning.
	leastConstantGap = 0.02
	// maxLogRatio keeps the ratio of two normalizing constants, and its square, finite.
	maxLogRatio = 100
	// A row has the mean of a single part if it is nearer to that than one part in nearPart of its gap.
	nearPart = 4
)

// recount is the search's own estimate.
type recount struct {
	estimate float64
	stdError float64
	// effective is the number of draws that it rests on.
	effective float64
	// means has, for each part, the integrand's mean there. Without factors it has what that part adds to the estimate.
	means []float64

	// Only a target with factors has the next three.

	// shares has each part's share of the target.
	shares []float64
	// logConstant is the log of the normalizing constant, and constantError its relative standard error.
	logConstant   float64
	constantError float64

	// Without factors, adds and subtracts say that the integrand is above its usual value somewhere, or below it.
	adds      bool
	subtracts bool
}

// compareWithRecount returns what the row lacks. A gap must be found twice, in independent draws.
func (g *scoredIntegrand) compareWithRecount(found structure, seen model.Seen) model.Unseen {
	f := g.compileMass()
	// Each draw also costs the density of the mixture.
	mixtureWork := len(found.parts) * workPerScore * g.dimensions
	affordable := min(f.affordable(), structureWork*leastSearchWork/mixtureWork)
	if affordable < leastDraws {
		return model.Unseen{Unchecked: true}
	}

	for draws := firstDraws; ; draws *= recheckEffort {
		key := rng.NewKey(0, "recount").Child(uint64(draws))
		r := g.recount(f, found.parts, min(draws, affordable), key)
		gap, constantGap := r.gaps(seen, g.hasFactors, found.complete)
		worst := max(gap, constantGap)

		isSound := r.effective >= leastEffective
		isRepeat := draws > firstDraws
		if isSound && isRepeat && worst > 1 {
			return g.blamePart(found.parts, r, seen, gap > 1)
		}
		isLast := draws >= mostDraws || isRepeat && draws >= affordable
		if isLast || isSound && worst < smallGap {
			return model.Unseen{Unchecked: !isSound}
		}
	}
}

func (g *scoredIntegrand) recount(f massFormulas, parts []explore.Part, draws int, key rng.Key) recount {
	s := drawSample(f.formulas, parts, draws, key)
	if g.hasFactors {
		return s.asRatio()
	}
	logVolume, _ := g.logDensity.Value()
	return s.asIntegral(f.usual, float64(f.usual*special.Exp(logVolume)))
}

// sample is weighted draws from around the parts.
type sample struct {
	logWeights []float64
	values     []float64
	// responsibilities has, for each part, how far each draw belongs to it.
	responsibilities [][]float64
}

// drawSample returns at least count draws. f gives the target's log-density, and then the integrand.
func drawSample(f *formulas, parts []explore.Part, count int, key rng.Key) sample {
	s := sample{responsibilities: make([][]float64, len(parts))}
	for len(s.values) < count {
		// A probe cannot hold a negative value, so the values are read from the formulas, where the draw has left them.
		draws := explore.Draw(f.densitySpace(), parts, batchDraws, key.Child(uint64(len(s.values))))
		for i, value := range f.results[1] {
			logWeight := f.results[0][i] + draws.LogRatios[i]
			if !special.IsFinite(logWeight + value) { // the trials report such a point if they meet it
				logWeight = math.Inf(-1)
				value = 0
			}
			s.logWeights = append(s.logWeights, logWeight)
			s.values = append(s.values, value)
		}
		for k, column := range draws.Responsibilities {
			s.responsibilities[k] = append(s.responsibilities[k], column...)
		}
	}
	return s
}

// asRatio estimates a mean under a target with factors, Σw·g / Σw, with the standard error of the delta method.
func (s sample) asRatio() recount {
	count := float64(len(s.values))
	greatest := vec.Greatest(s.logWeights)
	weights := make([]float64, len(s.values))
	vec.Affine(weights, s.logWeights, -greatest, 1)
	vec.Exp(weights, weights)
	total := vec.Sum(weights)
	vec.Affine(weights, weights, 0, 1/total)

	var r recount
	r.effective = 1 / vec.Dot(weights, weights)
	r.logConstant = greatest + special.Log(total/count)
	r.constantError = math.Sqrt(max(0, 1/r.effective-1/count))
	r.estimate = vec.Dot(weights, s.values)

	deviations := make([]float64, len(weights)) // w·(g − estimate)
	vec.Affine(deviations, s.values, -r.estimate, 1)
	vec.Mul(deviations, deviations, weights)
	r.stdError = math.Sqrt(vec.Dot(deviations, deviations))

	for _, column := range s.responsibilities {
		share := vec.Dot(column, weights)
		r.shares = append(r.shares, share)
		r.means = append(r.means, r.estimate+vec.Dot(column, deviations)/share)
	}
	return r
}

// asIntegral estimates the mean of w·g. The integrand's usual value is taken out first, and its integral added.
func (s sample) asIntegral(usual, usualIntegral float64) recount {
	terms := make([]float64, len(s.values))
	for i, value := range s.values {
		if value != usual {
			terms[i] = (value - usual) * special.Exp(s.logWeights[i])
		}
	}
	described := stats.Describe(terms)
	r := recount{
		estimate:  usualIntegral + described.Mean,
		stdError:  described.StdError(),
		adds:      slices.Max(terms) > 0,
		subtracts: slices.Min(terms) < 0,
	}
	for _, column := range s.responsibilities {
		r.means = append(r.means, vec.Dot(column, terms)/float64(len(terms)))
	}

	vec.Abs(terms, terms)
	vec.Affine(terms, terms, 0, 1/vec.Sum(terms))
	r.effective = 1 / vec.Dot(terms, terms)
	return r
}

// gaps returns how far the row's estimate is from the recount, and how far its normalizing constant falls short. The
// first is 0 if the row's lack of a part could not have caused it. complete says that the search is not likely to lack
// any.
func (r recount) gaps(seen model.Seen, hasFactors, complete bool) (gap, constantGap float64) {
	missed := r.estimate - seen.Estimate
	byChance := special.Hypot(seen.Critical*seen.StdError, recountErrors*r.stdError)
	gap = math.Abs(missed) / (byChance + float64(roundingGap*math.Abs(r.estimate)))

	searchMayBeAtFault := false
	switch {
	case !hasFactors:
		// A sum of terms of one sign can only fall short by missing some.
		searchMayBeAtFault = missed > 0 && !r.adds || missed < 0 && !r.subtracts
	case !math.IsNaN(seen.ConstantError):
		// Whichever has the greater constant has found more.
		constantGap = r.constantGap(seen)
		searchMayBeAtFault = constantGap < -smallGap
	case !complete:
		// A chain may have visited modes that the search lacks, unless it has the mean of a single one.
		isRowsMean := func(mean float64) bool { return math.Abs(mean-seen.Estimate) < math.Abs(missed)/nearPart }
		searchMayBeAtFault = !slices.ContainsFunc(r.means, isRowsMean)
	}
	if searchMayBeAtFault || math.IsNaN(gap) {
		gap = 0
	}
	return gap, constantGap
}

// constantGap is positive if the row's normalizing constant is the lower.
func (r recount) constantGap(seen model.Seen) float64 {
	ratio := special.Exp(min(r.logConstant-seen.LogNormalization, maxLogRatio))
	byChance := special.Hypot(seen.Critical*seen.ConstantError, recountErrors*r.constantError*ratio)
	return (ratio - 1) / (byChance + leastConstantGap)
}

// blamePart names the part whose lack best explains the gap in the estimate or, if that is right, in the normalizing
// constant.
func (g *scoredIntegrand) blamePart(parts []explore.Part, r recount, seen model.Seen, inEstimate bool) model.Unseen {
	unseen := model.Unseen{Separate: true}
	if inEstimate {
		unseen.Missed = r.estimate - seen.Estimate
	} else {
		unseen.MissedShare = -special.Expm1(seen.LogNormalization - r.logConstant)
	}

	culprit := 0
	leastMisfit := math.Inf(1)
	for k, mean := range r.means {
		var misfit float64
		switch {
		case !g.hasFactors: // the part that adds what is missing
			misfit = math.Abs(mean - unseen.Missed)
		case inEstimate: // the one that pulls the estimate furthest that way
			misfit = -r.shares[k] * (mean - seen.Estimate) / unseen.Missed
		default: // the one with the share that is missing
			misfit = math.Abs(r.shares[k] - unseen.MissedShare)
		}
		if misfit < leastMisfit {
			culprit = k
			leastMisfit = misfit
		}
	}
	unseen.Point = g.describe(parts[culprit].Centre)
	return unseen
}
