package stats

import "math"

// Focus inverts the cells of many samples quickly, at levels near one value. It gives what the cells themselves would, but for rounding.
type Focus struct {
	all Cells
	// near has only the cells that reach into a range around the value. They serve for the levels from lowest to highest.
	near            Cells
	lowest, highest float64
	// passed is the mass of the cells that lie wholly below that range.
	passed float64
}

// FocusOn returns one for the levels within about a reach of the mass up to x.
func (cells Cells) FocusOn(x, reach float64) Focus {
	f := Focus{all: cells}
	if cells.apart() { // they are quick to invert as they are
		return f
	}
	density := 0.0
	for _, c := range cells {
		if c.Low <= x && x <= c.High && c.Low < c.High {
			density += c.Mass / (c.High - c.Low)
		}
	}
	width := reach / density
	if !(width < math.MaxFloat64) {
		return f
	}
	low, high := x-width, x+width
	for _, c := range cells {
		if c.High < low {
			f.passed += c.Mass
		} else if c.Low <= high {
			f.near = append(f.near, c)
		}
	}
	upToLow, _ := f.near.UpTo(low)
	upToHigh, _ := f.near.UpTo(high)
	f.lowest, f.highest = f.passed+upToLow, f.passed+upToHigh
	return f
}

// Invert is that of the cells.
func (f Focus) Invert(level float64) (x float64, reached bool) {
	if f.lowest < level && level < f.highest {
		return f.near.Invert(level - f.passed)
	}
	return f.all.Invert(level)
}
