package plotout

import (
	"fmt"
	"image/color"
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Sizes are in points. At this resolution a figure is twice as fine as the page that shows it.
const (
	dotsPerInch           = 192
	sheetWidth  vg.Length = 600
	margin      vg.Length = 12
	titleHeight vg.Length = 28
	axisHeight  vg.Length = 44
	// maxHeight squeezes a figure of very many methods.
	maxHeight vg.Length = 2400
)

// sheet is a grid of panels under a title.
type sheet struct {
	panels      []*panel
	columns     int
	panelHeight vg.Length
	// split, if set, is the share of the width that the first of two columns takes.
	split vg.Length
}

// panel is one pair of axes with what is drawn between them.
type panel struct {
	title       string
	titleColour color.Color
	x, y        axis
	lanes       bool      // y has names, not numbers
	notes       vg.Length // room to the right of the data
	layers
	words []string // of those notes
}

// describe says in words what is written on the sheet.
func (s sheet) describe() string {
	var axes, words []string
	for _, p := range s.panels {
		own := p.x.title
		if strings.TrimSpace(p.y.title) != "" {
			own = p.y.title + " against " + own
		}
		if len(axes) < 2 && !slices.Contains(axes, own) && p.y.title != " " {
			axes = append(axes, own)
		}
		if p.title != "" {
			words = append(words, p.title)
		}
		words = append(words, p.words...)
	}
	return strings.Join(strings.Fields(strings.TrimSuffix("It plots "+strings.Join(axes, ", and ")+". "+strings.Join(words, "; "), ". ")+"."), " ")
}

// lanePanel returns a sheet of one panel with a lane for each name.
func lanePanel(x axis, names lanes, laneHeight, notes vg.Length) (sheet, *panel) {
	p := &panel{x: x, y: names.axis(), lanes: true, notes: notes}
	return sheet{panels: []*panel{p}, columns: 1, panelHeight: axisHeight + laneHeight*vg.Length(len(names))}, p
}

// addLanePanel adds a panel with the same lanes to the right of a lanePanel, and moves the notes beyond it.
func (s *sheet) addLanePanel(x axis, split vg.Length) *panel {
	first := s.panels[0]
	second := &panel{x: x, lanes: true, notes: first.notes}
	s.panels, s.columns, s.split, first.notes = append(s.panels, second), 2, split, 0
	return second
}

// gridColumns suits that many small panels.
func gridColumns(panels int) int {
	if panels == 4 {
		return 2
	}
	return min(panels, 3)
}

func (s sheet) rows() int { return (len(s.panels) + s.columns - 1) / s.columns }

func (s sheet) height() vg.Length {
	return min(maxHeight, 2*margin+titleHeight+s.panelHeight*vg.Length(s.rows()))
}

func (s sheet) drawOn(whole draw.Canvas, title string) (err error) {
	defer func() { // gonum/plot reports its faults by panicking
		if recovered := recover(); recovered != nil {
			err = fmt.Errorf("cannot draw the figure %q: %v", title, recovered)
		}
	}()
	canvas := draw.Crop(whole, margin, -margin, margin, -margin)

	shown := shorten(title, 85)
	heading := fitted(lettering(medium, 13, ink), shown, canvas.Size().X)
	heading.YAlign = draw.YTop
	canvas.FillText(heading, vg.Point{X: canvas.Min.X, Y: canvas.Max.Y}, shown)
	canvas.Max.Y -= titleHeight

	tiles := draw.Tiles{Cols: s.columns, Rows: s.rows(), PadX: 14, PadY: 10}
	for i, p := range s.panels {
		tile := tiles.At(canvas, i%s.columns, i/s.columns)
		if shift := (s.split - 0.5) * canvas.Size().X; s.split > 0 && i == 0 {
			tile.Max.X += shift
		} else if s.split > 0 {
			tile.Min.X += shift
		}
		tile = draw.Crop(tile, 0, -p.notes, 0, 0)
		p.plot(tile.Size()).Draw(tile)
	}
	return nil
}

func (p *panel) plot(room vg.Point) *plot.Plot {
	plt := plot.New()
	plt.BackgroundColor = nil
	plt.Title.Text, plt.Title.Padding = p.title, 5
	restyle(&plt.Title.TextStyle, medium, 10.5, p.titleColour)
	p.x.apply(&plt.X)
	p.y.apply(&plt.Y)
	plt.Title.TextStyle = fitted(plt.Title.TextStyle, p.title, room.X)
	plt.X.Label.TextStyle = fitted(plt.X.Label.TextStyle, p.x.title, room.X)
	plt.Y.Label.TextStyle = fitted(plt.Y.Label.TextStyle, p.y.title, room.Y)
	var grid layers
	for _, tick := range p.x.ticks {
		grid.vertical(tick.Value, gridLine)
	}
	if p.lanes {
		plt.Y.Color, plt.Y.Tick.Length, plt.Y.Padding = color.Transparent, 0, 6
		restyle(&plt.Y.Tick.Label, medium, 10.5, ink)
	} else {
		for _, tick := range p.y.ticks {
			grid.horizontal(tick.Value, gridLine)
		}
	}
	plt.Add(grid, p.layers)
	return plt
}

func (a axis) apply(to *plot.Axis) {
	to.Min, to.Max, to.Padding = 0, 1, 0
	to.Color, to.Tick.Color, to.Tick.Length, to.Tick.Marker = muted, muted, 3, plot.ConstantTicks(a.ticks)
	to.Label.Text, to.Label.Padding = a.title, 4
	restyle(&to.Label.TextStyle, regular, 10, ink)
	restyle(&to.Tick.Label, regular, 9.5, muted)
}
