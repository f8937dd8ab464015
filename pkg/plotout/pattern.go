package plotout

import (
	"fmt"
	"image/color"

	"gonum.org/v1/plot"

	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/pkg/results"
)

// patternChart shows a few points of each point set, beside as many random ones.
func patternChart(s subject) *chart {
	c := &chart{}
	var first *results.Discrepancy
	for i, row := range s.rows {
		f := row.Figures.Method
		if f.Discrepancy == nil {
			continue
		}
		if first == nil {
			first = f.Discrepancy
			c.sheet.panels = append(c.sheet.panels, patternPanel("random", muted, f.Scatter, first, first.Random))
		}
		c.sheet.panels = append(c.sheet.panels, patternPanel(s.name(i, nameLength), methodColour(i), f.Pattern, f.Discrepancy, f.Discrepancy.Value))
	}
	if first == nil {
		return nil
	}
	if c.sheet.columns, c.sheet.panelHeight = 3, 208; len(c.sheet.panels) == 2 || len(c.sheet.panels) == 4 {
		c.sheet.columns, c.sheet.panelHeight = 2, 300
	}
	c.Name, c.Title = "points", "How evenly the points cover the cube"
	shown := "The first two uniforms of"
	if first.Dimensions == 1 {
		shown = "The one uniform (across), and the order (upwards), of"
	}
	meaning := "the greatest difference between the volume of a box at the origin and its share of the points"
	if first.Kind != "star" {
		meaning = fmt.Sprintf("the root mean square difference between the volume of a box at the origin and its share of the points, in %d dimensions", first.Dimensions)
	}
	c.Caption = fmt.Sprintf("%s %d points of each kind. Under each is the mean %s discrepancy of such sets: %s. The smaller it is, the more even the points.", shown, first.Points, first.Kind, meaning)
	return c
}

func patternPanel(name string, colour color.Color, pattern []results.Point, d *results.Discrepancy, value results.Number) *panel {
	unit := axis{high: 1, ticks: []plot.Tick{{Value: 0, Label: "0"}, {Value: 0.25}, {Value: 0.5, Label: "0.5"}, {Value: 0.75}, {Value: 1, Label: "1"}}}
	p := &panel{title: name, titleColour: colour, x: unit, y: unit}
	p.x.title = d.Kind + " discrepancy " + digits.Typeset(digits.Significant(value.Float64(), 2))
	for _, at := range pattern {
		p.dot(colour, p.place(at), 1.5)
	}
	return p
}
