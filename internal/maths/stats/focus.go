package stats

import "math"

// Focus inverts the cells of many samples quickly, at levels near one value. The interval of a quantile asks for many
// such levels, and few of the cells matter to any of them. It gives what the cells themselves would, but for rounding.
type Focus struct {
	all Cells
	// near has only the cells that reach into a range around the value.
	near Cells
	// massBelow is that of the cells which lie wholly below that range.
	massBelow float64
	// The near cells serve for the levels from lowest to highest.
	lowest  float64
	highest float64
}

// FocusOn returns one for the levels that are within about an offset of the mass up to x.
func (cells Cells) FocusOn(x, offset float64) Focus {
	f := Focus{all: cells}
	if cells.areInOrder() {
		return f // they are quick to invert as they are
	}

	width := offset / cells.densityAt(x)
	if !(width < math.MaxFloat64) {
		return f
	}

	low := x - width
	high := x + width
	for _, c := range cells {
		if c.High < low {
			f.massBelow += c.Mass
		} else if c.Low <= high {
			f.near = append(f.near, c)
		}
	}

	upToLow, _ := f.near.UpTo(low)
	upToHigh, _ := f.near.UpTo(high)
	f.lowest = f.massBelow + upToLow
	f.highest = f.massBelow + upToHigh
	return f
}

// densityAt is the mass for each unit of length at x, without any atom.
func (cells Cells) densityAt(x float64) float64 {
	density := 0.0
	for _, c := range cells {
		if c.Low <= x && x <= c.High && c.Low < c.High {
			density += c.Mass / (c.High - c.Low)
		}
	}
	return density
}

// Invert is Cells.Invert.
func (f Focus) Invert(level float64) (x float64, reached bool) {
	if f.lowest < level && level < f.highest {
		return f.near.Invert(level - f.massBelow)
	}
	return f.all.Invert(level)
}
