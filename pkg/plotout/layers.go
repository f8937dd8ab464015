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
)

// point is a position in a panel, from 0 to 1 each way.
type point struct{ x, y float64 }

func (p point) missing() bool { return math.IsNaN(p.x + p.y) }

func (p point) on(c draw.Canvas) vg.Point { return vg.Point{X: c.X(p.x), Y: c.Y(p.y)} }

// onCanvas converts points, and drops those that are missing.
func onCanvas(c draw.Canvas, points []point) (converted []vg.Point) {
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

// line breaks off at a missing point, for a stroke across it would show values that nothing has found.
func (l *layers) line(style draw.LineStyle, points ...point) {
	*l = append(*l, func(c draw.Canvas) {
		for rest := points; len(rest) > 1; {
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

func (l *layers) vertical(x float64, style draw.LineStyle) { l.line(style, point{x, 0}, point{x, 1}) }

func (l *layers) horizontal(y float64, style draw.LineStyle) { l.line(style, point{0, y}, point{1, y}) }

func (l *layers) area(fill color.Color, outline ...point) {
	*l = append(*l, func(c draw.Canvas) {
		if converted := onCanvas(c, outline); len(converted) > 2 {
			c.FillPolygon(fill, c.ClipPolygonXY(converted))
		}
	})
}

// band fills the space between two curves.
func (l *layers) band(fill color.Color, lower, upper []point) {
	back := slices.Clone(upper)
	slices.Reverse(back)
	l.area(fill, slices.Concat(lower, back)...)
}

// What stands in a lane starts at laneFloor of its height, and takes at most laneRoom.
const laneFloor, laneRoom = 0.08, 0.8

// histogram draws bars of equal width from left to right in a lane, with the tallest at top.
func (l *layers) histogram(fill color.Color, names lanes, lane int, left, right float64, counts []float64, top float64) {
	edge := func(i int) float64 { return left + (right-left)*float64(i)/float64(len(counts)) }
	outline := []point{{left, names.at(lane, laneFloor)}}
	for i, count := range counts {
		y := names.at(lane, laneFloor+laneRoom*count/top)
		outline = append(outline, point{edge(i), y}, point{edge(i + 1), y})
	}
	l.horizontal(names.at(lane, laneFloor), gridLine)
	l.area(fill, append(outline, point{right, names.at(lane, laneFloor)})...)
}

func (l *layers) dot(fill color.Color, at point, radius vg.Length) {
	*l = append(*l, func(c draw.Canvas) {
		if at.x >= 0 && at.x <= 1 && at.y >= 0 && at.y <= 1 {
			c.DrawGlyph(draw.GlyphStyle{Color: fill, Radius: radius, Shape: draw.CircleGlyph{}}, at.on(c))
		}
	})
}

func (l *layers) hollowDot(outline color.Color, at point) {
	l.dot(outline, at, 3)
	l.dot(color.White, at, 1.9)
}

// laneNote writes beside a lane.
func (p *panel) laneNote(names lanes, lane int, text string) {
	p.beside(names.at(lane, 0.5), text, lettering(regular, 9.5, ink))
	p.words = append(p.words, strings.TrimSuffix(names[lane]+": "+text, ": "))
}

// colouredNote writes beside the panel, at a height.
func (p *panel) colouredNote(y float64, text string, c color.Color) {
	p.beside(y, text, lettering(medium, 9.5, c))
	p.words = append(p.words, text)
}

// caption writes small, just above and to the right of a point.
func (l *layers) caption(at point, text string) {
	*l = append(*l, func(c draw.Canvas) {
		if !at.missing() {
			c.FillText(lettering(regular, 8.5, muted), at.on(c).Add(vg.Point{X: 2, Y: 1}), text)
		}
	})
}

// noteGap is between a panel and its notes. They may reach as far into the sheet's margin.
const noteGap vg.Length = 8

func (p *panel) beside(y float64, words string, style text.Style) {
	style.YAlign = draw.YCenter
	p.layers = append(p.layers, func(c draw.Canvas) {
		c.FillText(fitted(style, words, p.notes), vg.Point{X: c.Max.X + noteGap, Y: c.Y(y)}, words)
	})
}
