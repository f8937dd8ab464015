package plotout

import (
	"fmt"

	"gonum.org/v1/plot/vg/draw"

	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/pkg/results"
)

// coverageChart shows the first trials' own intervals against the exact value, with those that miss it in black.
func coverageChart(s subject) *chart {
	var shown []int
	for i, row := range s.rows {
		if len(row.Figures.Intervals) > 1 && !row.Warns(results.ZeroVariance) {
			shown = append(shown, i)
		}
	}
	if shown == nil {
		return nil
	}
	c, exact, trials := &chart{sheet: sheet{columns: min(2, len(shown)), panelHeight: 175}}, s.integrand.Exact.Float64(), 0
	for _, i := range shown {
		row := s.rows[i]
		trials = len(row.Figures.Intervals)
		values := extent{0, 0, true}
		for _, own := range row.Figures.Intervals {
			values.include(own.Low.Float64()-exact, own.High.Float64()-exact)
		}
		p := s.methodPanel(i, c.sheet.columns, digits.Percent(row.Coverage.Float64(), 3)+" cover")
		p.x, p.y = linearAxis("trial", extent{0, float64(trials + 1), true}, 0), linearAxis("error", values, 0.05)
		for k, own := range row.Figures.Intervals {
			low, high := own.Low.Float64()-exact, own.High.Float64()-exact
			x, stroke := p.x.at(float64(k+1)), draw.LineStyle{Color: methodColour(i), Width: 1.1}
			if !(low <= 0 && 0 <= high) {
				stroke.Color = ink
				p.dot(ink, point{x, p.y.at(low/2 + high/2)}, 1.9)
			}
			p.line(stroke, point{x, p.y.at(low)}, point{x, p.y.at(high)})
		}
		p.horizontal(p.y.at(0), referenceLine)
		c.sheet.panels = append(c.sheet.panels, p)
	}
	c.Name, c.Title = "coverage", "The trials' own intervals against the exact value"
	c.Caption = fmt.Sprintf("The %s confidence intervals of the first %d trials, less the exact value, with a scale for each method. "+
		"Those that miss it are black, with a dot. An honest standard error lets about %s of them miss. The share above each panel is that of all the trials.",
		digits.Percent(s.experiment.Level, 6), trials, digits.Percent(1-s.experiment.Level, 6))
	return c
}
