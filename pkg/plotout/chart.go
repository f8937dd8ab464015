package plotout

import (
	"cmp"
	"image/color"
	"regexp"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/mcrun/mcrun/pkg/results"
)

var unsafeInName = regexp.MustCompile(`[^a-z0-9-]+`)

// describedChart lays out a figure that its data describe. Its layers take their colours from that index on.
func describedChart(data results.Chart, colour int) *chart {
	if len(data.Panels) == 0 {
		return nil
	}
	c := &chart{sheet: sheet{columns: min(2, len(data.Panels)), panelHeight: 235}}
	if len(data.Panels) == 1 {
		c.sheet.panelHeight = 300
	}
	c.Name, c.Title, c.Caption = unsafeInName.ReplaceAllString(data.Name, "-"), data.Title, data.Caption
	for _, own := range data.Panels {
		c.sheet.panels = append(c.sheet.panels, describedPanel(own, colour, c.sheet.columns))
	}
	return c
}

func describedPanel(data results.Panel, colour, columns int) *panel {
	var x, y extent
	include := func(at results.Point) {
		if (at.X > 0 || !data.LogX) && (at.Y > 0 || !data.LogY) {
			x.include(at.X)
			y.include(at.Y)
		}
	}
	for _, layer := range data.Layers {
		for _, line := range layer.Lines {
			for _, at := range line {
				include(at)
			}
		}
		for _, span := range layer.Band {
			include(results.Point{X: span.X, Y: span.Low})
			include(results.Point{X: span.X, Y: span.High})
		}
	}
	p := &panel{title: shorten(data.Title, 44), titleColour: ink, x: eitherAxis(data.X, x, data.LogX, 0.03, 80/columns), y: eitherAxis(data.Y, y, data.LogY, 0.06, 44)}
	gap := min(0.07, 0.95/float64(len(data.Layers)))
	for _, layer := range data.Layers {
		own := ink
		if layer.Style != results.StyleReference {
			own, colour = methodColour(colour), colour+1
		}
		if p.describedLayer(layer, own, len(data.Layers) == 1); layer.Name != "" {
			name := shorten(layer.Name, 32/columns)
			p.notes = max(p.notes, 12+lettering(medium, 9.5, ink).Width(name))
			p.colouredNote(0.96-gap*float64(len(p.words)), name, own)
		}
	}
	return p
}

func eitherAxis(title string, e extent, log bool, margin float64, room int) axis {
	if title = shorten(title, room); log && e.seen {
		return logAxis(title, e, margin, 7)
	}
	return linearAxis(title, e, margin)
}

// describedLayer lets many lines or points fade, so that their density shows. A few paths that are alone each get a colour.
func (p *panel) describedLayer(layer results.Layer, colour color.NRGBA, alone bool) {
	p.intervals(layer.Band, faded(colour, 0x48))
	stroke, all := draw.LineStyle{Color: colour, Width: 1.5}, slices.Concat(layer.Lines...)
	for k, line := range layer.Lines {
		switch many := len(layer.Lines); layer.Style {
		case results.StylePoints, results.StyleTrials:
		case results.StyleReference:
			p.curve(draw.LineStyle{Color: ink, Width: 1.1, Dashes: referenceLine.Dashes}, line)
		case results.StylePaths:
			own := faded(colour, uint8(max(0x18, min(0xC0, 0x900/many))))
			if alone && many > 1 && many <= len(palette) {
				own = methodColour(k)
			}
			p.curve(draw.LineStyle{Color: own, Width: 0.8}, line)
		default:
			p.curve(stroke, line)
		}
		if len(line) == 1 && layer.Style != results.StylePoints { // a stroke would show nothing
			p.dot(colour, p.place(line[0]), 1.8)
		}
	}
	radius, opacity := vg.Length(2.6), uint8(0xFF)
	switch {
	case len(all) > 5000:
		radius, opacity = 1, 0x50
	case len(all) > 200:
		radius, opacity = 1.6, 0x90
	}
	for i := 0; i < len(all) && (layer.Style == results.StylePoints || layer.Style == results.StyleMarks); i++ {
		p.dot(faded(colour, opacity), p.place(all[i]), radius)
	}
	if layer.Style == results.StyleTrials {
		p.trialLines(results.Series{Lines: layer.Lines}, stroke)
	}
	for i := 0; i < len(layer.Doubted); i += 1 + len(layer.Doubted)/40 {
		p.hollowDot(colour, p.place(layer.Doubted[i]))
	}
}

// intervals draws a band through them, or a bar for each if they are in no order and the band would zigzag.
func (p *panel) intervals(spans []results.Span, colour color.NRGBA) {
	var lower, upper []point
	for _, span := range spans {
		low := p.place(results.Point{X: span.X, Y: span.Low})
		if low.missing() { // below a logarithmic axis
			low.y = 0
		}
		lower, upper = append(lower, low), append(upper, p.place(results.Point{X: span.X, Y: span.High}))
	}
	if slices.IsSortedFunc(spans, func(a, b results.Span) int { return cmp.Compare(a.X, b.X) }) || slices.IsSortedFunc(spans, func(a, b results.Span) int { return cmp.Compare(b.X, a.X) }) {
		p.band(colour, lower, upper)
		return
	}
	across := func(at point) []point { return []point{{at.x - 0.004, at.y}, {at.x + 0.004, at.y}} }
	for i := range lower {
		p.band(colour, across(lower[i]), across(upper[i]))
	}
}
