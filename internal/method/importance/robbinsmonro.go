package importance

import (
	"github.com/mcrun/mcrun/internal/maths/matrix"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/vec"
)

// gainDecay is the power by which the gain falls. It must lie between 0.5 and 1 for the iterates to converge.
const gainDecay = 0.6

// robbinsMonro finds the root of ∇M, for the estimator's second moment M(θ) = E[(w·g)²], by many small steps with a
// falling gain (Robbins and Monro 1951).
//
// With s for the scores, ∇M = −E[(w·g)²·s]. Dividing by M gives the gradient of log M, which has the same root and no
// scale: an answer of 1e-100 moves θ as one of 1e-3 does. It is minus the mean of s, under shares in proportion to
// (w·g)².
var robbinsMonro = tuner{
	summary: "A pilot tunes the proposal by Robbins–Monro steps down the gradient of the estimator's second moment, " +
		"and averages the later ones.",
	propose: stepDownSecondMoment,
	gain:    func(turns int) float64 { return special.Pow(float64(1+turns), -gainDecay) },
	batches: 1,
}

// stepDownSecondMoment is one step of Newton's method. The curvature of log M is the covariance of the scores under the
// shares, plus the second derivatives of −log q. The Fisher information stands in for those.
func stepDownSecondMoment(b *batchFit, theta []float64) []float64 {
	const bySquares = true
	b.Apportion(bySquares)
	gradient := b.gradient()

	curvature := matrix.NewSymmetric(len(theta))
	weighted := b.scratch[0]
	for j, scores := range b.scores {
		vec.Mul(weighted, b.Shares, scores)
		for i := range j + 1 {
			covariance := vec.Dot(weighted, b.scores[i]) - float64(gradient[i]*gradient[j])
			curvature.Set(i, j, b.fisher[i][j]+covariance)
		}
	}
	return b.newtonStep(theta, gradient, curvature)
}
