package estimand

import (
	"github.com/mcrun/mcrun/internal/lang/formula"
	"github.com/mcrun/mcrun/internal/maths/matrix"
	"github.com/mcrun/mcrun/internal/maths/stats"
)

// Control is a formula with a known mean under the target.
type Control struct {
	Formula     formula.Formula
	Mean        float64
	Coefficient float64
	Fixed       bool // the coefficient is given, not fitted
}

// applyControls returns ĝ − Σ b·(ĉ − μ) and the coefficients b. The fitted ones
// minimize its variance under the trial's own design, so they suit pairs and
// strata too. rank counts the degrees of freedom that fitting them took.
func applyControls(m *stats.Moments, target Linear, averages []Linear, controls []Control) (corrected Linear, coefficients []float64, rank int) {
	coefficients = make([]float64, len(controls))
	var free []int
	for j, c := range controls {
		averages[j].Value = averages[j].Value.Sub(stats.Widen(c.Mean))
		if c.Fixed {
			coefficients[j] = c.Coefficient
			target = target.minus(stats.Widen(c.Coefficient), averages[j])
		} else if averages[j].Rounding(m.Count()).Less(m.SD(averages[j].Gradient)) {
			free = append(free, j) // a control that does not vary explains nothing
		}
	}
	spread := m.SD(target.Gradient)
	if len(free) == 0 || spread.IsZero() {
		return target, coefficients, 0
	}

	// The normal equations are solved in correlations, which have no scale, and
	// with pivots, which lets controls repeat one another.
	sd := make([]stats.Wide, len(free))
	among, with := matrix.NewSymmetric(len(free)), make([]float64, len(free))
	for a, j := range free {
		sd[a] = m.SD(averages[j].Gradient)
		with[a], among[a][a] = m.Covariance(averages[j].Gradient, target.Gradient).Div(sd[a].Mul(spread)).Float(), 1
		for b, k := range free[:a] {
			among.Set(a, b, m.Covariance(averages[j].Gradient, averages[k].Gradient).Div(sd[a].Mul(sd[b])).Float())
		}
	}
	root := among.Root(1e-12)
	solution := root.Solve(with)
	for a, j := range free {
		b := spread.Div(sd[a]).Times(solution[a])
		coefficients[j], target = b.Float(), target.minus(b, averages[j])
	}
	return target, coefficients, root.Rank()
}
