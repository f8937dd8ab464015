package plotout

import (
	"math"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/mcrun/mcrun/pkg/results"
)

// This file ties the scales of a panel's axes together, so that with an aspect of 1 a circle is round.

// A panel's height is kept between these multiples of its width, by widening an axis. A narrower one would have no room
// for its labels.
const (
	leastProportion    = 0.4
	greatestProportion = 2
)

// halfSpan is half the length of an axis, in the units of its data, or in decades.
func (a axis) halfSpan() float64 {
	return math.Abs(a.high/2 - a.low/2)
}

// fixAspect gives the panel the proportion at which a unit of y is Aspect times as long as a unit of x.
func (p *panel) fixAspect(data results.Panel) {
	proportion := func() float64 { return data.Aspect * (p.y.halfSpan() / p.x.halfSpan()) }
	mayWiden := data.HeatMap == nil && !data.LogX && !data.LogY

	switch {
	case mayWiden && proportion() < leastProportion:
		p.y = p.y.widened(data.Y, leastProportion*p.x.halfSpan()/data.Aspect)
	case mayWiden && proportion() > greatestProportion:
		p.x = p.x.widened(data.X, p.y.halfSpan()/greatestProportion*data.Aspect)
	}
	p.proportion = proportion()
}

// widened returns a linear axis with the same middle.
func (a axis) widened(title string, halfSpan float64) axis {
	middle := a.low/2 + a.high/2
	return linearAxis(title, between(max(middle-halfSpan, -math.MaxFloat64), min(middle+halfSpan, math.MaxFloat64)), 0)
}

// inProportion returns the middle part of a tile, in which the panel's data have their proportion.
func (p *panel) inProportion(tile draw.Canvas) draw.Canvas {
	const (
		// The labels' room changes a little with the tile, so one cut does not quite settle it.
		cuts = 3
		// thinnest keeps a very long row or column in sight.
		thinnest vg.Length = 2
	)
	proportion := vg.Length(p.proportion)
	dataSize := func() vg.Point { return p.plot(tile.Size()).DataCanvas(tile).Size() }
	isTooWide := dataSize().X*proportion > dataSize().Y
	for range cuts {
		data := dataSize()
		if isTooWide {
			spare := data.X - max(thinnest, data.Y/proportion)
			tile = draw.Crop(tile, spare/2, -spare/2, 0, 0)
		} else {
			spare := data.Y - max(thinnest, data.X*proportion)
			tile = draw.Crop(tile, 0, 0, spare/2, -spare/2)
		}
	}
	return tile
}
