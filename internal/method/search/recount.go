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

// This file estimates a row's answer afresh, by importance sampling from all the parts of its problem, and holds the row against that.
// It needs nothing of the method, so it also checks chains and particles, and finds a missed part whose values look like those that were seen.
//
// The search may lack a part too. So a row is blamed only for a gap that its own lack of a part would explain.

const (
	// The first recount has firstDraws. Each further one has recheck times as many, up to mostDraws, and they come in batches.
	firstDraws, mostDraws, batchDraws = 2048, 1 << 15, 2048
	// A recount must rest on leastEffective draws, and be recountErrors of its own standard errors away.
	leastEffective, recountErrors = 25, 4
	// leastConstantGap is the least share of the normalizing constant whose lack is worth a warning.
	leastConstantGap = 0.02
)

// recount is the search's own estimate.
type recount struct {
	estimate, stdError float64
	// logConstant is the log of the normalizing constant, and constantError its relative standard error.
	logConstant, constantError float64
	effective                  float64
	// By part: its share of the target and the integrand's mean there or, without factors, only what it adds to the estimate.
	shares, means []float64
	// Without factors, adds and subtracts say that the integrand is above its usual value somewhere, or below it.
	adds, subtracts bool
}

// sample is weighted draws from the parts.
type sample struct {
	logWeights, values []float64
	claims             [][]float64
}

// extend adds draws until there are so many.
func (s *sample) extend(f *formulas, parts []explore.Part, count int, key rng.Key) {
	space := explore.Space{Dimensions: f.dimensions, Variants: 1, Evaluate: func(scores [][]float64, _ []int, _ []explore.Probe) { f.at(scores) }}
	for len(s.values) < count {
		draws := explore.Draw(space, parts, batchDraws, key.Child(uint64(len(s.values))))
		for i, value := range f.results[1] {
			logWeight := f.results[0][i] + draws.LogRatios[i]
			if !special.IsFinite(logWeight + value) { // the trials report such a point if they meet it
				logWeight, value = math.Inf(-1), 0
			}
			s.logWeights = append(s.logWeights, logWeight)
			s.values = append(s.values, value)
		}
		for k, claims := range draws.Claims {
			s.claims[k] = append(s.claims[k], claims...)
		}
	}
}

// asRatio estimates a mean under a target with factors, Σw·g / Σw, with the standard error of the delta method.
func (s *sample) asRatio() (r recount) {
	count := float64(len(s.values))
	greatest := vec.Greatest(s.logWeights)
	weights := make([]float64, len(s.values))
	vec.Affine(weights, s.logWeights, -greatest, 1)
	vec.Exp(weights, weights)
	total := vec.Sum(weights)
	vec.Affine(weights, weights, 0, 1/total)
	r.effective = 1 / vec.Dot(weights, weights)
	r.logConstant = greatest + special.Log(total/count)
	r.constantError = math.Sqrt(max(0, 1/r.effective-1/count))
	r.estimate = vec.Dot(weights, s.values)

	terms := make([]float64, len(weights))
	vec.Affine(terms, s.values, -r.estimate, 1)
	vec.Mul(terms, terms, weights)
	r.stdError = math.Sqrt(vec.Dot(terms, terms))
	for _, claims := range s.claims {
		share := vec.Dot(claims, weights)
		r.shares = append(r.shares, share)
		r.means = append(r.means, r.estimate+vec.Dot(claims, terms)/share)
	}
	return r
}

// asIntegral estimates the mean of w·g. The integrand's usual value is taken out first, and its integral added.
func (s *sample) asIntegral(usual, usualIntegral float64) (r recount) {
	count := float64(len(s.values))
	terms := make([]float64, len(s.values))
	for i, value := range s.values {
		if value != usual {
			terms[i] = (value - usual) * special.Exp(s.logWeights[i])
		}
	}
	r.adds, r.subtracts = slices.Max(terms) > 0, slices.Min(terms) < 0
	for _, claims := range s.claims {
		r.means = append(r.means, vec.Dot(claims, terms)/count)
	}
	described := stats.Describe(terms)
	r.estimate = usualIntegral + described.Mean
	r.stdError = described.StdError()

	vec.Abs(terms, terms)
	vec.Affine(terms, terms, 0, 1/vec.Sum(terms))
	r.effective = 1 / vec.Dot(terms, terms)
	return r
}

// compareWithParts returns what the row lacks by a recount. A gap must be found twice, in independent draws.
func (t *terrain) compareWithParts(found structure, seen model.Seen) model.Unseen {
	f := t.compile(t.logDensity, t.value)
	usual := t.usualValue(f)
	logVolume, _ := t.logDensity.Value()
	// Each draw also costs the density of the mixture.
	affordable := min(f.affordable(), 4*leastSearchWork/(len(found.parts)*workPerScore*t.dimensions))
	if affordable < firstDraws/4 {
		return model.Unseen{Unchecked: true}
	}
	for draws := firstDraws; ; draws *= recheck {
		s := sample{claims: make([][]float64, len(found.parts))}
		s.extend(f, found.parts, min(draws, affordable), rng.NewKey(0, "recount").Child(uint64(draws)))
		var r recount
		if t.hasFactors {
			r = s.asRatio()
		} else {
			r = s.asIntegral(usual, float64(usual*special.Exp(logVolume)))
		}
		gap, constantGap := r.gaps(seen, t.hasFactors, found.complete)
		last := draws >= mostDraws || draws > firstDraws && draws >= affordable
		switch {
		case r.effective >= leastEffective && draws > firstDraws && max(gap, constantGap) > 1:
			return t.blame(found.parts, r, seen, gap > 1)
		case last || r.effective >= leastEffective && max(gap, constantGap) < 0.5:
			return model.Unseen{Unchecked: !(r.effective >= leastEffective)}
		}
	}
}

// gaps returns how far the row's estimate and its normalizing constant fall short of the recount, in units of what chance explains.
// A gap is 0 if the row's lack of a part could not have caused it.
func (r recount) gaps(seen model.Seen, hasFactors, complete bool) (gap, constantGap float64) {
	missed := r.estimate - seen.Estimate
	gap = math.Abs(missed) / (special.Hypot(seen.Critical*seen.StdError, recountErrors*r.stdError) + float64(1e-9*math.Abs(r.estimate)))
	switch {
	case !hasFactors: // a sum of terms of one sign can only fall short by missing some
		if missed > 0 && !r.adds || missed < 0 && !r.subtracts {
			gap = 0
		}
	case !math.IsNaN(seen.ConstantError):
		ratio := special.Exp(min(r.logConstant-seen.LogNormalization, 100))
		constantGap = (ratio - 1) / (special.Hypot(seen.Critical*seen.ConstantError, recountErrors*r.constantError*ratio) + leastConstantGap)
		if constantGap < -0.5 { // the row has found more than the search has
			gap = 0
		}
	case !complete: // a chain may have visited modes that the search lacks, unless it has the mean of a single one
		if !slices.ContainsFunc(r.means, func(mean float64) bool { return math.Abs(mean-seen.Estimate) < math.Abs(missed)/4 }) {
			gap = 0
		}
	}
	if math.IsNaN(gap) {
		gap = 0
	}
	return gap, constantGap
}

// blame names the part whose lack best explains the gap in the estimate or, if that is right, in the normalizing constant.
func (t *terrain) blame(parts []explore.Part, r recount, seen model.Seen, inEstimate bool) (unseen model.Unseen) {
	if inEstimate {
		unseen.Missed = r.estimate - seen.Estimate
	} else {
		unseen.MissedShare = -special.Expm1(seen.LogNormalization - r.logConstant)
	}
	culprit, least := 0, math.Inf(1)
	for k, mean := range r.means {
		var misfit float64
		switch {
		case !t.hasFactors:
			misfit = math.Abs(mean - unseen.Missed)
		case inEstimate:
			misfit = -r.shares[k] * (mean - seen.Estimate) / unseen.Missed
		default:
			misfit = math.Abs(r.shares[k] - unseen.MissedShare)
		}
		if misfit < least {
			culprit, least = k, misfit
		}
	}
	unseen.Point = t.describe(explore.Point{Scores: parts[culprit].Centre})
	unseen.Separate = true
	return unseen
}
