package stats

import (
	"math"
	"sync"
)

// This file finds a quantile of some Cells.

// Invert returns the least x up to which the mass reaches a level. If it never does, x is the greatest draw.
func (cells Cells) Invert(level float64) (x float64, reached bool) {
	if cells.areInOrder() {
		return cells.invertInOrder(level)
	}
	return cells.invertOverlapping(level)
}

// areInOrder reports whether there are cells, and each lies above the one before, as those of one sample do.
func (cells Cells) areInOrder() bool {
	for i := 1; i < len(cells); i++ {
		if cells[i].Low <= cells[i-1].High {
			return false
		}
	}
	return len(cells) > 0
}

func (cells Cells) invertInOrder(level float64) (x float64, reached bool) {
	massBefore := 0.0
	for _, c := range cells {
		if massBefore+c.Mass < level {
			massBefore += c.Mass
			continue
		}
		return c.valueAtRank(float64((level - massBefore) / c.Mass * c.Count)), true
	}
	return cells[len(cells)-1].High, false
}

// valueAtRank is the value up to which the cell has so many draws. The first is at its low end, the last at its high.
func (c Cell) valueAtRank(rank float64) float64 {
	switch {
	case !(rank > 1) || c.Low == c.High:
		return c.Low
	case rank >= c.Count-1:
		return c.High
	}
	x := between(c.Low, c.High, (rank-1)/(c.Count-2))
	return max(c.Low, min(c.High, x))
}

// spareCells has the memory in which invertOverlapping works. Pooling a curve calls it tens of thousands of times.
var spareCells = sync.Pool{New: func() any { return new(Cells) }}

// invertOverlapping closes in on the answer as quickselect does. It takes the end of some cell as a pivot, keeps the
// side on which the level is reached, and drops the cells that lie wholly outside. So its time is linear.
func (cells Cells) invertOverlapping(level float64) (x float64, reached bool) {
	spare := spareCells.Get().(*Cells)
	defer spareCells.Put(spare)
	*spare = append((*spare)[:0], cells...)

	b := bracket{open: *spare, low: math.Inf(-1), high: math.Inf(1)}
	for turn := uint64(1); ; turn++ {
		pivot, found := b.pivot(turn)
		if !found {
			break
		}
		b.narrow(pivot, level)
	}
	if math.IsInf(b.high, 1) {
		return b.low, false
	}

	// The cells that are left span the whole bracket, so the mass rises evenly across it. But next to an atom, the
	// law is taken to have nothing there.
	openMass, _ := b.open.Below(b.high)
	massBelowHigh := b.droppedMass + openMass
	if massBelowHigh > level && len(b.open) > 0 && cells.Atom(b.low) == 0 && cells.Atom(b.high) == 0 {
		share := (level - b.massAtLow) / (massBelowHigh - b.massAtLow)
		return min(b.high, between(b.low, b.high, share)), true
	}
	return b.high, true
}

// bracket is a range in which the mass reaches some level: not yet at low, but at high.
type bracket struct {
	low       float64
	high      float64
	massAtLow float64
	// open has the cells that reach into the range.
	open Cells
	// droppedMass is that of the cells which lie wholly below it.
	droppedMass float64
}

// goldenStep is 2⁶⁴ over the golden ratio, whose multiples are evenly spread.
const goldenStep = 0x9E3779B97F4A7C15

// pivot returns an end of a cell that lies strictly within the range.
// It starts to look at a place that depends on the turn, so that no order of the cells is slow.
func (b *bracket) pivot(turn uint64) (end float64, found bool) {
	start := int(turn * goldenStep >> 33)
	for i := range b.open {
		c := b.open[(start+i)%len(b.open)]
		if c.Low > b.low {
			return c.Low, true
		}
		if c.High < b.high {
			return c.High, true
		}
	}
	return 0, false
}

// narrow moves one end of the range to the pivot.
func (b *bracket) narrow(pivot, level float64) {
	openMass, _ := b.open.UpTo(pivot)
	mass := b.droppedMass + openMass
	if mass >= level {
		b.high = pivot
	} else {
		b.low = pivot
		b.massAtLow = mass
	}

	stillOpen := b.open[:0]
	for _, c := range b.open {
		if c.High <= b.low {
			b.droppedMass += c.Mass
		} else if c.Low < b.high {
			stillOpen = append(stillOpen, c)
		}
	}
	b.open = stillOpen
}
