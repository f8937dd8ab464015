package plotout

import (
	"cmp"
	"image/color"
	"regexp"
	"slices"

	"gonum.org/v1/plot/vg"

	"github.com/mcrun/mcrun/pkg/results"
)

// This file lays out a figure that its own data describe: a [[plot]] of the file's, or a chart that a method stores.

var unsafeInName = regexp.MustCompile(`[^a-z0-9-]+`)

// describedChart gives the layers their colours from the index firstColour on.
func describedChart(data results.Chart, firstColour int) *chart {
	if len(data.Panels) == 0 {
		return nil
	}
	grid := sheet{columns: 2, panelHeight: 235}
	if data.IsStacked {
		grid.columns = 1
	}
	if len(data.Panels) == 1 {
		grid = sheet{columns: 1, panelHeight: 300}
	}
	if len(data.Panels) == 1 && data.Panels[0].Aspect > 0 { // a square would otherwise be small
		grid.panelHeight = 380
	}

	c := newChart(unsafeInName.ReplaceAllString(data.Name, "-"), data.Title, grid)
	c.Caption = data.Caption
	for _, described := range data.Panels {
		c.sheet.add(describedPanel(described, firstColour, grid.columns))
	}
	return c
}

// The room for words, in columns. What is across the sheet is shared by the panels of a row.
const (
	panelTitleLength = 44
	xTitleAcross     = 80
	legendAcross     = 32
)

// describedPanel returns one of so many in a row.
func describedPanel(data results.Panel, firstColour, columns int) *panel {
	p := &panel{title: shorten(data.Title, panelTitleLength), titleColour: ink}
	data.X = shorten(data.X, xTitleAcross/columns)
	data.Y = shorten(data.Y, panelTitleLength)
	p.x, p.y = axesOf(data)
	if data.Aspect > 0 {
		p.fixAspect(data)
	}

	colours := colourExtentOf(data)
	if colours.seen {
		p.addColourBar(colourScaleOf(data, colours))
	}
	if data.HeatMap != nil {
		p.heatMap(data.HeatMap)
	}
	if data.HasZeroLine {
		p.horizontal(p.y.at(0), solid(muted, 0.8))
	}

	// All the bands come first, since one that lay over another layer's line would change its colour.
	layerColours := coloursOfLayers(data.Layers, firstColour)
	for i, layer := range data.Layers {
		p.intervals(layer.Band, faded(layerColours[i], bandOpacity))
	}

	const legendTop = 0.96
	legendStep := min(0.07, 0.95/float64(len(data.Layers)))
	for i, layer := range data.Layers {
		colour := layerColours[i]
		if layer.Shades == nil {
			p.describedLayer(layer, colour, len(data.Layers) == 1)
		} else {
			p.shadedLayer(layer)
		}

		if layer.Name != "" {
			name := shorten(layer.Name, legendAcross/columns)
			p.noteRoom = max(p.noteRoom, margin+lettering(medium, noteSize, ink).Width(name))
			p.colouredNote(legendTop-legendStep*float64(len(p.words)), name, colour)
		}
	}
	return p
}

// coloursOfLayers gives each the colour that it asks for, or else that of its turn.
func coloursOfLayers(layers []results.Layer, firstColour int) []color.NRGBA {
	colours := make([]color.NRGBA, len(layers))
	turn := firstColour
	for i, layer := range layers {
		colours[i] = ink
		if layer.Style != results.StyleReference && layer.Shades == nil {
			colours[i] = methodColour(turn)
			turn++
		}
		if layer.Colour > 0 {
			colours[i] = methodColour(layer.Colour - 1)
		}
	}
	return colours
}

// axesOf returns those of a panel. Around a heat map they have no margins, so that its cells fill the panel.
func axesOf(data results.Panel) (across, up axis) {
	x, y := extentsOf(data)
	switch {
	case data.HeatMap == nil:
		return eitherAxis(data.X, x, data.LogX, 0.03), eitherAxis(data.Y, y, data.LogY, 0.06)
	case data.HeatMap.IsMatrix && x.width() > 0 && y.width() > 0:
		return countingAxis(data.X, x.low, x.high), countingAxis(data.Y, y.high, y.low)
	}
	return eitherAxis(data.X, x, data.LogX, 0), eitherAxis(data.Y, y, data.LogY, 0)
}

// extentsOf covers the lines and the bands, but for the points that a logarithmic axis has no place for.
func extentsOf(data results.Panel) (x, y extent) {
	include := func(across, up float64) {
		if (across > 0 || !data.LogX) && (up > 0 || !data.LogY) {
			x.include(across)
			y.include(up)
		}
	}
	for _, layer := range data.Layers {
		for _, line := range layer.Lines {
			for _, at := range line {
				include(at.X, at.Y)
			}
		}
	}
	ofLines := y
	for _, layer := range data.Layers {
		for _, span := range layer.Band {
			if data.LogY && ofLines.seen {
				span = withinReach(span, ofLines)
			}
			include(span.X, span.Low)
			include(span.X, span.High)
		}
	}
	for _, layer := range data.Layers {
		for _, at := range slices.Concat(layer.Doubted, layer.Zeros) { // one at 0 is drawn even on a logarithmic axis
			x.include(placeable([]float64{at.X}, data.LogX)...)
		}
	}
	if data.HasZeroLine && !data.LogY {
		y.include(0)
	}
	if data.HeatMap != nil {
		x.include(placeable(data.HeatMap.XEdges, data.LogX)...)
		y.include(placeable(data.HeatMap.YEdges, data.LogY)...)
	}
	return x, y
}

// withinReach limits how far an interval widens a logarithmic axis. That of a rough error can span twenty powers of
// ten, and would press all the lines into one. Its band runs off the panel instead.
func withinReach(span results.Span, lines extent) results.Span {
	const mostFactor = 10
	if span.Low > 0 { // otherwise it has no place on the axis, and does not widen it
		span.Low = max(span.Low, lines.low/mostFactor)
	}
	span.High = min(span.High, lines.high*mostFactor)
	return span
}

// placeable returns the values that an axis has a place for.
func placeable(values []float64, isLog bool) []float64 {
	return slices.DeleteFunc(slices.Clone(values), func(value float64) bool { return isLog && value <= 0 })
}

func eitherAxis(title string, e extent, isLog bool, margin float64) axis {
	const maxTicks = 7
	if isLog && e.seen {
		return logAxis(title, e, margin, maxTicks)
	}
	return linearAxis(title, e, margin)
}

// describedLayer draws one, but for its band. isAlone says that its panel has no other.
func (p *panel) describedLayer(layer results.Layer, colour color.NRGBA, isAlone bool) {
	for k, line := range layer.Lines {
		switch layer.Style {
		case results.StylePoints, results.StyleTrials: // they follow
		case results.StyleReference:
			p.curve(referenceCurve, line)
		case results.StylePaths:
			p.curve(solid(pathColour(colour, k, len(layer.Lines), isAlone), 0.8), line)
		default:
			p.curve(solid(colour, mainWidth), line)
		}
		if len(line) == 1 && layer.Style != results.StylePoints { // a stroke would show nothing
			p.dots(colour, line, 1.8)
		}
	}

	if layer.Style == results.StylePoints || layer.Style == results.StyleMarks {
		p.cloud(colour, slices.Concat(layer.Lines...))
	}
	if layer.Style == results.StyleTrials {
		p.trialLines(layer.Lines, solid(colour, mainWidth))
	}

	for _, zero := range layer.Zeros {
		p.dot(colour, p.placeOrEdge(zero), markRadius)
	}

	const mostHollowDots = 40
	stride := 1 + len(layer.Doubted)/mostHollowDots
	for i := 0; i < len(layer.Doubted); i += stride {
		p.hollowDot(colour, p.placeOrEdge(layer.Doubted[i]))
	}
}

// placeOrEdge puts a 0 on the lower edge of a logarithmic axis, which has no other place for it.
func (p *panel) placeOrEdge(at results.Point) point {
	placed := p.place(at)
	if p.y.log && at.Y == 0 {
		placed.y = 0
	}
	return placed
}

// shadedLayer draws each line, or its points, in a colour of the panel's bar. They are opaque, for a faded colour would
// be another one of the bar's.
func (p *panel) shadedLayer(layer results.Layer) {
	radius, _ := dotStyle(len(slices.Concat(layer.Lines...)))
	for k, line := range layer.Lines[:min(len(layer.Lines), len(layer.Shades))] {
		colour := p.colours.of(layer.Shades[k])
		if layer.Style == results.StylePoints || len(line) == 1 {
			p.dots(colour, line, radius)
		} else {
			p.curve(solid(colour, 0.9), line)
		}
	}
}

// pathColour lets many paths fade, so that their density shows. A few that are alone each get a colour.
func pathColour(colour color.NRGBA, index, count int, isAlone bool) color.NRGBA {
	const (
		faintest     = 0x18
		strongest    = 0xC0
		totalOpacity = 0x900
	)
	if isAlone && count > 1 && count <= len(palette) {
		return methodColour(index)
	}
	return faded(colour, uint8(max(faintest, min(strongest, totalOpacity/count))))
}

func (p *panel) cloud(colour color.NRGBA, points []results.Point) {
	radius, opacity := dotStyle(len(points))
	p.dots(faded(colour, opacity), points, radius)
}

// dotStyle makes points smaller and fainter the more they are. A few are landmarks, and must stand out from a cloud.
func dotStyle(count int) (radius vg.Length, opacity uint8) {
	switch {
	case count > 5000:
		return 1, 0x50
	case count > 200:
		return 1.6, halfOpacity
	case count > 12:
		return 2.6, 0xFF
	}
	return markRadius, 0xFF
}

// intervals draws a band through them, or a bar for each if they are in no order and the band would zigzag.
func (p *panel) intervals(spans []results.Span, colour color.NRGBA) {
	var lower, upper []point
	for _, span := range spans {
		low := p.at(span.X, span.Low)
		if low.missing() { // it is below a logarithmic axis
			low.y = 0
		}
		lower = append(lower, low)
		upper = append(upper, p.at(span.X, span.High))
	}

	if len(spans) == 1 {
		p.band(colour, barEnd(lower[0]), barEnd(upper[0]))
		return
	}
	ascending := func(a, b results.Span) int { return cmp.Compare(a.X, b.X) }
	descending := func(a, b results.Span) int { return cmp.Compare(b.X, a.X) }
	if slices.IsSortedFunc(spans, ascending) || slices.IsSortedFunc(spans, descending) {
		p.band(colour, lower, upper)
		return
	}
	for i := range lower {
		p.band(colour, barEnd(lower[i]), barEnd(upper[i]))
	}
}

func barEnd(middle point) []point {
	const halfWidth = 0.004
	return []point{{middle.x - halfWidth, middle.y}, {middle.x + halfWidth, middle.y}}
}
