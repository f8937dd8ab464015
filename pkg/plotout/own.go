package plotout

import (
	"fmt"

	"github.com/mcrun/mcrun/pkg/results"
)

const (
	// maxOwnFigures bounds the methods that get a figure of their own.
	maxOwnFigures = 24
	// titleNameLength is the room for a name within a figure's title, in columns.
	titleNameLength = 40
)

// sharedKinds show how some methods work, with a panel for each such method.
var sharedKinds = []func(subject) *chart{pairsChart, controlChart, strataChart, patternChart}

// ownCharts are the figures that show how single methods work.
func ownCharts(s subject) []*chart {
	charts := s.chartsOf(sharedKinds)
	for method, row := range s.rows {
		own := []*chart{tuningChart(row, method), keptChart(row, method), chainChart(row, method)}
		for _, described := range row.Figures.Method.Charts {
			own = append(own, describedChart(described, method))
		}

		for _, c := range own {
			if c != nil && len(charts) < maxOwnFigures {
				c.Name = fmt.Sprintf("%s-%d", c.Name, method+1)
				c.Title += ": " + s.name(method, titleNameLength)
				charts = append(charts, c)
			}
		}
	}
	return charts
}

// linesPanel returns a panel whose axes cover some lines, and have those titles.
func linesPanel(lines [][]results.Point, across, up string) *panel {
	var x, y extent
	for _, line := range lines {
		for _, at := range line {
			x.include(at.X)
			y.include(at.Y)
		}
	}
	return &panel{x: linearAxis(across, x, 0.01), y: linearAxis(up, y, 0.06), titleColour: ink}
}
