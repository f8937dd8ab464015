package importance

import (
	"github.com/mcrun/mcrun/internal/maths/vec"
)

// crossEntropy fits the proposal to the ideal one, target × |g|: each step
// maximizes Σ|w·g|·log q(x; θ) over its draws (de Boer, Kroese, Mannor and
// Rubinstein 2005), and the parameters go a fixed part of the way there.
var crossEntropy = tuner{
	summary: "A pilot tunes the proposal by the cross-entropy method, which fits it to target × |integrand|.",
	batches: 4,
	gain:    func(int) float64 { return 0.7 },
	propose: func(c *batchFit, theta []float64) []float64 {
		c.Apportion(false)
		// A full fit to a handful of draws would shrink the proposal onto them.
		if c.effective() < float64(10+2*len(theta)) {
			return c.moved(theta, c.direction(theta, c.gradient(), c.fisher), 1)
		}
		return c.maximize(theta)
	},
}

// likelihood returns Σ share·log q, from the log-densities, which it overwrites.
func (c *batchFit) likelihood(logDensities []float64) float64 {
	vec.Weigh(logDensities, c.Shares, logDensities)
	return vec.Sum(logDensities)
}

// maximize is the BFGS method within bounds, which gonum's lacks, starting from the Fisher information.
func (c *batchFit) maximize(theta []float64) []float64 {
	const enough = 1e-4 // a gain in the mean log-likelihood, far below its noise
	curvature, gradient := c.fisher.Clone(), c.gradient()
	origin, best := theta, c.likelihood(c.scratchDensities(0, theta))
	for range 8 + len(theta) {
		delta, gained := c.direction(theta, gradient, curvature), 0.0
		if vec.Dot(delta, gradient) < enough {
			break
		}
		var to []float64
		for share := 1.0; share > 1e-3 && !(gained > 0); share /= 2 {
			to = c.moved(theta, delta, share)
			gained = c.likelihood(c.scratchDensities(0, to)) - best
		}
		if !(gained > 0) {
			break
		}
		for j, unit := range c.units {
			if unit > 0 {
				delta[j] = (to[j] - theta[j]) / unit
			}
		}
		c.measureScores(to)
		next := c.gradient()
		change, pull := gradient, curvature.Times(delta)
		if vec.Sub(change, gradient, next); vec.Dot(change, delta) > 0 {
			curvature.AddOuter(change, vec.Dot(change, delta))
			curvature.AddOuter(pull, -vec.Dot(pull, delta))
		}
		theta, gradient, best = to, next, best+gained
	}
	c.logDensities = c.densitiesAt(c.logDensities, origin)
	return theta
}
