package estimand

import (
	"math"

	"github.com/mcrun/mcrun/internal/lang/formula"
	"github.com/mcrun/mcrun/internal/maths/matrix"
	"github.com/mcrun/mcrun/internal/maths/stats"
)

// This file corrects an estimate ĝ by control variates. A control c has a known mean μ, so the error of its own
// average ĉ is known. If the two errors go together, that of ĝ can be partly taken away:
//
//	ĝ − Σ b·(ĉ − μ)
//
// For one control the variance is least at b = Cov(ĝ, ĉ) / Var(ĉ), where it is 1 − ρ² times that of ĝ. For several,
// the b are those of a regression. The covariances are those of the estimates under the trial's own design, and not
// those of single draws, so the coefficients suit pairs and strata too.

// Control is a formula with a known mean under the target.
type Control struct {
	Formula formula.Formula
	Mean    float64
	// Fixed says that the file gives the Coefficient. Otherwise each trial fits its own.
	Fixed       bool
	Coefficient float64
}

// controlled is an estimate after its controls.
type controlled struct {
	estimate     Linear
	coefficients []float64
	// fitted counts the degrees of freedom that fitting them took.
	fitted int
}

// applyControls corrects an estimate, first by the controls with fixed coefficients and then by the others.
func (e *Averager) applyControls(m *stats.Moments, estimate Linear) controlled {
	if len(e.Controls) == 0 || math.IsNaN(estimate.Value.Float()) {
		return controlled{estimate: estimate}
	}

	result := controlled{estimate: estimate, coefficients: make([]float64, len(e.Controls))}
	var free []freeControl
	for j, control := range e.Controls {
		gap := e.average(m, controlColumn(j))
		gap.Value = gap.Value.Sub(stats.Widen(control.Mean))

		if control.Fixed {
			result.coefficients[j] = control.Coefficient
			result.estimate = result.estimate.minus(stats.Widen(control.Coefficient), gap)
			continue
		}

		// A control that does not vary explains nothing, and keeps the coefficient 0.
		stdError := m.SD(gap.Gradient)
		if gap.Rounding(m.Count()).Less(stdError) {
			free = append(free, freeControl{number: j, gap: gap, stdError: stdError})
		}
	}

	result.regressOn(free, m)
	return result
}

// freeControl is one whose coefficient is to be fitted.
type freeControl struct {
	number int
	// gap is ĉ − μ.
	gap      Linear
	stdError stats.Wide
}

// leastPivot is the share of a control's variance under which the others explain it wholly, but for rounding.
const leastPivot = 1e-12

// regressOn solves the normal equations. It does so in correlations, which have no scale, and with pivots, which lets
// controls repeat one another.
func (c *controlled) regressOn(controls []freeControl, m *stats.Moments) {
	stdError := m.SD(c.estimate.Gradient)
	if len(controls) == 0 || stdError.IsZero() {
		return
	}

	amongControls := matrix.NewSymmetric(len(controls))
	withEstimate := make([]float64, len(controls))
	for i, control := range controls {
		covariance := m.Covariance(control.gap.Gradient, c.estimate.Gradient)
		withEstimate[i] = covariance.Div(control.stdError.Mul(stdError)).Float()

		amongControls.Set(i, i, 1)
		for j, other := range controls[:i] {
			covariance = m.Covariance(control.gap.Gradient, other.gap.Gradient)
			amongControls.Set(i, j, covariance.Div(control.stdError.Mul(other.stdError)).Float())
		}
	}

	root := amongControls.Root(leastPivot)
	standardized := root.Solve(withEstimate)
	for i, control := range controls {
		coefficient := stdError.Div(control.stdError).Times(standardized[i])
		c.coefficients[control.number] = coefficient.Float()
		c.estimate = c.estimate.minus(coefficient, control.gap)
	}
	c.fitted = root.Rank()
}
