package estimand

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/trial"
)

// average returns the estimate of value j's mean under the target: Σw·g/n, or Σw·g/Σw if normalized.
func (e *Averager) average(m *stats.Moments, j int) Linear {
	scale, weightColumn := e.Factor, len(e.Values)
	if e.Normalize {
		scale = scale.Div(m.Mean(weightColumn))
	}
	l := Linear{Value: m.Mean(j).Mul(scale), Gradient: make([]stats.Wide, e.Columns()), size: m.Size(j).Mul(scale)}
	l.Gradient[j] = scale
	if e.Normalize {
		l.Gradient[weightColumn] = l.Value.Div(m.Mean(weightColumn)).Neg()
		centre := e.Factor.Times(e.Centres[j])
		l.Value, l.size = l.Value.Add(centre), l.size.Add(centre.Abs())
	}
	return l
}

// Linearized returns the mean of the first column, after any controls. To first order the estimate moves as that does.
func (e *Averager) Linearized(m *stats.Moments) Linear {
	estimate, _, _ := e.controlled(m, e.average(m, 0))
	return estimate
}

// fit returns the estimate, after any controls. If no point had any weight, it is NaN.
func (e *Averager) fit(t *Tally, trusted bool) (estimate Linear, sums *trial.Sums, coefficients []float64, rank int) {
	m := &t.Closed
	g := Gathered{Errors: m, Trusted: trusted, NoTermErrors: e.Tailless}
	g.Means = append(make([]Linear, 0, len(e.Values)), e.average(m, 0))
	g.Hits = append(make([]int64, 0, len(e.Values)), t.hits[0])
	g.Sketches, g.Reader, g.Coarse = t.ranks.sketches, t.ranks.reader, e.Counted
	for j := 1 + len(e.Controls); j < len(e.Values) && j != e.Square; j++ {
		g.Means, g.Hits = append(g.Means, e.average(m, j)), append(g.Hits, t.hits[j])
	}
	estimate, sums = e.Estimand.Combine(g)
	if sums != nil && (estimate.stepped || math.IsNaN(estimate.Value.Float())) { // a correction would move a quantile off its atom
		return estimate, sums, slices.Repeat([]float64{0}, len(e.Controls)), 0
	}
	estimate, coefficients, rank = e.controlled(m, estimate)
	return estimate, sums, coefficients, rank
}

func (e *Averager) controlled(m *stats.Moments, estimate Linear) (corrected Linear, coefficients []float64, rank int) {
	if len(e.Controls) == 0 || math.IsNaN(estimate.Value.Float()) {
		return estimate, nil, 0
	}
	averages := make([]Linear, len(e.Controls))
	for j := range averages {
		averages[j] = e.average(m, 1+j)
	}
	return applyControls(m, estimate, averages, e.Controls)
}

// Conclude turns a tally into an outcome. df is the number of units less that
// of strata, or NaN for a design that has no standard error of its own.
func (e *Averager) Conclude(t *Tally, df float64) trial.Outcome {
	if e.Counted {
		e.countColumns(t)
	}
	m, o := &t.Closed, trial.Undefined()
	estimate, sums, coefficients, rank := e.fit(t, !math.IsNaN(df))
	o.Estimate, o.LogSize, o.Rounding = estimate.Value.Float(), estimate.Value.Abs().Log(), estimate.Rounding(m.Count()).Float()
	o.Hits, o.Coefficients, o.Extremes, o.Sums = t.hits[0], coefficients, t.Extremes, sums
	sd, resolved := m.ResolvedSD(estimate.Gradient)
	if residualDF := df - float64(rank); resolved && residualDF >= 1 {
		o.StdError, o.DF = max(sd.Times(math.Sqrt(df/residualDF)).Float(), estimate.floor), min(residualDF, t.freedom(e.Columns()))
	}
	if sums != nil && !special.IsFinite(o.StdError+o.Estimate) {
		o.StdError = math.NaN()
	}
	if estimate.termErrors != nil {
		o.Statistics.Set(trial.TermErrors, estimate.termErrors...)
	}
	if e.Weighted() {
		o.ESS = 0
		if !t.weights.IsZero() {
			o.ESS = t.weights.Mul(t.weights).Div(t.squares).Float() // Kish's (Σw)²/Σw²
		}
	}
	if e.Normalize {
		o.LogNormalization = t.weights.Log()
	}
	if e.Square != none {
		square := m.Mean(e.Square)
		if !e.Weighted() {
			square = square.Mul(e.Factor)
		}
		o.PlainSquare = square.Float()
	}
	return o
}

// Checks returns what may cast doubt on the estimate, or nil.
func (e *Averager) Checks(t *Tally) *trial.Checks {
	m, c := &t.Closed, t.Checks(t.Closed.Mean(0), t.weights)
	if len(e.Controls) == 0 {
		return c
	} else if c == nil {
		c = &trial.Checks{}
	}
	for j, control := range e.Controls {
		average := e.average(m, 1+j)
		c.Controls = append(c.Controls, trial.ControlCheck{
			Gap: average.Value.Float() - control.Mean, StdError: m.SD(average.Gradient).Float(),
			Size: average.size.Float(), Hits: t.hits[1+j],
		})
		if e.Centres[1+j] != 0 {
			c.Controls[j].Hits = int64(m.Count())
		}
	}
	c.UncontrolledError = m.SD(e.average(m, 0).Gradient).Float()
	return c
}
