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
	layers
	title       string
	titleColour color.Color
	x           axis
	y           axis
	// hasStrips says that y has names, not numbers.
	hasStrips bool
	// noteRoom is to the right of the data, and words has the notes that stand there.
	noteRoom vg.Length
	words    []string
	// colours is the scale of its colour bar, which takes barRoom between the data and the notes.
	colours colourScale
	barRoom vg.Length
	// proportion is the height of its data over their width, or 0 if they fill the room that there is.
	proportion float64
}

// blankTitle takes the room of an axis's title, so that the panels of a row stay equally wide.
const blankTitle = " "

func (s *sheet) add(panels ...*panel) {
	s.panels = append(s.panels, panels...)
}

// describe says in words what is written on the sheet.
func (s *sheet) describe() string {
	const mostAxes = 2
	var axes, words []string
	for _, p := range s.panels {
		own := p.x.title
		if strings.TrimSpace(p.y.title) != "" {
			own = p.y.title + " (vertical) and " + own + " (horizontal)"
		}
		if len(axes) < mostAxes && !slices.Contains(axes, own) && p.y.title != blankTitle {
			axes = append(axes, own)
		}
		if p.title != "" {
			words = append(words, p.title)
		}
		if p.barRoom > 0 {
			words = append(words, p.colours.describe())
		}
		words = append(words, p.words...)
	}

	description := "It plots " + strings.Join(axes, ", and then ") + ". " + strings.Join(words, "; ")
	description = strings.TrimSuffix(description, ". ") + "."
	return strings.Join(strings.Fields(description), " ")
}

// stripSheet returns a sheet of one panel, which has a strip for each name.
func stripSheet(x axis, names strips, stripHeight, noteRoom vg.Length) (sheet, *panel) {
	p := &panel{x: x, y: names.axis(), hasStrips: true, noteRoom: noteRoom}
	return sheet{panels: []*panel{p}, columns: 1, panelHeight: axisHeight + stripHeight*vg.Length(len(names))}, p
}

// addStripPanel adds a panel with the same strips to the right of a stripSheet, and moves the notes beyond it.
func (s *sheet) addStripPanel(x axis, split vg.Length) *panel {
	first := s.panels[0]
	second := &panel{x: x, hasStrips: true, noteRoom: first.noteRoom}
	first.noteRoom = 0

	s.add(second)
	s.columns = 2
	s.split = split
	return second
}

// gridColumns suits that many small panels: three in a row, but four as a square.
func gridColumns(panels int) int {
	if panels == 4 {
		return 2
	}
	return min(panels, 3)
}

func (s *sheet) rows() int {
	return (len(s.panels) + s.columns - 1) / s.columns
}

func (s *sheet) height() vg.Length {
	return min(maxHeight, 2*margin+titleHeight+s.panelHeight*vg.Length(s.rows()))
}

func (s *sheet) drawOn(whole draw.Canvas, title string) (err error) {
	defer func() { // gonum/plot reports its faults by panicking
		recovered := recover()
		if recovered != nil {
			err = fmt.Errorf("cannot draw the figure %q: %v", title, recovered)
		}
	}()
	canvas := draw.Crop(whole, margin, -margin, margin, -margin)

	shown, size := headingOf(title)
	heading := fitted(lettering(medium, size, ink), shown, canvas.Size().X)
	heading.YAlign = draw.YTop
	canvas.FillText(heading, vg.Point{X: canvas.Min.X, Y: canvas.Max.Y}, shown)
	canvas.Max.Y -= titleHeight

	for i, p := range s.panels {
		tile := draw.Crop(s.tile(canvas, i), 0, -p.barRoom-p.noteRoom, 0, 0)
		if p.proportion > 0 {
			tile = p.inProportion(tile)
		}
		p.plot(tile.Size()).Draw(tile)
	}
	return nil
}

// tile returns the part of the canvas for the panel with an index.
func (s *sheet) tile(canvas draw.Canvas, index int) draw.Canvas {
	tiles := draw.Tiles{Cols: s.columns, Rows: s.rows(), PadX: 14, PadY: 10}
	tile := tiles.At(canvas, index%s.columns, index/s.columns)
	if s.split == 0 {
		return tile
	}

	shift := (s.split - 0.5) * canvas.Size().X
	if index == 0 {
		tile.Max.X += shift
	} else {
		tile.Min.X += shift
	}
	return tile
}

// plot hands the panel to gonum. Its titles shrink to fit some room.
func (p *panel) plot(room vg.Point) *plot.Plot {
	plt := plot.New()
	plt.BackgroundColor = nil
	plt.Title.Text = p.title
	plt.Title.Padding = 5
	restyle(&plt.Title.TextStyle, medium, panelTitleSize, p.titleColour)
	p.x.apply(&plt.X)
	p.y.apply(&plt.Y)
	plt.Title.TextStyle = fitted(plt.Title.TextStyle, p.title, room.X)
	plt.X.Label.TextStyle = fitted(plt.X.Label.TextStyle, p.x.title, room.X)
	plt.Y.Label.TextStyle = fitted(plt.Y.Label.TextStyle, p.y.title, room.Y)

	var grid layers
	for _, tick := range p.x.ticks {
		grid.vertical(tick.Value, gridLine)
	}
	if p.hasStrips { // their names stand alone, with no axis
		plt.Y.Color = color.Transparent
		plt.Y.Tick.Length = 0
		plt.Y.Padding = 6
		restyle(&plt.Y.Tick.Label, medium, panelTitleSize, ink)
	} else {
		for _, tick := range p.y.ticks {
			grid.horizontal(tick.Value, gridLine)
		}
	}
	plt.Add(grid, p.layers)
	return plt
}

func (a axis) apply(to *plot.Axis) {
	to.Min = 0
	to.Max = 1
	to.Padding = 0
	to.Color = muted

	to.Tick.Color = muted
	to.Tick.Length = 3
	to.Tick.Marker = plot.ConstantTicks(a.ticks)
	restyle(&to.Tick.Label, regular, noteSize, muted)

	to.Label.Text = a.title
	to.Label.Padding = 4
	restyle(&to.Label.TextStyle, regular, axisTitleSize, ink)
}
