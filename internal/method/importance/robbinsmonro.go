package importance

import (
	"github.com/mcrun/mcrun/internal/maths/matrix"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/vec"
)

// robbinsMonro finds the root of ∇M, for the estimator's second moment
// M(θ) = E[(w·g)²], by many small steps with a falling gain (Robbins and Monro 1951).
//
// ∇M = −E[(w·g)²·s]. Dividing by M gives the gradient of log M, which has the same
// root and no scale: an answer of 1e-100 moves θ as one of 1e-3 does. Each step is
// Newton's, with the Fisher information in place of the second derivatives of −log q.
var robbinsMonro = tuner{
	summary: "A pilot tunes the proposal by Robbins–Monro steps down the gradient of the estimator's second moment, and averages the later ones.",
	batches: 1,
	gain:    func(turns int) float64 { return special.Pow(float64(1+turns), -0.6) },
	propose: func(c *proposalOptimizer, theta []float64) []float64 {
		c.Apportion(true)
		gradient, curvature := c.gradient(), matrix.NewSymmetric(len(theta))
		for j, scores := range c.scores {
			vec.Mul(c.above, c.Shares, scores)
			for i := range j + 1 {
				covariance := vec.Dot(c.above, c.scores[i]) - float64(gradient[i]*gradient[j])
				curvature.Set(i, j, c.fisher[i][j]+covariance)
			}
		}
		return c.advance(theta, c.direction(theta, gradient, curvature), 1)
	},
}
