package plotout

import (
	"fmt"

	"gonum.org/v1/plot/vg/draw"

	"github.com/mcrun/mcrun/pkg/results"
)

// maxOwnFigures bounds the methods that get a figure of their own.
const maxOwnFigures = 24

// ownCharts are the figures that show how single methods work.
func ownCharts(s subject) (charts []*chart) {
	for _, chartOf := range []func(subject) *chart{pairsChart, controlChart, strataChart, patternChart} {
		if c := chartOf(s); c != nil {
			charts = append(charts, c)
		}
	}
	for i, row := range s.rows {
		own := []*chart{tuningChart(row, i), keptChart(row, i), chainChart(row, i)}
		for _, described := range row.Figures.Method.Charts {
			own = append(own, describedChart(described, i))
		}
		for _, c := range own {
			if c != nil && len(charts) < maxOwnFigures {
				c.Name, c.Title = fmt.Sprintf("%s-%d", c.Name, i+1), c.Title+": "+s.name(i, 40)
				charts = append(charts, c)
			}
		}
	}
	return charts
}

// seriesPanel returns a panel whose axes cover the lines.
func seriesPanel(s results.Series, across, up string) *panel {
	var x, y extent
	for _, line := range s.Lines {
		for _, at := range line {
			x.include(at.X)
			y.include(at.Y)
		}
	}
	return &panel{x: linearAxis(across, x, 0.01), y: linearAxis(up, y, 0.06), titleColour: ink}
}

// curve draws a line through points of the data.
func (p *panel) curve(style draw.LineStyle, data []results.Point) {
	placed := make([]point, len(data))
	for i, at := range data {
		placed[i] = p.place(at)
	}
	p.line(style, placed...)
}

func (p *panel) place(at results.Point) point { return point{p.x.at(at.X), p.y.at(at.Y)} }

// trialLines draws the first trial's line strongly, over those of the others.
func (p *panel) trialLines(s results.Series, first draw.LineStyle) {
	for k := len(s.Lines) - 1; k > 0; k-- {
		p.curve(draw.LineStyle{Color: faded(muted, 0x70), Width: 0.7 * first.Width}, s.Lines[k])
	}
	if len(s.Lines) > 0 {
		p.curve(first, s.Lines[0])
	}
}
