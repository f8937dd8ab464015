package plotout

import (
	"fmt"
	"image"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/pkg/results"
)

// This file shows numbers as colours, and draws the bar that explains them.

// ramp is a scale of colours, given at evenly spaced stops.
type ramp struct {
	stops []color.NRGBA
	// lowest and highest name the colours at its ends.
	lowest  string
	highest string
}

// viridis (van der Walt and Smith) grows evenly in lightness, so it reads alike with any colour vision and in grey.
var viridis = ramp{lowest: "dark violet", highest: "yellow", stops: []color.NRGBA{
	{0x44, 0x01, 0x54, 0xFF}, {0x48, 0x24, 0x75, 0xFF}, {0x41, 0x44, 0x87, 0xFF}, {0x35, 0x5F, 0x8D, 0xFF},
	{0x2A, 0x78, 0x8E, 0xFF}, {0x21, 0x91, 0x8C, 0xFF}, {0x22, 0xA8, 0x84, 0xFF}, {0x44, 0xBF, 0x70, 0xFF},
	{0x7A, 0xD1, 0x51, 0xFF}, {0xBD, 0xDF, 0x26, 0xFF}, {0xFD, 0xE7, 0x25, 0xFF},
}}

// coolToWarm is Moreland's diverging scale. Its middle is grey, and so differs from the white of an empty cell.
var coolToWarm = ramp{lowest: "blue", highest: "red", stops: []color.NRGBA{
	{0x3B, 0x4C, 0xC0, 0xFF}, {0x62, 0x82, 0xEA, 0xFF}, {0x8D, 0xB0, 0xFE, 0xFF}, {0xB8, 0xD0, 0xF9, 0xFF},
	{0xDD, 0xDD, 0xDD, 0xFF}, {0xF5, 0xC4, 0xAD, 0xFF}, {0xF4, 0x9A, 0x7B, 0xFF}, {0xDE, 0x60, 0x4D, 0xFF},
	{0xB4, 0x04, 0x26, 0xFF},
}}

// at interpolates the colour at a position from 0 to 1.
func (r ramp) at(position float64) color.NRGBA {
	if !(position > 0) {
		return r.stops[0]
	}
	last := len(r.stops) - 1
	place := min(position, 1) * float64(last)
	stop := min(int(place), last-1)
	share := place - float64(stop)

	mix := func(from, to uint8) uint8 { return uint8(math.Round((1-share)*float64(from) + share*float64(to))) }
	from, to := r.stops[stop], r.stops[stop+1]
	return color.NRGBA{R: mix(from.R, to.R), G: mix(from.G, to.G), B: mix(from.B, to.B), A: 0xFF}
}

// colourScale is an axis whose positions are colours.
type colourScale struct {
	axis axis
	ramp ramp
	// name is the title without any unit or offset.
	name string
}

// colourScaleOf returns that of a panel with those values. Dots and lines never get the diverging one, whose pale
// middle would all but hide them. Nor does a matrix of two values, for its ends look alike when printed in grey.
func colourScaleOf(data results.Panel, values extent) colourScale {
	title := shorten(data.ColourBar.Title, panelTitleLength)
	if data.HeatMap != nil && !data.ColourBar.Log && !isTwoValued(data.HeatMap, values) {
		return newColourScale(title, values)
	}
	return colourScale{axis: eitherAxis(title, values, data.ColourBar.Log, 0), ramp: viridis, name: title}
}

// isTwoValued reports whether no cell lies between the ends of its scale, as with spins of ±1.
func isTwoValued(grid *results.HeatMap, ends extent) bool {
	isBetween := func(cell results.Number) bool { return cell.Float64() > ends.low && cell.Float64() < ends.high }
	return !slices.ContainsFunc(slices.Concat(grid.Values...), isBetween)
}

// newColourScale covers some values. It diverges from 0 if they reach well to both sides of that, for then their sign
// is the first thing to see.
func newColourScale(title string, values extent) colourScale {
	// With a shorter side than this share of the longer, over a third of the colours would go unused.
	const leastBalance = 0.25
	shorter := min(-values.low, values.high)
	longer := max(-values.low, values.high)
	if shorter > 0 && shorter >= leastBalance*longer {
		return colourScale{axis: linearAxis(title, between(-longer, longer), 0), ramp: coolToWarm, name: title}
	}
	return colourScale{axis: linearAxis(title, values, 0), ramp: viridis, name: title}
}

func (s colourScale) of(value float64) color.NRGBA {
	return s.ramp.at(s.axis.at(value))
}

// describe says in words what the bar shows.
func (s colourScale) describe() string {
	const shownDigits = 3
	write := func(end float64) string {
		if s.axis.log {
			end = math.Pow(10, end)
		}
		return digits.Typeset(digits.Short(end, shownDigits))
	}
	low, high := write(s.axis.low), write(s.axis.high)
	return fmt.Sprintf("colour shows %s, from %s (%s) to %s (%s)", s.name, low, s.ramp.lowest, high, s.ramp.highest)
}

// colourExtentOf covers the numbers that a panel shows as colours.
func colourExtentOf(data results.Panel) (values extent) {
	if data.HeatMap != nil {
		for _, row := range data.HeatMap.Values {
			for _, value := range row {
				values.include(value.Float64())
			}
		}
	}
	for _, layer := range data.Layers {
		values.include(layer.Shades...)
	}
	if values.seen {
		values.include(data.ColourBar.Covers...)
	}
	return values
}

// The parts of a colour bar, from left to right: a gap, the bar, its ticks, their labels, and the title.
const (
	barWidth      vg.Length = 10
	barTickLength vg.Length = 3
	barPadding    vg.Length = 3
)

// shortestBar leaves room for its labels beside a flat panel.
const shortestBar vg.Length = 110

// middleOfDigits centres a number on its tick. YCenter would set it too low.
const middleOfDigits draw.YAlignment = -0.35

// addColourBar gives the panel a scale of colours, and draws that to its right.
func (p *panel) addColourBar(scale colourScale) {
	labels := lettering(regular, noteSize, muted)
	labels.YAlign = middleOfDigits
	var labelWidth vg.Length
	for _, tick := range scale.axis.ticks {
		labelWidth = max(labelWidth, labels.Width(tick.Label))
	}

	title := lettering(regular, axisTitleSize, ink)
	title.Rotation = math.Pi / 2
	title.XAlign = draw.XCenter
	title.YAlign = draw.YTop
	titleOffset := noteGap + barWidth + barTickLength + barPadding + labelWidth + barPadding

	p.colours = scale
	p.barRoom = titleOffset + title.Height(scale.axis.title) + barPadding
	p.add(func(c draw.Canvas) {
		lacking := max(0, shortestBar-c.Size().Y)
		c = draw.Crop(c, 0, 0, -lacking/2, lacking/2)

		left := c.Max.X + noteGap
		right := left + barWidth
		bar := vg.Rectangle{Min: vg.Point{X: left, Y: c.Min.Y}, Max: vg.Point{X: right, Y: c.Max.Y}}
		c.DrawImage(bar, scale.ramp.picture(pixelsOf(bar)))

		for _, tick := range scale.axis.ticks {
			height := c.Y(tick.Value)
			c.StrokeLine2(solid(muted, 0.5), right, height, right+barTickLength, height)
			c.FillText(labels, vg.Point{X: right + barTickLength + barPadding, Y: height}, tick.Label)
		}
		middle := vg.Point{X: c.Max.X + titleOffset, Y: c.Y(0.5)}
		c.FillText(fitted(title, scale.axis.title, c.Size().Y), middle, scale.axis.title)
	})
}

// picture has the whole ramp, from the bottom up.
func (r ramp) picture(size image.Point) image.Image {
	picture := image.NewNRGBA(image.Rectangle{Max: size})
	for y := range size.Y {
		colour := r.at(1 - pixelCentre(y, size.Y))
		for x := range size.X {
			picture.SetNRGBA(x, y, colour)
		}
	}
	return picture
}
