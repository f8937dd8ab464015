package plotout

import (
	"cmp"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot/vg/draw"
)

// mark is a value with its interval, at one place along a curve. A hollow one is in doubt.
type mark struct {
	x, y, low, high float64
	hollow          bool
}

// curve is one method's marks, in ascending order.
type curve struct {
	name   string
	colour color.NRGBA
	marks  []mark
	zeros  []float64 // where it is 0, which a logarithmic axis has no place for
}

// span returns the extents of the curves. For a logarithmic axis, what is not positive is dropped from them.
func span(curves []curve, logY bool) (x, y extent) {
	for i := range curves {
		for k := range curves[i].marks {
			m := &curves[i].marks[k]
			if logY && !(m.y > 0) {
				if m.y == 0 {
					curves[i].zeros = append(curves[i].zeros, m.x)
				}
				m.y, m.low, m.high = math.NaN(), math.NaN(), math.NaN()
			} else if logY {
				m.low = max(m.low, m.y/3)
			}
			x.include(m.x)
			y.include(m.y, m.low, m.high)
		}
	}
	return x, y
}

// curves draws them, and names each beside the panel, near its end.
func (p *panel) curves(curves []curve) {
	type name struct {
		curve
		y float64
	}
	var names []name
	for _, c := range curves {
		var points []point
		end := math.NaN()
		for _, m := range c.marks {
			at := point{p.x.at(m.x), p.y.at(m.y)}
			p.line(draw.LineStyle{Color: c.colour, Width: 1}, point{at.x, p.y.at(m.low)}, point{at.x, p.y.at(m.high)})
			if points = append(points, at); !at.missing() {
				end = at.y
			}
		}
		p.line(draw.LineStyle{Color: c.colour, Width: 1.5}, points...)
		for k, at := range points {
			if c.marks[k].hollow {
				p.hollowDot(c.colour, at)
			} else {
				p.dot(c.colour, at, 3)
			}
		}
		for _, x := range c.zeros {
			p.hollowDot(c.colour, point{p.x.at(x), 0})
		}
		if !math.IsNaN(end) {
			names = append(names, name{c, max(0, min(end, 1))})
		}
	}
	slices.SortStableFunc(names, func(a, b name) int { return cmp.Compare(a.y, b.y) })
	gap := min(0.055, 1/float64(len(names)))
	for i := 1; i < len(names); i++ {
		names[i].y = max(names[i].y, names[i-1].y+gap)
	}
	for i, top := len(names)-1, 1.0; i >= 0; i, top = i-1, min(top, names[i].y)-gap {
		p.colouredNote(min(names[i].y, top), names[i].name, names[i].colour)
	}
}
