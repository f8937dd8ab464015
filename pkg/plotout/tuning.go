package plotout

import (
	"gonum.org/v1/plot/vg/draw"

	"github.com/mcrun/mcrun/pkg/results"
)

// tuningChart follows a pilot: the parameters of a proposal, or the bins of VEGAS.
func tuningChart(row *results.Row, method int) *chart {
	paths := row.Figures.Method.Tuning
	if len(paths) == 0 {
		return nil
	}
	c := &chart{sheet: sheet{columns: min(2, len(paths)), panelHeight: 205}}
	c.Name, c.Title = "tuning", "The tuning path"
	stroke := draw.LineStyle{Color: methodColour(method), Width: 1.5}
	for _, path := range paths {
		p := seriesPanel(path, "evaluations of the pilot", shorten(path.Name, nameLength))
		c.sheet.panels = append(c.sheet.panels, p)
		if row.Details.Tuned == nil {
			for _, edge := range path.Lines {
				p.curve(draw.LineStyle{Color: stroke.Color, Width: 1}, edge)
			}
			continue
		}
		p.horizontal(p.y.at(row.Details.Tuned[path.Name].Float64()), referenceLine)
		p.trialLines(path, stroke)
	}
	c.Caption = "Each trial tunes its own proposal. The coloured line is the first trial's, and any grey ones are the next trials'. " +
		"A line ends at the average of its later steps, which the trial then uses. The dashed line is the mean of that over all trials."
	if row.Details.Tuned == nil {
		c.Caption = "The lines are edges of the bins that the first trial's pilot learns, on the scale of the variable's quantiles. " +
			"Equally many draws fall between neighbouring edges, so the draws crowd where the lines do."
	}
	return c
}
