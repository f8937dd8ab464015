package plotout

import (
	"fmt"
	"image/color"

	"gonum.org/v1/plot"

	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/internal/text/plural"
	"github.com/mcrun/mcrun/pkg/results"
)

// patternChart shows a few points of each point set, beside as many random ones.
func patternChart(s subject) *chart {
	shown := s.methodsWith(func(row *results.Row) bool { return row.Figures.Method.Discrepancy != nil })
	if shown == nil {
		return nil
	}

	first := s.rows[shown[0]].Figures.Method
	panels := []*panel{patternPanel("random", muted, first.Scatter, first.Discrepancy.Kind, first.Discrepancy.Random)}
	for _, method := range shown {
		f := s.rows[method].Figures.Method
		name := s.name(method, nameLength)
		panels = append(panels,
			patternPanel(name, methodColour(method), f.Pattern, f.Discrepancy.Kind, f.Discrepancy.Value))
	}

	// The heights make the panels about square.
	grid := sheet{panels: panels, columns: gridColumns(len(panels)), panelHeight: 208}
	if grid.columns == 2 {
		grid.panelHeight = 300
	}
	c := newChart("points", "How evenly the points cover the cube", grid)
	c.Caption = patternCaption(first.Discrepancy)
	return c
}

func patternCaption(d *results.Discrepancy) string {
	shown := "The first two uniforms of"
	if d.Dimensions == 1 {
		shown = "The one uniform (across), and the order (upwards), of"
	}

	const difference = "difference between the volume of a box at the origin and its share of the points"
	meaning := "the greatest " + difference
	if d.Kind != "star" {
		meaning = fmt.Sprintf("the root mean square %s, in %d dimensions", difference, d.Dimensions)
	}
	return fmt.Sprintf("%s %s of each kind. Under each is the mean %s discrepancy of such sets: %s.",
		shown, plural.Count(d.Points, "point"), d.Kind, meaning)
}

var unitAxis = axis{high: 1, ticks: []plot.Tick{
	{Value: 0, Label: "0"},
	{Value: 0.25},
	{Value: 0.5, Label: "0.5"},
	{Value: 0.75},
	{Value: 1, Label: "1"},
}}

// patternPanel writes a kind of discrepancy, and its value, under some points.
func patternPanel(name string, colour color.Color, points []results.Point, kind string, value results.Number) *panel {
	p := &panel{title: name, titleColour: colour, x: unitAxis, y: unitAxis}
	p.x.title = kind + " discrepancy " + digits.Typeset(digits.Significant(value.Float64(), 2))
	p.dots(colour, points, 1.5)
	return p
}
