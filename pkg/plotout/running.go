package plotout

import (
	"fmt"
	"math"

	"gonum.org/v1/plot/vg/draw"

	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/pkg/results"
)

// runningChart has a panel for each method, all on the same axes, so that the bands' widths compare at a glance.
func runningChart(s subject) *chart {
	var spent extent
	values := s.frame(func(row *results.Row, values *extent) {
		for _, step := range row.Figures.Running {
			spent.include(float64(step.Evaluations))
			// The wild first steps would flatten all the rest.
			if step.Evaluations >= min(100, row.N/2) {
				values.include(step.Estimate.Float64(), step.Low.Float64(), step.High.Float64())
			}
		}
	})
	if !values.seen {
		return nil
	}
	columns := gridColumns(len(s.rows))
	x, y := logAxis("evaluations", spent, 0.02, min(9, math.Floor(18/float64(columns)))), linearAxis("estimate", values, 0.08)

	c := &chart{sheet: sheet{columns: columns, panelHeight: 215}}
	for i, row := range s.rows {
		p := s.methodPanel(i, columns, s.remark(i))
		p.x, p.y = x, y
		if i%columns > 0 {
			p.y.title = " " // keeps the panels the same width
		}
		p.running(row.Figures.Running, i)
		p.horizontal(y.at(s.integrand.Exact.Float64()), referenceLine)
		c.sheet.panels = append(c.sheet.panels, p)
	}
	c.Name, c.Title = "running", "The estimate as evaluations accumulate"
	end, later := "up to n = "+digits.Count(s.rows[0].N), ", and then the mean of more and more trials"
	if s.experiment.Tolerance != nil {
		end = "until it stops"
	}
	if s.experiment.Replicates == 1 {
		later = ""
	}
	c.Caption = fmt.Sprintf("Each line follows the first trial %s%s. The band is its %s confidence interval: a narrower band at the same place means a better method.",
		end, later, digits.Percent(s.experiment.Level, 6))
	c.Caption += s.exactNote()
	for _, row := range s.rows {
		if steps := row.Figures.Running; len(steps) > 0 && len(row.Trials) > 0 && steps[0].Evaluations == row.Trials[0].Evaluations && row.N > 20 {
			c.Caption += " A line starts at n if only a whole trial gives an estimate, as with strata or a grid."
			break
		}
	}
	return c
}

func (s subject) exactNote() string {
	if s.integrand.Exact.Known() {
		return " The dashed line is the exact value."
	}
	return ""
}

func (p *panel) running(steps []results.Step, method int) {
	var estimates, lower, upper []point
	for _, step := range steps {
		x := p.x.at(float64(step.Evaluations))
		estimates = append(estimates, point{x, p.y.at(step.Estimate.Float64())})
		lower, upper = append(lower, point{x, p.y.at(step.Low.Float64())}), append(upper, point{x, p.y.at(step.High.Float64())})
	}
	stroke := draw.LineStyle{Color: methodColour(method), Width: 1.5}
	p.band(faded(methodColour(method), 0x48), lower, upper)
	p.line(stroke, estimates...)
	if len(steps) == 1 {
		p.line(stroke, lower[0], upper[0])
		p.dot(methodColour(method), estimates[0], 3.2)
	}
}
