package stats

import "github.com/mcrun/mcrun/internal/maths/special"

// This file says how far the standard error from a chain's batch means falls short. It takes the batches to be independent,
// which they are not: for an autocorrelation time τ and batches of b draws, its square is too small by about τ/2b.
// The shortfall is computed exactly for an AR(1) chain, whose autocorrelation at lag k is φᵏ.

// Batching is how a chain's draws are cut.
type Batching struct{ Draws, Batches float64 }

// AR1 is such a chain, by its φ, which is from 0 to under 1.
type AR1 float64

// MeanVariance is the variance of the mean of m consecutive draws, over that of one draw.
func (chain AR1) MeanVariance(m float64) float64 {
	phi := float64(chain)
	if phi == 0 {
		return 1 / m
	}
	forgotten := -special.Expm1(m * special.Log(phi)) // 1 − φᵐ
	return ((1+phi)/(1-phi) - 2*phi*forgotten/(m*(1-phi)*(1-phi))) / m
}

// squaredError is the expected square of the standard error from the batch means, over the variance of one draw.
func (b Batching) squaredError(chain AR1) float64 {
	return (chain.MeanVariance(b.Draws/b.Batches) - chain.MeanVariance(b.Draws)) / (b.Batches - 1)
}

// Shortfall is the true variance of the chain's mean over that.
func (b Batching) Shortfall(chain AR1) float64 {
	return chain.MeanVariance(b.Draws) / b.squaredError(chain)
}

// within is the expected sample variance of one chain's draws, over the variance of their law.
func (b Batching) within(chain AR1) float64 {
	return (1 - chain.MeanVariance(b.Draws)) * b.Draws / (b.Draws - 1)
}

// WithErrorRatio returns the chain whose squared standard error is expected to be that share of its sample variance.
func (b Batching) WithErrorRatio(ratio float64) AR1 {
	return b.solve(ratio, func(chain AR1) float64 { return b.squaredError(chain) / b.within(chain) })
}

// WithCorrelation returns the chain whose consecutive batch means are expected to have that sample correlation.
// That of independent ones is −1/Batches, for they are measured from their own mean.
func (b Batching) WithCorrelation(correlation float64) AR1 {
	length := b.Draws / b.Batches
	return b.solve(correlation, func(chain AR1) float64 {
		one, whole := chain.MeanVariance(length), chain.MeanVariance(b.Draws)
		covariance := 2*chain.MeanVariance(2*length) - one
		return (covariance - whole) / (one - whole) * (b.Batches - 1) / b.Batches
	})
}

// solve finds where a figure that grows with φ has the wanted value, by bisection on log(1 − φ).
// It stops at the chain whose autocorrelation time is about its whole length.
func (b Batching) solve(wanted float64, figure func(AR1) float64) AR1 {
	const bisections = 40
	if !(figure(0) < wanted) {
		return 0
	}
	slow, fast := special.Log(2/b.Draws), 0.0
	for range bisections {
		middle := (slow + fast) / 2
		if figure(AR1(-special.Expm1(middle))) < wanted {
			fast = middle
		} else {
			slow = middle
		}
	}
	return AR1(-special.Expm1(slow))
}
