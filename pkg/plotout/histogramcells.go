package plotout

import (
	"fmt"
	"math"

	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/pkg/results"
)

// heatMapChart shows the histogram of two formulas, the first across and the second upwards.
func heatMapChart(h results.Histogram, name string) *chart {
	const formulaLength = 24
	counted := shorten(h.Margins[0].Of, formulaLength) + " and " + shorten(h.Margins[1].Of, formulaLength)
	c := newChart(name, histogramTitle(h, counted), sheet{columns: 1, panelHeight: 340})
	cells := cellsPanel(h)
	c.sheet.add(cells)

	c.Caption = "A heat map of " + describeDraws(h) + ". Empty cells are white." + describeSample(h)
	if 1-h.Figure.LeftOut < nearlyAll {
		c.Caption += " The cells leave out the " + digits.Percent(h.Figure.LeftOut, 2) + " that lie further out."
	}
	c.Caption += describeMarks(h.Marks, cells, true)
	return c
}

// cellsPanel has the correlation above the cells.
func cellsPanel(h results.Histogram) *panel {
	var markedX, markedY []float64
	for _, mark := range h.Marks {
		vertical, horizontal := linesOf(mark, true)
		markedX = append(markedX, vertical...)
		markedY = append(markedY, horizontal...)
	}

	// A small margin keeps a mark at the end of an axis off its edge.
	const axisMargin = 0.02
	data := results.Panel{HeatMap: h.Figure.Cells, ColourBar: results.ColourBar{Covers: []float64{0}}}
	across, up := extentsOf(data)
	p := &panel{
		titleColour: ink,
		x:           linearAxis(shorten(h.Margins[0].Of, xTitleAcross), reaching(across, markedX), axisMargin),
		y:           linearAxis(shorten(h.Margins[1].Of, panelTitleLength), reaching(up, markedY), axisMargin),
	}

	quantity := "probability"
	if h.Figure.IsDensity {
		quantity = "density"
	}
	p.addColourBar(newColourScale(quantity, colourExtentOf(data)))
	p.heatMap(h.Figure.Cells)
	p.drawMarks(h.Marks, true)

	switch {
	case restsOnFewDraws(h):
		p.title = unreliableTitle(h)
	case h.Correlation.Known():
		const hundredth = 0.01
		rounded := math.Round(h.Correlation.Float64()/hundredth)*hundredth + 0 // adding 0 turns −0 into 0
		p.title = "correlation " + digits.Typeset(fmt.Sprintf("%.2f", rounded))
	}
	return p
}
