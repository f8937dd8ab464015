package plotout

import (
	"cmp"
	"image/color"
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/study/verdict"
	"github.com/mcrun/mcrun/pkg/results"
)

// This file draws a figure of the rows against n or a swept name, with a named curve for each method.

// mark is a value with its interval, at one place along a curve.
type mark struct {
	x    float64
	y    float64
	low  float64
	high float64
	// hollow says that it is in doubt.
	hollow bool
}

// bareMark has no interval.
func bareMark(x, y float64) mark {
	return mark{x: x, y: y, low: math.NaN(), high: math.NaN()}
}

// measuredMark shows a figure of a row with two standard errors each way.
func measuredMark(row *results.Row, x float64, value, stdError results.Number) mark {
	y := value.Float64()
	reach := 2 * stdError.Float64()
	return mark{x: x, y: y, low: y - reach, high: y + reach, hollow: verdict.IsDoubted(row)}
}

// curve is one method's marks, in ascending order.
type curve struct {
	name   string
	colour color.NRGBA
	marks  []mark
	// zeros has the places where it is 0, which a logarithmic axis has no place for.
	zeros []float64
}

// fitToLogAxis blanks the marks that are not positive, and cuts each interval off at a third of its value.
func fitToLogAxis(curves []curve) {
	for i := range curves {
		c := &curves[i]
		for k := range c.marks {
			m := &c.marks[k]
			if m.y > 0 {
				m.low = max(m.low, m.y/3)
				continue
			}
			if m.y == 0 {
				c.zeros = append(c.zeros, m.x)
			}
			m.y = math.NaN()
			m.low = math.NaN()
			m.high = math.NaN()
		}
	}
}

func extentsOfCurves(curves []curve) (x, y extent) {
	for _, c := range curves {
		for _, m := range c.marks {
			x.include(m.x)
			y.include(m.y, m.low, m.high)
		}
	}
	return x, y
}

// curveName stands beside the panel, at a height.
type curveName struct {
	text   string
	colour color.NRGBA
	y      float64
}

// curves draws them, and names each beside the panel, near its end.
func (p *panel) curves(curves []curve) {
	var names []curveName
	for _, c := range curves {
		end := p.markedCurve(c)
		if !math.IsNaN(end) {
			names = append(names, curveName{text: c.name, colour: c.colour, y: max(0, min(end, 1))})
		}
	}
	p.curveNames(names)
}

// markedCurve draws one, and returns the height of its last mark, or NaN if it has none.
func (p *panel) markedCurve(c curve) (end float64) {
	end = math.NaN()
	var points []point
	for _, m := range c.marks {
		p.line(solid(c.colour, 1), p.at(m.x, m.low), p.at(m.x, m.high))
		at := p.at(m.x, m.y)
		points = append(points, at)
		if !at.missing() {
			end = at.y
		}
	}
	p.line(solid(c.colour, mainWidth), points...)

	for k, at := range points {
		if c.marks[k].hollow {
			p.hollowDot(c.colour, at)
		} else {
			p.dot(c.colour, at, markRadius)
		}
	}
	for _, x := range c.zeros {
		p.hollowDot(c.colour, point{p.x.at(x), 0})
	}
	return end
}

// curveNames pushes the names up until none overlaps the one below, and then down until the top one is on the panel.
func (p *panel) curveNames(names []curveName) {
	const lineHeight = 0.055
	gap := min(lineHeight, 1/float64(len(names)))

	slices.SortStableFunc(names, func(a, b curveName) int { return cmp.Compare(a.y, b.y) })
	for i := 1; i < len(names); i++ {
		names[i].y = max(names[i].y, names[i-1].y+gap)
	}

	ceiling := 1.0
	for _, name := range slices.Backward(names) {
		y := min(name.y, ceiling)
		p.colouredNote(y, name.text, name.colour)
		ceiling = y - gap
	}
}
