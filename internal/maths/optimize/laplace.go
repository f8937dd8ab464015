package optimize

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/maths/matrix"
	"github.com/mcrun/mcrun/internal/maths/vec"
)

// nudgeSize is the length of a finite difference, in the standard deviations that BFGS has estimated.
const nudgeSize = 0.01

// Laplace climbs a log-density by BFGS, and fits a normal law at the peak (Laplace's approximation). The inverse of
// that law's covariance is the curvature there. It asks for one point at a time.
//
// The curvature that BFGS has learnt is right only along the way that it came. So once that has converged, each
// coordinate is nudged in turn, and the change of the gradient gives a row of the true one.
//
// The covariance that it returns is that of the results' Outputs, which may be the point itself or any function of it.
type Laplace struct {
	// Peak is the search for the mode.
	Peak *BFGS

	// gradientFalls has the fall of the gradient under each nudge so far.
	gradientFalls [][]float64
	// outputChanges has the change of the outputs under each.
	outputChanges [][]float64
}

// NewLaplace returns a search from a start.
func NewLaplace(start []float64) *Laplace {
	return &Laplace{Peak: NewBFGS(start, Options{})}
}

// Ask implements Method.
func (l *Laplace) Ask() [][]float64 {
	if !l.Peak.Converged {
		return l.Peak.Ask()
	}
	if l.Fitted() {
		return nil
	}
	j := len(l.gradientFalls)
	point := slices.Clone(l.Peak.Point)
	point[j] += l.nudge(j)
	return [][]float64{point}
}

// Tell implements Method.
func (l *Laplace) Tell(results []Result) {
	if !l.Peak.Converged {
		l.Peak.Tell(results)
		return
	}
	l.gradientFalls = append(l.gradientFalls, difference(l.Peak.Gradient, results[0].Gradient))
	l.outputChanges = append(l.outputChanges, difference(results[0].Outputs, l.Peak.Outputs))
}

// Fitted reports whether it has found a peak, and measured the curvature there.
func (l *Laplace) Fitted() bool {
	return l.Peak.Converged && len(l.gradientFalls) == len(l.Peak.Point)
}

func (l *Laplace) nudge(j int) float64 {
	return float64(nudgeSize * math.Sqrt(l.Peak.inverse[j][j]))
}

// Covariance returns that of the outputs under the fitted law: J·C⁻¹·Jᵀ, where C is the curvature and J has the
// derivatives of the outputs. It is nil if C is not positive definite.
func (l *Laplace) Covariance() matrix.Symmetric {
	// C and J both take the nudge as the unit of each coordinate, and that unit cancels.
	inverse := l.curvature().Inverse()
	if inverse == nil {
		return nil
	}

	jacobian := make([][]float64, len(l.Peak.Outputs))
	covariance := matrix.NewSymmetric(len(jacobian))
	for i := range jacobian {
		for _, change := range l.outputChanges {
			jacobian[i] = append(jacobian[i], change[i])
		}
		row := inverse.Times(jacobian[i])
		for j := range i + 1 {
			covariance.Set(i, j, vec.Dot(row, jacobian[j]))
		}
	}
	return covariance
}

// curvature returns C in units of the nudges. Each entry off the diagonal is the mean of its two measurements.
func (l *Laplace) curvature() matrix.Symmetric {
	falls := l.gradientFalls
	curvature := matrix.NewSymmetric(len(falls))
	for i := range falls {
		for j := range i + 1 {
			one := float64(falls[i][j] * l.nudge(j))
			other := float64(falls[j][i] * l.nudge(i))
			curvature.Set(i, j, (one+other)/2)
		}
		if falls[i][i] == 0 { // a coordinate without any effect, such as a discrete one, must not make it singular
			curvature[i][i] = 1
		}
	}
	return curvature
}
