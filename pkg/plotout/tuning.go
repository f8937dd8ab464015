package plotout

import "github.com/mcrun/mcrun/pkg/results"

// tuningChart follows a pilot: the parameters of a proposal, or the bins of VEGAS, which tunes none.
func tuningChart(row *results.Row, method int) *chart {
	paths := row.Figures.Method.Tuning
	if len(paths) == 0 {
		return nil
	}
	isVEGAS := row.Details.Tuned == nil
	colour := methodColour(method)

	c := newChart("tuning", "The tuning path", sheet{columns: min(2, len(paths)), panelHeight: 205})
	for _, path := range paths {
		p := linesPanel(path.Lines, "evaluations of the pilot", shorten(path.Name, nameLength))
		if isVEGAS {
			for _, edge := range path.Lines {
				p.curve(solid(colour, 1), edge)
			}
		} else {
			p.horizontal(p.y.at(row.Details.Tuned[path.Name].Float64()), referenceLine)
			p.trialLines(path.Lines, solid(colour, mainWidth))
		}
		c.sheet.add(p)
	}

	c.Caption = proposalCaption
	if isVEGAS {
		c.Caption = vegasCaption
	}
	return c
}

const (
	proposalCaption = "Each trial tunes its own proposal. " +
		"The coloured line is the first trial's, and any grey ones are the next trials'. " +
		"A line ends at the average of its later steps, which the trial then uses. " +
		"The dashed line is the mean of that over all trials."
	vegasCaption = "The lines are edges of the bins that the first trial's pilot learns, " +
		"on the scale of the variable's quantiles. " +
		"Equally many draws fall between neighbouring edges, so the draws crowd where the lines do."
)
