package plotout

import (
	"image/color"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/mcrun/mcrun/pkg/results"
)

// This file has the shapes that a panel is made of.

// point is a position in a panel, from 0 to 1 each way.
type point struct {
	x float64
	y float64
}

func (p point) missing() bool {
	return math.IsNaN(p.x + p.y)
}

func (p point) on(c draw.Canvas) vg.Point {
	return vg.Point{X: c.X(p.x), Y: c.Y(p.y)}
}

// onCanvas converts points, and drops those that are missing.
func onCanvas(c draw.Canvas, points []point) []vg.Point {
	var converted []vg.Point
	for _, p := range points {
		if !p.missing() {
			converted = append(converted, p.on(c))
		}
	}
	return converted
}

// layers is a plot.Plotter that draws shapes in the order in which they were added, clipped to the panel.
type layers []func(draw.Canvas)

// Plot implements plot.Plotter.
func (l layers) Plot(c draw.Canvas, _ *plot.Plot) {
	for _, layer := range l {
		layer(c)
	}
}

func (l *layers) add(shape func(draw.Canvas)) {
	*l = append(*l, shape)
}

// line breaks off at a missing point, for a stroke across it would show values that nothing has found.
func (l *layers) line(style draw.LineStyle, points ...point) {
	l.add(func(c draw.Canvas) {
		rest := points
		for len(rest) > 1 {
			end := slices.IndexFunc(rest, point.missing)
			if end < 0 {
				end = len(rest)
			}
			if end > 1 {
				c.StrokeLines(style, c.ClipLinesXY(onCanvas(c, rest[:end]))...)
			}
			rest = rest[min(end+1, len(rest)):]
		}
	})
}

func (l *layers) vertical(x float64, style draw.LineStyle) {
	l.line(style, point{x, 0}, point{x, 1})
}

func (l *layers) horizontal(y float64, style draw.LineStyle) {
	l.line(style, point{0, y}, point{1, y})
}

func (l *layers) area(fill color.Color, outline ...point) {
	l.add(func(c draw.Canvas) {
		corners := onCanvas(c, outline)
		if len(corners) > 2 {
			c.FillPolygon(fill, c.ClipPolygonXY(corners))
		}
	})
}

// barOutline goes up one side of a bar that stands on the lower edge, and down the other.
func barOutline(left, right, top float64) []point {
	return []point{{left, 0}, {left, top}, {right, top}, {right, 0}}
}

// band fills the space between two curves.
func (l *layers) band(fill color.Color, lower, upper []point) {
	back := slices.Clone(upper)
	slices.Reverse(back)
	l.area(fill, slices.Concat(lower, back)...)
}

// What stands in a strip starts at stripFloor of its height, and takes at most stripRoom.
const (
	stripFloor = 0.08
	stripRoom  = 0.8
)

// bins are of equal width, between two positions.
type bins struct {
	left   float64
	right  float64
	counts []float64
}

func (b bins) edge(i int) float64 {
	return b.left + (b.right-b.left)*float64(i)/float64(len(b.counts))
}

// histogram draws bars in a strip, whose room is filled by a count of top.
func (l *layers) histogram(fill color.Color, names strips, strip int, b bins, top float64) {
	floor := names.at(strip, stripFloor)
	outline := []point{{b.left, floor}}
	for i, count := range b.counts {
		y := names.at(strip, stripFloor+stripRoom*count/top)
		outline = append(outline, point{b.edge(i), y}, point{b.edge(i + 1), y})
	}
	outline = append(outline, point{b.right, floor})

	l.horizontal(floor, gridLine)
	l.area(fill, outline...)
}

func (l *layers) dot(fill color.Color, at point, radius vg.Length) {
	l.add(func(c draw.Canvas) {
		if at.x >= 0 && at.x <= 1 && at.y >= 0 && at.y <= 1 {
			c.DrawGlyph(draw.GlyphStyle{Color: fill, Radius: radius, Shape: draw.CircleGlyph{}}, at.on(c))
		}
	})
}

// The radii of the dot that marks an estimate, and of the hole in one that is in doubt.
const (
	markRadius vg.Length = 3
	holeRadius vg.Length = 1.9
)

func (l *layers) hollowDot(outline color.Color, at point) {
	l.dot(outline, at, markRadius)
	l.dot(color.White, at, holeRadius)
}

// place returns the position of a point of the data.
func (p *panel) place(at results.Point) point {
	return p.at(at.X, at.Y)
}

func (p *panel) at(x, y float64) point {
	return point{p.x.at(x), p.y.at(y)}
}

// curve draws a line through points of the data.
func (p *panel) curve(style draw.LineStyle, data []results.Point) {
	placed := make([]point, len(data))
	for i, at := range data {
		placed[i] = p.place(at)
	}
	p.line(style, placed...)
}

// dots draws one at each point of the data.
func (p *panel) dots(fill color.Color, data []results.Point, radius vg.Length) {
	for _, at := range data {
		p.dot(fill, p.place(at), radius)
	}
}

// trialLines draws the first trial's line strongly, over thinner grey ones for the others.
func (p *panel) trialLines(lines [][]results.Point, first draw.LineStyle) {
	for k := len(lines) - 1; k > 0; k-- {
		p.curve(solid(faded(muted, 0x70), 0.7*first.Width), lines[k])
	}
	if len(lines) > 0 {
		p.curve(first, lines[0])
	}
}

// stripNote writes beside a strip.
func (p *panel) stripNote(names strips, strip int, words string) {
	p.beside(names.middle(strip), words, lettering(regular, noteSize, ink))
	p.words = append(p.words, strings.TrimSuffix(names[strip]+": "+words, ": "))
}

// colouredNote writes beside the panel, at a height.
func (p *panel) colouredNote(y float64, words string, c color.Color) {
	p.beside(y, words, lettering(medium, noteSize, c))
	p.words = append(p.words, words)
}

// caption writes small, just above and to the right of a point.
func (l *layers) caption(at point, words string) {
	l.add(func(c draw.Canvas) {
		if !at.missing() {
			c.FillText(lettering(regular, smallSize, muted), at.on(c).Add(vg.Point{X: 2, Y: 1}), words)
		}
	})
}

// noteGap is between a panel and its notes. They may reach as far into the sheet's margin.
const noteGap vg.Length = 8

func (p *panel) beside(y float64, words string, style text.Style) {
	style.YAlign = draw.YCenter
	p.add(func(c draw.Canvas) {
		c.FillText(fitted(style, words, p.noteRoom), vg.Point{X: c.Max.X + p.barRoom + noteGap, Y: c.Y(y)}, words)
	})
}
