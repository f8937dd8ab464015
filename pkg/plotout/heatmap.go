package plotout

import (
	"image"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/mcrun/mcrun/pkg/results"
)

// This file draws heat maps. In every format the cells are one picture, at the resolution of a PNG figure: so a file's
// size does not grow with their number, and no viewer shows seams between them.

// noCell is the index for a pixel that lies outside the grid.
const noCell = -1

// heatMap draws one in the colours of the panel's bar.
func (p *panel) heatMap(grid *results.HeatMap) {
	p.add(func(c draw.Canvas) {
		size := pixelsOf(c.Rectangle)
		columns := cellsOfPixels(p.x, grid.XEdges, size.X)
		rows := cellsOfPixels(p.y, grid.YEdges, size.Y)
		slices.Reverse(rows) // a picture starts at the top

		picture := image.NewNRGBA(image.Rectangle{Max: size})
		for y, row := range rows {
			for x, column := range columns {
				picture.SetNRGBA(x, y, p.cellColour(grid, row, column))
			}
		}
		c.DrawImage(c.Rectangle, picture)
	})
}

// cellColour is transparent where there is no cell, or the cell has no value.
func (p *panel) cellColour(grid *results.HeatMap, row, column int) color.NRGBA {
	exists := row != noCell && column != noCell && row < len(grid.Values) && column < len(grid.Values[row])
	if !exists || !grid.Values[row][column].Known() {
		return color.NRGBA{}
	}
	return p.colours.of(grid.Values[row][column].Float64())
}

// cellsOfPixels returns, for each of so many pixels along an axis, the cell in which its centre lies.
func cellsOfPixels(a axis, edges []float64, pixels int) []int {
	cells := slices.Repeat([]int{noCell}, pixels)
	for cell := range len(edges) - 1 {
		start := a.at(edges[cell])
		end := a.at(edges[cell+1])
		if math.IsNaN(start + end) {
			continue
		}
		for pixel := pixelsBefore(min(start, end), pixels); pixel < pixelsBefore(max(start, end), pixels); pixel++ {
			cells[pixel] = cell
		}
	}
	return cells
}

// pixelsBefore counts those of so many whose centres lie before a position.
func pixelsBefore(position float64, pixels int) int {
	return max(0, min(pixels, int(math.Round(position*float64(pixels)))))
}

// pixelCentre is the position of one of so many, from 0 to 1.
func pixelCentre(pixel, pixels int) float64 {
	return (float64(pixel) + 0.5) / float64(pixels)
}

// pixelsOf returns the size of the picture that fills a rectangle.
func pixelsOf(r vg.Rectangle) image.Point {
	count := func(length vg.Length) int { return max(1, int(math.Round(length.Dots(dotsPerInch)))) }
	return image.Point{X: count(r.Size().X), Y: count(r.Size().Y)}
}
