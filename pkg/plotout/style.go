package plotout

import (
	"image/color"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// palette starts with Okabe and Ito's colours and goes on with Paul Tol's muted ones, both made to be told apart with
// any colour vision.
var palette = []color.NRGBA{
	{0xD5, 0x5E, 0x00, 0xFF}, {0x00, 0x72, 0xB2, 0xFF}, {0x00, 0x9E, 0x73, 0xFF}, {0xCC, 0x79, 0xA7, 0xFF},
	{0xE6, 0x9F, 0x00, 0xFF}, {0x56, 0xB4, 0xE9, 0xFF}, {0x33, 0x22, 0x88, 0xFF}, {0x88, 0x22, 0x55, 0xFF},
	{0x99, 0x99, 0x33, 0xFF}, {0x11, 0x77, 0x33, 0xFF}, {0xAA, 0x44, 0x99, 0xFF}, {0x44, 0xAA, 0x99, 0xFF},
}

var (
	ink   = color.NRGBA{R: 0x22, G: 0x22, B: 0x22, A: 0xFF}
	muted = color.NRGBA{R: 0x66, G: 0x66, B: 0x66, A: 0xFF}
	// drawsColour is for draws that belong to no method.
	drawsColour = color.NRGBA{R: 0x7F, G: 0xA8, B: 0xC9, A: 0xFF}
	gridColour  = color.NRGBA{R: 0xE4, G: 0xE4, B: 0xE4, A: 0xFF}

	gridLine = solid(gridColour, 0.5)
	// referenceLine marks one value, such as the exact one, and referenceCurve a function.
	referenceLine  = dashed(ink, 0.8)
	referenceCurve = dashed(ink, 1.1)
)

// The sizes of letters, in points.
const (
	titleSize      vg.Length = 13
	panelTitleSize vg.Length = 10.5
	axisTitleSize  vg.Length = 10
	noteSize       vg.Length = 9.5
	smallSize      vg.Length = 8.5
)

// mainWidth is that of the line which a panel is about.
const mainWidth vg.Length = 1.5

// Opacities, out of 0xFF.
const (
	// bandOpacity lets a line show through its interval.
	bandOpacity = 0x48
	// halfOpacity is for what overlaps its like, or stands behind something else.
	halfOpacity = 0x90
)

// methodColour is the colour of the method with that index, in every figure.
func methodColour(index int) color.NRGBA {
	return palette[index%len(palette)]
}

func faded(c color.NRGBA, opacity uint8) color.NRGBA {
	c.A = opacity
	return c
}

func solid(c color.Color, width vg.Length) draw.LineStyle {
	return draw.LineStyle{Color: c, Width: width}
}

func dashed(c color.Color, width vg.Length) draw.LineStyle {
	return draw.LineStyle{Color: c, Width: width, Dashes: []vg.Length{4, 3}}
}
