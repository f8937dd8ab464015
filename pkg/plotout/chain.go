package plotout

import (
	"gonum.org/v1/plot/vg/draw"

	"github.com/mcrun/mcrun/pkg/results"
)

// chainChart has a row for each component: its trace, and its autocorrelations.
func chainChart(row *results.Row, method int) *chart {
	f := row.Figures.Method
	if len(f.Traces) == 0 || len(f.Autocorrelations) != len(f.Traces) {
		return nil
	}
	c := &chart{sheet: sheet{columns: 2, panelHeight: 165}}
	colour := methodColour(method)
	for j, series := range f.Traces {
		trace := seriesPanel(series, "evaluation", shorten(series.Name, nameLength))
		trace.y = linearAxis(shorten(series.Name, nameLength), settledExtent(series, float64(f.BurnIn)), 0.06)
		end := trace.x.at(float64(f.BurnIn))
		trace.area(rule, point{0, 0}, point{0, 1}, point{end, 1}, point{end, 0})
		trace.trialLines(series, draw.LineStyle{Color: colour, Width: 0.6})

		memory := seriesPanel(f.Autocorrelations[j], "lag", "")
		memory.y = linearAxis("autocorrelation", extent{-0.2, 1, true}, 0.02)
		memory.horizontal(memory.y.at(0), referenceLine)
		memory.trialLines(f.Autocorrelations[j], draw.LineStyle{Color: colour, Width: 1.5})
		c.sheet.panels = append(c.sheet.panels, trace, memory)
	}
	c.Name, c.Title = "chain", "Traces and autocorrelations"
	c.Caption = "Left: states of the first trial's chain, over those of any next trials in grey. The burn-in is shaded; " +
		"after it, the chains should fill one and the same band. Right: the correlation of the first chain's states with those some steps later. " +
		"The sooner it falls to 0, the more independent draws the chain is worth."
	return c
}

// settledExtent covers the states after the burn-in, and as much before it as does not flatten those.
func settledExtent(series results.Series, burnIn float64) extent {
	var all, settled extent
	for _, line := range series.Lines {
		for _, at := range line {
			if all.include(at.Y); at.X > burnIn {
				settled.include(at.Y)
			}
		}
	}
	if width := settled.high - settled.low; width > 0 {
		all.low, all.high = max(all.low, settled.low-width), min(all.high, settled.high+width)
	}
	return all
}
