package plotout

import (
	"image/color"
	"regexp"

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
	c.Name, c.Title, c.Caption = unsafeInName.ReplaceAllString(data.Name, "-"), data.Title, data.Caption
	for _, own := range data.Panels {
		c.sheet.panels = append(c.sheet.panels, describedPanel(own, colour))
	}
	return c
}

func describedPanel(data results.Panel, colour int) *panel {
	var x, y extent
	for _, layer := range data.Layers {
		for _, line := range layer.Lines {
			for _, at := range line {
				if (at.X > 0 || !data.LogX) && (at.Y > 0 || !data.LogY) {
					x.include(at.X)
					y.include(at.Y)
				}
			}
		}
	}
	p := &panel{title: shorten(data.Title, 44), titleColour: ink, x: eitherAxis(data.X, x, data.LogX, 0.03), y: eitherAxis(data.Y, y, data.LogY, 0.06)}
	for _, layer := range data.Layers {
		own := methodColour(colour)
		if layer.Style == results.StyleReference {
			own = ink
		} else {
			colour++
		}
		if p.describedLayer(layer, own); layer.Name != "" {
			p.notes = 110
			p.colouredNote(0.95-0.08*float64(len(p.words)), shorten(layer.Name, 20), own)
		}
	}
	return p
}

func eitherAxis(title string, e extent, log bool, margin float64) axis {
	if title = shorten(title, 44); log && e.seen {
		return logAxis(title, e, margin, 7)
	}
	return linearAxis(title, e, margin)
}

func (p *panel) describedLayer(layer results.Layer, colour color.NRGBA) {
	stroke := draw.LineStyle{Color: colour, Width: 1.3}
	if layer.Style == results.StyleTrials {
		p.trialLines(results.Series{Lines: layer.Lines}, stroke)
		return
	}
	for _, line := range layer.Lines {
		switch layer.Style {
		case results.StylePoints:
			for _, at := range line {
				p.dot(faded(colour, 0xB0), p.place(at), 1.8)
			}
		case results.StyleReference:
			p.curve(referenceLine, line)
		default:
			p.curve(stroke, line)
		}
	}
}
