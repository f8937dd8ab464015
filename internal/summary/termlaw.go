package summary

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/maths/matrix"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/trial"
)

// This file gives the values that the terms of a formula may truly have. By the central limit theorem they are
// normal around their estimates, with a covariance matrix that the trials show. If that is L·Lᵀ, then
//
//	terms = estimates + L·z
//
// for a vector z of independent standard normal scores. A point here is such a vector, so its length is its distance
// from the estimate in standard errors. The rows of L are the terms' loadings.

// termLaw is that normal law, with the formula of its terms.
type termLaw struct {
	formula *trial.Formula
	// estimate is the formula's value at the terms' estimates.
	estimate float64
	// loadings[i] · point is how far a point moves term i.
	loadings [][]float64
	// df is the degrees of freedom of the covariance.
	df float64
}

// lawOfTerms returns nil if the trials do not show the errors of the terms.
func (r *Row) lawOfTerms() *termLaw {
	l := &termLaw{formula: r.Function.Formula, estimate: r.Function.Estimate}
	best := r.bestError()
	ownLoadings := r.loadingsFromOwnErrors()
	ownErrorsHelp := !(r.Pooled.DF >= best.DF)

	switch {
	case ownLoadings != nil && ownErrorsHelp:
		l.loadings = ownLoadings
		l.df = best.DF
	case l.formula.Lone:
		l.loadings = [][]float64{{best.StdError}}
		l.df = best.DF
	case len(r.pool.values) > 1:
		l.loadings = r.loadingsAcrossTrials()
		l.df = r.Pooled.DF
	default:
		return nil
	}

	allFinite := special.IsFinite(floats.Sum(slices.Concat(l.loadings...)))
	if l.dimensions() == 0 || !allFinite || !(l.df > 0) {
		return nil
	}
	return l
}

// dimensions is the number of scores in a point.
func (l *termLaw) dimensions() int { return len(l.loadings[0]) }

// loadingsAcrossTrials go by how the trials move the terms together.
func (r *Row) loadingsAcrossTrials() [][]float64 {
	terms := r.Function.Formula.Terms
	stdErrors := make([]float64, len(terms))
	directions := make([][]float64, len(terms))
	for i, term := range terms {
		stdErrors[i] = stats.Pool(term.Influences, r.pool.weights).StdError
		directions[i] = directionOf(term.Influences, r.pool.weights)
	}

	// With a score for each trial, the directions are a root of the correlations already. That is then the smaller.
	if len(terms) >= len(r.pool.values) {
		for i := range directions {
			floats.Scale(stdErrors[i], directions[i])
		}
		return directions
	}

	correlations := matrix.NewSymmetric(len(terms))
	for i := range terms {
		for j := range i + 1 {
			correlations.Set(i, j, floats.Dot(directions[i], directions[j]))
		}
	}
	return loadingsOf(stdErrors, correlations)
}

// directionOf returns the trials' weighted influences on a term, scaled to the length 1 unless they are all 0.
func directionOf(influences, weights []float64) []float64 {
	direction := slices.Clone(influences)
	if weights != nil {
		floats.Mul(direction, weights)
	}
	length := floats.Norm(direction, 2)
	if length > 0 {
		floats.Scale(1/length, direction)
	}
	return direction
}

// loadingsFromOwnErrors go by the trials' own errors of the terms. They are nil unless all the trials have kept those.
// The covariance of the pooled terms is the mean of the trials' own, over their number.
func (r *Row) loadingsFromOwnErrors() [][]float64 {
	// Each trial has the standard error of each term, and then the lower triangle of their correlations.
	var byTrial [][]float64
	for _, o := range r.Outcomes {
		own := o.Statistics.Get(trial.TermErrors)
		if own == nil {
			return nil
		}
		byTrial = append(byTrial, own)
	}
	if byTrial == nil {
		return nil
	}

	trials := float64(len(byTrial))
	count := len(r.Function.Formula.Terms)
	stdErrors := make([]float64, count)
	for i := range stdErrors {
		own := r.PerTrial(func(o *trial.Outcome) float64 { return o.Statistics.Get(trial.TermErrors)[i] })
		stdErrors[i] = stats.RootMeanSquare(own) / math.Sqrt(trials)
	}

	correlations := matrix.NewSymmetric(count)
	place := count
	for i := range count {
		correlations.Set(i, i, 1)
		for j := range i {
			sum := 0.0
			for _, own := range byTrial {
				if own[i] > 0 && own[j] > 0 {
					sum += own[place] * (own[i] / stdErrors[i]) * (own[j] / stdErrors[j])
				}
			}
			correlations.Set(i, j, sum/(trials*trials))
			place++
		}
	}
	return loadingsOf(stdErrors, correlations)
}

// leastPivot is the share of a term's variance under which the other terms explain all of it but rounding error.
const leastPivot = 1e-14

// loadingsOf returns a root of the covariance matrix, with no more columns than its rank.
func loadingsOf(stdErrors []float64, correlations matrix.Symmetric) [][]float64 {
	root := correlations.Root(leastPivot)
	loadings := make([][]float64, len(stdErrors))
	for i, row := range root.Rows {
		loadings[i] = scaled(row[:root.Rank()], stdErrors[i])
	}
	return loadings
}

// changesAt returns how far the formula is from the estimate at each point, and how far its tangent is.
func (l *termLaw) changesAt(points [][]float64) (changes, tangentChanges []float64) {
	byTerm := make([][]float64, len(l.formula.Terms))
	tangentChanges = make([]float64, len(points))
	for i, term := range l.formula.Terms {
		byTerm[i] = make([]float64, len(points))
		for k, scores := range points {
			shift := floats.Dot(l.loadings[i], scores)
			byTerm[i][k] = shiftedWithinRange(term, shift)
			tangentChanges[k] += term.Slope * shift
		}
	}

	changes = slices.Clone(l.formula.At(byTerm))
	floats.AddConst(-l.estimate, changes)
	return changes, tangentChanges
}

// shiftedWithinRange moves a term on the scale that has no ends: its logarithm if it has one bound, and its logit
// if two. A small shift is the same on any scale. For a correlation this is Fisher's z.
func shiftedWithinRange(term trial.Term, shift float64) float64 {
	aboveLow := term.Value - term.Low
	belowHigh := term.High - term.Value
	strictlyInside := aboveLow > 0 && belowHigh > 0

	switch {
	case math.IsInf(aboveLow, 1) || !strictlyInside:
		return term.Value + shift
	case math.IsInf(belowHigh, 1):
		return term.Low + aboveLow*special.Exp(shift/aboveLow)
	}
	odds := aboveLow / belowHigh * special.Exp(shift/aboveLow+shift/belowHigh)
	return term.High - (term.High-term.Low)/(1+odds)
}

// hasSlope reports whether the formula's tangent is other than level.
func (l *termLaw) hasSlope() bool {
	return slices.ContainsFunc(l.formula.Terms, func(term trial.Term) bool { return term.Slope != 0 })
}

// steepest returns the direction in which the tangent rises most.
func (l *termLaw) steepest() []float64 {
	direction := make([]float64, l.dimensions())
	for i, term := range l.formula.Terms {
		floats.AddScaled(direction, term.Slope, l.loadings[i])
	}
	return direction
}

// tangentError is the delta method's standard error.
func (l *termLaw) tangentError() float64 { return floats.Norm(l.steepest(), 2) }

// normalDraws returns points whose scores have that standard deviation.
// They come in mirrored pairs, and are the same for every row.
func (l *termLaw) normalDraws(count int, sd float64) [][]float64 {
	var stream rng.Stream
	stream.Seed(rng.NewKey(0, "plausible values"))
	uniforms := make([]float64, l.dimensions()*count/2)
	stream.Fill(uniforms)

	if l.dimensions() == 1 {
		// An even grid over the lower half leaves no noise in the interval.
		for i := range uniforms {
			uniforms[i] = float64(2*i+1) / float64(2*count)
		}
	}

	points := make([][]float64, 0, count)
	for scores := range slices.Chunk(uniforms, l.dimensions()) {
		for i, u := range scores {
			scores[i] = sd * special.NormalQuantile(u, 1-u)
		}
		points = append(points, scores, scaled(scores, -1))
	}
	return points
}

const (
	// randomRays is the number of random directions, which find what needs several terms to move together.
	randomRays = 32
	// maxTermRays bounds the cost of a long formula. The terms beyond it have no direction of their own.
	maxTermRays = 32
)

// rays returns points at that distance: up and down the tangent, in some random directions, and along each term.
func (l *termLaw) rays(distance float64) [][]float64 {
	directions := [][]float64{l.steepest()}
	if l.dimensions() > 1 {
		directions = append(directions, l.normalDraws(randomRays, 1)...)
	}
	directions = append(directions, l.loadings[:min(len(l.loadings), maxTermRays)]...)

	var points [][]float64
	for _, direction := range directions {
		length := floats.Norm(direction, 2)
		if length > 0 {
			points = append(points, scaled(direction, distance/length), scaled(direction, -distance/length))
		}
	}
	return points
}
