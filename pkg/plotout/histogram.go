package plotout

import (
	"cmp"
	"fmt"
	"image/color"

	"gonum.org/v1/plot/vg/draw"

	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/internal/text/label"
	"github.com/mcrun/mcrun/pkg/results"
)

// histogramChart shows a formula's draws with the law over them, and beside that their Q-Q plot.
func histogramChart(h results.Histogram, index int) *chart {
	if len(h.Figure.Bars) == 0 {
		return nil
	}
	c := &chart{sheet: sheet{panels: []*panel{barsPanel(h.Figure, "value", drawsColour, nil)}, columns: 1, panelHeight: 235}}
	c.sheet.panels[0].title = "histogram"
	c.Name, c.Title = fmt.Sprintf("histogram-%d", index+1), shorten(h.Of, 44)
	draws := digits.Count(int64(h.Draws)) + " draws"
	if h.Data {
		draws = digits.Count(int64(h.Draws)) + " values"
	} else if h.Method != "" {
		draws += " by " + h.Method
	}
	if h.Weighted {
		draws += ", weighted"
	}
	if q := h.Quartiles; len(q) == 3 {
		cell := func(x results.Number) string {
			return digits.Typeset(label.Statistic(x.Float64(), h.SD.Float64(), h.ESS.Float64()))
		}
		scale := label.QuartileScale(q[0].Float64(), q[2].Float64(), h.SD.Float64())
		quartile := func(x results.Number) string { return digits.Typeset(label.Statistic(x.Float64(), scale, 0)) }
		c.sheet.panels[0].title = shorten("mean "+cell(h.Mean)+", SD "+cell(h.SD), 50)
		c.sheet.panels[0].x.title += " (quartiles " + shorten(quartile(q[0])+", "+quartile(q[1])+", "+quartile(q[2]), 30) + ")"
	}
	if len(h.Warnings) > 0 {
		effective := digits.Significant(h.ESS.Float64(), 2)
		draws += ", that count for only " + effective + " and cannot be trusted"
		c.sheet.panels[0].title = "unreliable: only " + effective + " effective draws"
	}
	c.Caption = "A histogram of " + draws + "." + outOfRange(h.Figure)
	if len(h.Figure.Quantiles) == 0 {
		return c
	}
	c.Title += " against " + shorten(h.Against, 32)
	c.sheet.panels, c.sheet.columns = append(c.sheet.panels, quantilePanel(h)), 2
	overlay := ", with the law's density as a line"
	switch {
	case len(h.Figure.Curve) == 0:
		overlay = ""
	case h.Figure.Width == 0:
		overlay = ", with the law's probabilities as dots"
	}
	c.Caption = "Left: a histogram of " + draws + overlay + ". Right: their quantiles against the law's, which follow the dashed line if the law fits."
	c.Caption += outOfRange(h.Figure)
	return c
}

// outOfRange tells of draws in a long tail that the bars leave out, if they are over a hundredth. Otherwise it is empty.
func outOfRange(f results.HistogramFigure) string {
	shown := 0.0
	for _, bar := range f.Bars {
		shown += bar.Y * cmp.Or(f.Width, 1) // the bar of an atom has no width, and its height is its share
	}
	if !(shown < 0.99) {
		return ""
	}
	return " The bars leave out the " + digits.Percent(1-shown, 2) + " that lie further out."
}

// barsPanel leaves room for the points of another curve, which it does not draw.
func barsPanel(f results.HistogramFigure, variable string, fill color.Color, other []results.Point) *panel {
	var across, up extent
	for _, bar := range f.Bars {
		across.include(bar.X-f.Width/2, bar.X+f.Width/2)
		up.include(0, bar.Y)
	}
	ceiling := 1.5 * up.high // a pole must not flatten the bars
	for _, at := range f.Curve {
		across.include(at.X)
		up.include(min(at.Y, ceiling))
	}
	for _, at := range other {
		up.include(min(at.Y, 3*ceiling))
	}
	heights, sideMargin := "density", 0.03
	if f.Width == 0 {
		heights, sideMargin = "probability", 0.15
	}
	up.high *= 1.06
	p := &panel{x: linearAxis(variable, across, sideMargin), y: linearAxis(heights, up, 0), titleColour: ink}

	half := (p.x.at(across.low+f.Width) - p.x.at(across.low)) / 2
	if f.Width == 0 {
		half = 0.04
		for i := 1; i < len(f.Bars); i++ {
			half = max(thinnestBar/2, min(half, 0.4*(p.x.at(f.Bars[i].X)-p.x.at(f.Bars[i-1].X))))
		}
	}
	var outline []point // one shape, so that no seams show between the bars
	for _, bar := range f.Bars {
		x, y := p.x.at(bar.X), p.y.at(bar.Y)
		outline = append(outline, point{x - half, 0}, point{x - half, y}, point{x + half, y}, point{x + half, 0})
	}
	p.area(fill, outline...)
	if f.Width > 0 {
		p.curve(draw.LineStyle{Color: ink, Width: 1.3}, f.Curve)
		return p
	}
	for _, at := range f.Curve {
		p.dot(ink, p.place(at), 2.6)
	}
	return p
}

func quantilePanel(h results.Histogram) *panel {
	var values extent
	for _, pair := range h.Figure.Quantiles {
		values.include(pair.X, pair.Y)
	}
	p := &panel{x: linearAxis("quantile of the law", values, 0.05), y: linearAxis("quantile of the draws", values, 0.05), title: "Q-Q plot", titleColour: ink}
	for _, pair := range h.Figure.Quantiles {
		p.dot(drawsColour, p.place(pair), 2.2)
	}
	p.line(referenceLine, point{0, 0}, point{1, 1})
	return p
}
