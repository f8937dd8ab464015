package methods

import (
	"math"

	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/trial"
)

// linear is a function of the columns' means, with its first-order expansion.
// The delta method gives its variance: gradientᵀ · covariance · gradient.
type linear struct {
	value    stats.Wide
	gradient []stats.Wide
	size     stats.Wide // of the numbers that were added to get the value
}

// minus returns l − b·other.
func (l linear) minus(b stats.Wide, other linear) linear {
	difference := linear{l.value.Sub(b.Mul(other.value)), make([]stats.Wide, len(l.gradient)), l.size.Add(b.Abs().Mul(other.size))}
	for j := range l.gradient {
		difference.gradient[j] = l.gradient[j].Sub(b.Mul(other.gradient[j]))
	}
	return difference
}

// rounding bounds the noise that rounding alone leaves in an average of count
// values: a few units in its last place, and a few hundred in each value's
// (the exponential of a large log-weight), which average out.
func (l linear) rounding(count float64) stats.Wide {
	return l.size.Times(stats.Epsilon * (8 + 256/math.Sqrt(count)))
}

// average returns the estimate of value j's mean under the target: Σw·g/n, or Σw·g/Σw if normalized.
func (e *averager) average(m *stats.Moments, j int) linear {
	scale, weightColumn := e.factor, len(e.values)
	if e.normalize {
		scale = scale.Div(m.Mean(weightColumn))
	}
	l := linear{m.Mean(j).Mul(scale), make([]stats.Wide, e.columns()), m.Size(j).Mul(scale)}
	l.gradient[j] = scale
	if e.normalize {
		l.gradient[weightColumn] = l.value.Div(m.Mean(weightColumn)).Neg()
		centre := e.factor.Times(e.centres[j])
		l.value, l.size = l.value.Add(centre), l.size.Add(centre.Abs())
	}
	return l
}

// fit returns the estimate, after any controls. If no point had any weight, it is NaN.
func (e *averager) fit(m *stats.Moments) (estimate linear, coefficients []float64, rank int) {
	means := []linear{e.average(m, 0)}
	for j := 1 + len(e.controls); j < len(e.values) && j != e.square; j++ {
		means = append(means, e.average(m, j))
	}
	estimate = e.estimand.Combine(means)
	if len(e.controls) == 0 || math.IsNaN(estimate.value.Float()) {
		return estimate, nil, 0
	}
	averages := make([]linear, len(e.controls))
	for j := range averages {
		averages[j] = e.average(m, 1+j)
	}
	return applyControls(m, estimate, averages, e.controls)
}

// conclude turns a tally into an outcome. df is the number of units less that
// of strata, or NaN for a design that has no standard error of its own.
func (e *averager) conclude(t *tally, df float64) trial.Outcome {
	m, o := &t.closed, trial.Undefined()
	estimate, coefficients, rank := e.fit(m)
	o.Estimate, o.LogSize, o.Rounding = estimate.value.Float(), estimate.value.Abs().Log(), estimate.rounding(m.Count()).Float()
	o.Hits, o.Coefficients, o.Extremes = t.hits, coefficients, t.extremes
	sd, resolved := m.ResolvedSD(estimate.gradient)
	if residualDF := df - float64(rank); resolved && residualDF >= 1 {
		o.StdError, o.DF = sd.Times(math.Sqrt(df/residualDF)).Float(), min(residualDF, t.freedom(e.columns()))
	}
	if e.weighted() {
		o.ESS = 0
		if !t.weights.IsZero() {
			o.ESS = t.weights.Mul(t.weights).Div(t.squares).Float() // Kish's (Σw)²/Σw²
		}
	}
	if e.normalize {
		o.LogNormalization = t.weights.Log()
	}
	if e.square != none {
		square := m.Mean(e.square)
		if !e.weighted() {
			square = square.Mul(e.factor)
		}
		o.PlainSquare = square.Float()
	}
	return o
}

// checks returns what may cast doubt on the estimate, or nil.
func (e *averager) checks(t *tally) *trial.Checks {
	m, c := &t.closed, t.checks(t.closed.Mean(0), t.weights)
	if len(e.controls) == 0 {
		return c
	} else if c == nil {
		c = &trial.Checks{}
	}
	for j, control := range e.controls {
		average := e.average(m, 1+j)
		c.Controls = append(c.Controls, trial.ControlCheck{
			Gap: average.value.Float() - control.mean, StdError: m.SD(average.gradient).Float(),
			Size: average.size.Float(), Hits: t.controlHits[j],
		})
		if e.centres[1+j] != 0 {
			c.Controls[j].Hits = int64(m.Count())
		}
	}
	c.UncontrolledError = m.SD(e.average(m, 0).gradient).Float()
	return c
}
