package stats

import "github.com/mcrun/mcrun/internal/maths/special"

// This file says how far the standard error from a chain's batch means falls short.
//
// The method of batch means takes the batches to be independent, which they are not. For an autocorrelation time τ and
// batches of b draws, the square of its error is too small by about τ/2b. That shortfall is computed exactly here for
// the simplest chain, AR(1), whose autocorrelation at the lag k is φᵏ. A real chain is then matched with the AR(1)
// chain that would show the same figures.

// Batching is how a chain's draws are cut.
type Batching struct {
	Draws   float64
	Batches float64
}

// AR1 is such a chain, by its φ, which is from 0 to under 1.
type AR1 float64

// MeanVariance is the variance of the mean of m consecutive draws, over that of one draw:
//
//	((1 + φ)/(1 − φ) − 2φ·(1 − φᵐ) / (m·(1 − φ)²)) / m
func (chain AR1) MeanVariance(m float64) float64 {
	phi := float64(chain)
	if phi == 0 {
		return 1 / m
	}

	oneMinusPower := -special.Expm1(m * special.Log(phi))
	time := (1 + phi) / (1 - phi)
	lostAtEnds := 2 * phi * oneMinusPower / (m * (1 - phi) * (1 - phi))
	return (time - lostAtEnds) / m
}

// squaredError is the expected square of the standard error from the batch means, over the variance of one draw.
func (b Batching) squaredError(chain AR1) float64 {
	return (chain.MeanVariance(b.Draws/b.Batches) - chain.MeanVariance(b.Draws)) / (b.Batches - 1)
}

// Shortfall is the true variance of the chain's mean, over what its batch means are expected to claim.
func (b Batching) Shortfall(chain AR1) float64 {
	return chain.MeanVariance(b.Draws) / b.squaredError(chain)
}

// sampleVariance is the expected sample variance of one chain's draws, over the variance of their law.
func (b Batching) sampleVariance(chain AR1) float64 {
	return (1 - chain.MeanVariance(b.Draws)) * b.Draws / (b.Draws - 1)
}

// WithErrorRatio returns the chain whose squared standard error is expected to be that share of its sample variance.
func (b Batching) WithErrorRatio(ratio float64) AR1 {
	return b.solve(ratio, func(chain AR1) float64 {
		return b.squaredError(chain) / b.sampleVariance(chain)
	})
}

// WithCorrelation returns the chain whose consecutive batch means are expected to have that sample correlation.
// That of independent ones is −1/Batches, for they are measured from their own mean.
func (b Batching) WithCorrelation(correlation float64) AR1 {
	length := b.Draws / b.Batches
	return b.solve(correlation, func(chain AR1) float64 {
		ofBatch := chain.MeanVariance(length)
		ofChain := chain.MeanVariance(b.Draws)

		// The mean of two batches has half of the variance of one, plus half of their covariance.
		covariance := 2*chain.MeanVariance(2*length) - ofBatch
		return (covariance - ofChain) / (ofBatch - ofChain) * (b.Batches - 1) / b.Batches
	})
}

// solve finds the chain at which a figure that grows with φ has the wanted value, by bisection on log(1 − φ).
// It stops at the chain whose autocorrelation time is about its whole length.
func (b Batching) solve(wanted float64, figure func(AR1) float64) AR1 {
	const bisections = 40 // they leave about eleven digits
	if !(figure(0) < wanted) {
		return 0
	}

	chainAt := func(log float64) AR1 { return AR1(-special.Expm1(log)) }
	slow := special.Log(2 / b.Draws)
	fast := 0.0
	for range bisections {
		middle := (slow + fast) / 2
		if figure(chainAt(middle)) < wanted {
			fast = middle
		} else {
			slow = middle
		}
	}
	return chainAt(slow)
}
