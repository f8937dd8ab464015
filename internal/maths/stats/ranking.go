package stats

import (
	"math"
	"slices"
	"sort"
)

// Ranking is the bins of a Sketch in order, from one end, with their running totals.
// Any number of quantiles can be read from it without passing over it again.
type Ranking struct {
	cells Cells
	// massBefore and countBefore sum the cells before each, and last of all every cell.
	// They start at the ranking's own end, which keeps the mass of a far tail accurate.
	massBefore  []float64
	countBefore []float64
	// thinned is the memory in which Thin works.
	thinned Cells
}

// SketchReader makes the rankings of sketches. It remembers the last, so quantiles that share one should be read
// together. The zero value is ready for use.
type SketchReader struct {
	sketch  *Sketch
	version int
	// rising starts at the least value.
	rising Ranking
	// falling starts at the greatest, negated. It is empty until it is needed.
	falling Ranking
}

// Read returns the ranking of a sketch's values x, or else of −x. It is valid until another sketch is read.
// An infinite draw becomes the farthest finite number.
func (reader *SketchReader) Read(s *Sketch, negated bool) *Ranking {
	if reader.sketch != s || reader.version != s.version {
		reader.load(s)
	}
	if !negated {
		return &reader.rising
	}

	falling := &reader.falling
	if len(falling.cells) == 0 {
		for _, c := range slices.Backward(reader.rising.cells) {
			falling.cells = append(falling.cells, Cell{Low: -c.High, High: -c.Low, Mass: c.Mass, Count: c.Count})
		}
		falling.accumulate()
	}
	return falling
}

func (reader *SketchReader) load(s *Sketch) {
	reader.sketch = s
	reader.version = s.version
	reader.falling.cells = reader.falling.cells[:0]

	cells := s.appendBins(reader.rising.cells[:0])
	if len(cells) > 0 {
		cells[0].makeFinite()
		cells[len(cells)-1].makeFinite()
	}
	reader.rising.cells = cells
	reader.rising.accumulate()
}

func (c *Cell) makeFinite() {
	c.Low = max(-math.MaxFloat64, min(c.Low, math.MaxFloat64))
	c.High = max(-math.MaxFloat64, min(c.High, math.MaxFloat64))
}

// accumulate fills the running totals.
func (r *Ranking) accumulate() {
	length := len(r.cells) + 1
	masses := slices.Grow(r.massBefore[:0], length)[:length]
	counts := slices.Grow(r.countBefore[:0], length)[:length]

	var mass, count float64
	for i, c := range r.cells {
		masses[i] = mass
		counts[i] = count
		mass += c.Mass
		count += c.Count
	}
	masses[length-1] = mass
	counts[length-1] = count

	r.massBefore = masses
	r.countBefore = counts
}

// Count returns the number of its draws.
func (r *Ranking) Count() float64 { return r.countBefore[len(r.cells)] }

// mass returns that of all its draws.
func (r *Ranking) mass() float64 { return r.massBefore[len(r.cells)] }

// CountUpTo returns the number of the draws that are at most one of the sketch's anchors. No bin straddles those.
func (r *Ranking) CountUpTo(anchor float64) float64 {
	firstAbove := sort.Search(len(r.cells), func(i int) bool { return r.cells[i].Low > anchor })
	return r.countBefore[firstAbove]
}

// cellAtMass returns the cell in which the running mass reaches an amount, or else the last.
func (r *Ranking) cellAtMass(mass float64) int { return cellAt(r.massBefore, mass) }

// cellAtRank is the same for the running count.
func (r *Ranking) cellAtRank(rank float64) int { return cellAt(r.countBefore, rank) }

func cellAt(totalBefore []float64, amount float64) int {
	i, _ := slices.BinarySearch(totalBefore[1:], amount)
	return min(i, len(totalBefore)-2)
}

// DrawsWorth returns the number of draws that make up a share of the whole mass, among those near a level of it.
// Without weights that is just the share of all the draws.
func (r *Ranking) DrawsWorth(share, level float64) float64 {
	if len(r.cells) == 0 || !(share > 0) {
		return 0
	}

	offset := float64(2 * share)
	first := r.cellAtMass((level - offset) * r.mass())
	last := r.cellAtMass((level + offset) * r.mass())
	near := r.joined(first, last+1)
	return share * r.mass() / near.Mass * near.Count
}

// joined returns one cell for those from first to just before end.
func (r *Ranking) joined(first, end int) Cell {
	if end == first+1 {
		return r.cells[first]
	}
	return Cell{
		Low:   r.cells[first].Low,
		High:  r.cells[end-1].High,
		Mass:  r.massBefore[end] - r.massBefore[first],
		Count: r.countBefore[end] - r.countBefore[first],
	}
}
