package importance

import (
	"github.com/mcrun/mcrun/internal/maths/optimize"
	"github.com/mcrun/mcrun/internal/maths/vec"
)

const (
	// smoothing is the share of the way to each batch's fit that the parameters go.
	smoothing = 0.7
	// A full fit needs leastFitDraws effective draws, and fitDrawsPerParameter more for each parameter.
	leastFitDraws        = 10
	fitDrawsPerParameter = 2
	// It takes at most extraFitSteps more steps than there are parameters, for each step costs all their scores.
	extraFitSteps = 8
)

// crossEntropy fits the proposal to the ideal one, target × |g| (de Boer, Kroese, Mannor and Rubinstein 2005).
//
// Each step maximizes Σ|w·g|·log q(x; θ) over its draws, which is maximum likelihood with weights. For the mean of a
// normal proposal and the event x > 6, that gives the weighted mean of the hits, about 6.16.
var crossEntropy = tuner{
	summary: "A pilot tunes the proposal by the cross-entropy method, which fits it to target × |integrand|.",
	propose: fitByLikelihood,
	gain:    func(int) float64 { return smoothing },
	batches: 4,
}

func fitByLikelihood(b *batchFit, theta []float64) []float64 {
	const bySquares = false
	b.Apportion(bySquares)

	// A full fit to a handful of draws would shrink the proposal onto them.
	if b.effective() < float64(leastFitDraws+fitDrawsPerParameter*len(theta)) {
		return b.newtonStep(theta, b.gradient(), b.fisher)
	}
	return b.maximizeLikelihood(theta)
}

// maximizeLikelihood climbs by BFGS. The point of that search is the move δ from θ, in the parameters' units.
func (b *batchFit) maximizeLikelihood(theta []float64) []float64 {
	options := b.fitOptions(theta)
	search := optimize.NewBFGS(make([]float64, len(theta)), options)
	search.Tell([]optimize.Result{{Value: b.likelihood(theta), Gradient: b.gradient()}})
	if search.Point == nil { // the likelihood at θ is not finite
		return theta
	}

	steps := 0
	for search.Ask() != nil && steps < extraFitSteps+len(theta) {
		to := b.movedWithin(theta, search.Ask()[0], options)
		result := optimize.Result{Value: b.likelihood(to)}
		if result.Value > search.Value {
			b.measureScores(to)
			result.Gradient = b.gradient()
			steps++
		}
		search.Tell([]optimize.Result{result})
	}

	// The move is still to be held against the densities at its start.
	b.logDensities = b.densitiesAt(b.logDensities, theta)
	return b.movedWithin(theta, search.Point, options)
}

// fitOptions returns the bounds of δ, and the Fisher information as the first guess at the curvature.
func (b *batchFit) fitOptions(theta []float64) optimize.Options {
	lower, upper := b.boundsOfMove(theta)
	options := optimize.Options{
		Curvature: b.fisher.Clone(),
		MaxStep:   longestMove,
		Lower:     lower,
		Upper:     upper,
	}
	for j := range theta {
		options.Curvature[j][j] += ridge
	}
	return options
}

// movedWithin is moved, but puts a parameter exactly on a bound that δ has reached, which rounding might just miss.
func (b *batchFit) movedWithin(theta, delta []float64, bounds optimize.Options) []float64 {
	to := b.moved(theta, delta)
	for j, p := range b.tuning.parameters {
		switch {
		case b.units[j] == 0:
		case delta[j] <= bounds.Lower[j]:
			to[j] = p.min
		case delta[j] >= bounds.Upper[j]:
			to[j] = p.max
		}
	}
	return to
}

// likelihood returns Σ share·log q(x; θ).
func (b *batchFit) likelihood(theta []float64) float64 {
	logs := b.scratchDensities(0, theta)
	vec.Weigh(logs, b.Shares, logs)
	return vec.Sum(logs)
}
