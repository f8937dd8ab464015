package stats

import (
	"cmp"
	"math"
	"slices"
	"sync"
)

// Cell stands for some weighted draws that lie next to one another. One is at each end, and the others are taken to be spread evenly between.
type Cell struct{ Low, High, Mass, Count float64 }

// Cells outline a law. Those of several samples may overlap.
type Cells []Cell

// share is the part of its draws that are at most x.
func (c Cell) share(x float64) float64 {
	switch {
	case x >= c.High:
		return 1
	case x < c.Low:
		return 0
	}
	return (1 + float64((c.Count-2)*((half(x)-half(c.Low))/(half(c.High)-half(c.Low))))) / c.Count
}

// half keeps a difference from overflowing.
func half(x float64) float64 { return float64(x / 2) }

// Times returns a copy with all masses multiplied.
func (cells Cells) Times(factor float64) Cells {
	scaled := slices.Clone(cells)
	for i := range scaled {
		scaled[i].Mass *= factor
	}
	return scaled
}

// UpTo returns the mass and the number of the draws that are at most x.
func (cells Cells) UpTo(x float64) (mass, count float64) {
	for _, c := range cells {
		if x >= c.Low {
			share := c.share(x)
			mass, count = math.FMA(share, c.Mass, mass), math.FMA(share, c.Count, count)
		}
	}
	return mass, count
}

// Below is UpTo for those that are less than x.
func (cells Cells) Below(x float64) (mass, count float64) {
	return cells.UpTo(math.Nextafter(x, math.Inf(-1)))
}

// Atom returns the mass at x, if several draws are known to have exactly that value, and otherwise 0.
func (cells Cells) Atom(x float64) float64 {
	var mass, count float64
	for _, c := range cells {
		if c.Low == x && c.High == x {
			mass, count = mass+c.Mass, count+c.Count
		}
	}
	if count < 2 {
		return 0
	}
	return mass
}

// Around returns the nearest ends of cells on either side of x, or x itself where there is none.
func (cells Cells) Around(x float64) (before, after float64) {
	before, after = x, x
	for _, c := range cells {
		for _, end := range [...]float64{c.Low, c.High} {
			if end < x && (before == x || end > before) {
				before = end
			} else if end > x && (after == x || end < after) {
				after = end
			}
		}
	}
	return before, after
}

// LongestGap returns the length of the longest stretch between two values that no cell reaches into.
func (cells Cells) LongestGap(from, to float64) (longest float64) {
	var within Cells
	for _, c := range cells {
		if c.High >= from && c.Low <= to {
			within = append(within, c)
		}
	}
	slices.SortFunc(within, func(a, b Cell) int { return cmp.Compare(a.Low, b.Low) })
	covered := from
	for _, c := range within {
		longest = max(longest, c.Low-covered)
		covered = max(covered, c.High)
	}
	return max(longest, to-covered)
}

// Area is the integral of the mass up to x, as x goes from a to b.
func (cells Cells) Area(a, b float64) float64 {
	if b < a {
		return -cells.Area(b, a)
	}
	area := 0.0
	for _, c := range cells {
		whole := max(0, b-max(a, c.High))
		if from, to := max(a, c.Low), min(b, c.High); from < to {
			whole += float64((to - from) * c.share(half(from)+half(to)))
		}
		area = math.FMA(whole, c.Mass, area)
	}
	return area
}

// spareCells has the memory in which Invert works. Pooling a curve calls it tens of thousands of times.
var spareCells = sync.Pool{New: func() any { return new(Cells) }}

// Invert returns the least x up to which the mass reaches a level. If it never does, x is the greatest draw.
// It halves the cells that matter at each step, as quickselect does, so its time is linear in their number.
func (cells Cells) Invert(level float64) (x float64, reached bool) {
	if cells.apart() {
		return cells.invertInOrder(level)
	}
	spare := spareCells.Get().(*Cells)
	defer spareCells.Put(spare)
	*spare = append((*spare)[:0], cells...)
	open, settled := *spare, 0.0
	low, high, massAtLow := math.Inf(-1), math.Inf(1), 0.0
	for turn := uint64(1); ; turn++ {
		pivot, found := open.endWithin(low, high, turn)
		if !found {
			break
		}
		if mass, _ := open.UpTo(pivot); settled+mass >= level {
			high = pivot
		} else {
			low, massAtLow = pivot, settled+mass
		}
		stillOpen := open[:0]
		for _, c := range open {
			if c.High <= low {
				settled += c.Mass
			} else if c.Low < high {
				stillOpen = append(stillOpen, c)
			}
		}
		open = stillOpen
	}
	if math.IsInf(high, 1) {
		return low, false
	}
	// The cells that are left span the gap. Among atoms, nothing lies within it.
	if mass, _ := open.Below(high); settled+mass > level && len(open) > 0 && cells.Atom(low) == 0 && cells.Atom(high) == 0 {
		share := (level - massAtLow) / (settled + mass - massAtLow)
		return min(high, math.FMA(share, high, float64((1-share)*low))), true
	}
	return high, true
}

// apart reports whether there are cells, and each lies above the one before, as those of one sample do.
func (cells Cells) apart() bool {
	for i := 1; i < len(cells); i++ {
		if cells[i].Low <= cells[i-1].High {
			return false
		}
	}
	return len(cells) > 0
}

// invertInOrder is Invert for cells that are apart.
func (cells Cells) invertInOrder(level float64) (x float64, reached bool) {
	below := 0.0
	for _, c := range cells {
		if below+c.Mass < level {
			below += c.Mass
			continue
		}
		// The first of the cell's draws is at its low end, and the last at its high end.
		rank := float64((level - below) / c.Mass * c.Count)
		switch {
		case !(rank > 1) || c.Low == c.High:
			return c.Low, true
		case rank >= c.Count-1:
			return c.High, true
		}
		share := (rank - 1) / (c.Count - 2)
		return max(c.Low, min(c.High, math.FMA(share, c.High, float64((1-share)*c.Low)))), true
	}
	return cells[len(cells)-1].High, false
}

// endWithin returns an end of a cell strictly between two values. It starts to look at a place that depends on the turn, so that no order of the cells is slow.
func (cells Cells) endWithin(low, high float64, turn uint64) (float64, bool) {
	for i := range cells {
		c := cells[(int(turn*0x9E3779B97F4A7C15>>33)+i)%len(cells)]
		if c.Low > low {
			return c.Low, true
		} else if c.High < high {
			return c.High, true
		}
	}
	return 0, false
}
