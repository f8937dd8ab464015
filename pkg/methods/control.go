package methods

import (
	"github.com/mcrun/mcrun/internal/lang/document"
	"github.com/mcrun/mcrun/internal/lang/formula"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/lang/typeset"
	"github.com/mcrun/mcrun/internal/maths/matrix"
	"github.com/mcrun/mcrun/internal/maths/stats"
)

var control = kind{
	Name: "control", Slot: correctionSlot, Options: []string{"controls"},
	Summary: "Also averages controls c whose means μ are known, and subtracts b·(average of c − μ) from the estimate. " +
		"Unless it is given, regression chooses b, which removes the part of the error that the controls explain.",
	Build: part(readControls),
}

const maxControls = 100

// controlVariate is a formula with a known mean under the target.
type controlVariate struct {
	formula     formula.Formula
	mean        float64
	coefficient float64
	fixed       bool // the coefficient is given, not fitted
}

func readControls(d *recipe) {
	d.explain(func(a *typeset.Account, v *typeset.Average) {
		v.Controls = a.ListTables("controls", "formula", "Control", "", "formula", ", whose mean is ", "mean", ", with the coefficient ", "coefficient")
	})
	const example = `controls = [{ formula = "u", mean = 0.5 }]`
	entries := d.options.Get("controls").AsList()
	switch {
	case len(entries) == 0:
		d.Log.Add(source.Errorf(d.at, "control needs a formula with a known mean").Fix("add %s to this [[method]]", example))
	case len(entries) > maxControls:
		d.Log.Add(source.Errorf(entries[maxControls].At, "there are more controls than the limit of %d", maxControls).Fix("keep the strongest"))
		return
	}
	for _, entry := range entries {
		if !d.read.Expect(entry, document.Table, "a control", example) {
			continue
		}
		fields := d.read.Fields(entry)
		fields.Allow([]string{"formula", "mean", "coefficient"}, "a control", nil)
		if fields.Get("formula") == nil || fields.Get("mean") == nil {
			d.Log.Add(source.Errorf(entry.At, "a control needs both its formula and its mean").Fix("for example: %s", example))
			continue
		}
		c := controlVariate{formula: d.read.Formula(fields.Get("formula"))}
		c.mean, _ = d.read.Number(fields.Get("mean"), "a control's mean")
		c.coefficient, c.fixed = d.read.Number(fields.Get("coefficient"), "a control's coefficient")
		d.controls = append(d.controls, c)
	}
}

// applyControls returns ĝ − Σ b·(ĉ − μ) and the coefficients b. The fitted ones
// minimize its variance under the trial's own design, so they suit pairs and
// strata too. rank counts the degrees of freedom that fitting them took.
func applyControls(m *stats.Moments, target linear, averages []linear, controls []controlVariate) (corrected linear, coefficients []float64, rank int) {
	coefficients = make([]float64, len(controls))
	var free []int
	for j, c := range controls {
		averages[j].value = averages[j].value.Sub(stats.Widen(c.mean))
		if c.fixed {
			coefficients[j] = c.coefficient
			target = target.minus(stats.Widen(c.coefficient), averages[j])
		} else if averages[j].rounding(m.Count()).Less(m.SD(averages[j].gradient)) {
			free = append(free, j) // a control that does not vary explains nothing
		}
	}
	spread := m.SD(target.gradient)
	if len(free) == 0 || spread.IsZero() {
		return target, coefficients, 0
	}

	// The normal equations are solved in correlations, which have no scale, and
	// with pivots, which lets controls repeat one another.
	sd := make([]stats.Wide, len(free))
	among, with := matrix.NewSymmetric(len(free)), make([]float64, len(free))
	for a, j := range free {
		sd[a] = m.SD(averages[j].gradient)
		with[a], among[a][a] = m.Covariance(averages[j].gradient, target.gradient).Div(sd[a].Mul(spread)).Float(), 1
		for b, k := range free[:a] {
			among.Set(a, b, m.Covariance(averages[j].gradient, averages[k].gradient).Div(sd[a].Mul(sd[b])).Float())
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
