package stats

import (
	"math"
	"slices"
	"sort"
)

// Ranking is the bins of a sketch in order, from one end. Any number of quantiles can be read from it without passing over it again.
type Ranking struct {
	cells Cells
	// massBefore and countBefore sum the cells before each, and last of all every cell.
	// They start at the ranking's own end, which keeps the mass of a far tail accurate.
	massBefore, countBefore []float64
	// thinned is the memory in which Thin works.
	thinned Cells
}

// SketchReader ranks sketches. It remembers the last, so quantiles that share one should be read together.
type SketchReader struct {
	sketch  *Sketch
	version int
	// rising starts at the least value. falling starts at the greatest, negated, and is empty until it is needed.
	rising, falling Ranking
}

// Read returns the ranking of a sketch's values x, or else of −x. It is valid until another sketch is read.
// An infinite draw becomes the farthest finite number.
func (reader *SketchReader) Read(s *Sketch, negated bool) *Ranking {
	rising, falling := &reader.rising, &reader.falling
	if reader.sketch != s || reader.version != s.version {
		reader.sketch, reader.version = s, s.version
		rising.cells = s.appendBins(rising.cells[:0])
		falling.cells = falling.cells[:0]
		if last := len(rising.cells) - 1; last >= 0 {
			rising.cells[0].makeFinite()
			rising.cells[last].makeFinite()
		}
		rising.accumulate()
	}
	if !negated {
		return rising
	}
	if len(falling.cells) == 0 {
		for _, c := range slices.Backward(rising.cells) {
			falling.cells = append(falling.cells, Cell{-c.High, -c.Low, c.Mass, c.Count})
		}
		falling.accumulate()
	}
	return falling
}

func (c *Cell) makeFinite() {
	c.Low = max(-math.MaxFloat64, min(c.Low, math.MaxFloat64))
	c.High = max(-math.MaxFloat64, min(c.High, math.MaxFloat64))
}

func (r *Ranking) accumulate() {
	length := len(r.cells) + 1
	masses := slices.Grow(r.massBefore[:0], length)[:length]
	counts := slices.Grow(r.countBefore[:0], length)[:length]
	var mass, count float64
	for i, c := range r.cells {
		masses[i], counts[i] = mass, count
		mass += c.Mass
		count += c.Count
	}
	masses[length-1], counts[length-1] = mass, count
	r.massBefore, r.countBefore = masses, counts
}

// Count returns the number of its draws.
func (r *Ranking) Count() float64 { return r.countBefore[len(r.cells)] }

// CountUpTo returns the number of the draws that are at most one of the sketch's anchors. No bin straddles those.
func (r *Ranking) CountUpTo(anchor float64) float64 {
	return r.countBefore[sort.Search(len(r.cells), func(i int) bool { return r.cells[i].Low > anchor })]
}

// cellAt returns the cell in which the running total reaches an amount, or else the last.
func cellAt(totalBefore []float64, amount float64) int {
	i, _ := slices.BinarySearch(totalBefore[1:], amount)
	return min(i, len(totalBefore)-2)
}

// DrawsWorth returns the number of draws that make up a share of the whole mass, among those near a level of it.
func (r *Ranking) DrawsWorth(share, level float64) float64 {
	if len(r.cells) == 0 || !(share > 0) {
		return 0
	}
	whole := r.massBefore[len(r.cells)]
	reach := float64(2 * share)
	first := cellAt(r.massBefore, (level-reach)*whole)
	end := cellAt(r.massBefore, (level+reach)*whole) + 1
	near := r.joined(first, end)
	return share * whole / near.Mass * near.Count
}

// joined returns one cell for those from first to just before end.
func (r *Ranking) joined(first, end int) Cell {
	if end == first+1 {
		return r.cells[first]
	}
	return Cell{
		Low: r.cells[first].Low, High: r.cells[end-1].High,
		Mass: r.massBefore[end] - r.massBefore[first], Count: r.countBefore[end] - r.countBefore[first],
	}
}

// Spacing gives the most draws that may be joined in one cell, at a distance of so many draws from the quantile.
// noise is the standard error of the number of draws up to the quantile, or 0, and reach is at least that of independent draws.
//
// The quantile of all the trials together lies a few times noise from each trial's own, and a cell of m draws misplaces about √(m/6).
type Spacing func(distance, noise, reach float64) float64

// FineSpacing suits any design: a cell misplaces under a twentieth of its distance, however small the noise turns out to be.
func FineSpacing(distance, noise, reach float64) float64 {
	return max(min(noise*noise/400, noise), distance/4, distance*distance/(16*reach))
}

// CoarseSpacing is for independent draws, whose noise is sure. Within twice that, a cell misplaces about a seventeenth of it.
// Beyond, where the pooled quantile seldom lies, cells grow with the cube of the distance. But the interval of two or three trials
// ends out there, and a cell that reached from it into a long tail would look like a gap. So they at most double the distance, as fine ones do,
// and until most of the tail is passed they take at most half of its rest. The tail has about reach² draws.
func CoarseSpacing(distance, noise, reach float64) float64 {
	beyond := max(1, distance/float64(2*reach))
	cubic := max(1, min(noise*noise/50, noise)) * beyond * beyond * beyond
	room := min(cubic, max(reach, distance, distance*distance/(16*reach)))
	tail := float64(reach * reach)
	if rest := tail - distance; rest > tail/5 {
		return max(1, min(room, rest/2))
	}
	return room
}

const (
	// Within nearReaches of the quantile, up to keptBreaks atoms and gaps on each side are kept exactly.
	nearReaches, keptBreaks = 5, 48
	// A gap is gapSpacings times the usual distance between draws. A smooth law has one such spacing in e¹² = 160,000.
	gapSpacings = 12
)

// Thin returns the cells, with that total mass, joined the more the further they are from where the mass reaches a level.
func (r *Ranking) Thin(level, total, noise float64, spacing Spacing) Cells {
	if len(r.cells) == 0 {
		return nil
	}
	whole := r.massBefore[len(r.cells)]
	centre := cellAt(r.massBefore, level/total*whole)
	rank := r.countBefore[centre+1]
	t := thinning{Ranking: r, spacing: spacing, noise: noise, reach: max(noise, math.Sqrt(rank))}
	t.nearFirst = cellAt(r.countBefore, r.countBefore[centre]-float64(nearReaches*t.reach))
	t.nearLast = cellAt(r.countBefore, rank+float64(nearReaches*t.reach))
	near := r.joined(t.nearFirst, t.nearLast+1)
	t.gap = (near.High - near.Low) / near.Count * gapSpacings

	cells := t.outwards(r.thinned[:0], centre, -1)
	slices.Reverse(cells)
	cells = append(cells, r.cells[centre])
	cells = t.outwards(cells, centre, 1)
	for i := range cells {
		cells[i].Mass = cells[i].Mass / whole * total
	}
	r.thinned = cells
	return slices.Clone(cells)
}

// thinning is what Thin has found out about the draws near its level.
type thinning struct {
	*Ranking
	spacing      Spacing
	noise, reach float64
	// From cell nearFirst to nearLast, no atom is joined to another cell, nor are two cells that lie over gap apart.
	nearFirst, nearLast int
	gap                 float64
}

// outwards appends the joined cells on one side of the centre, to which step leads.
func (t *thinning) outwards(cells Cells, centre, step int) Cells {
	distance, breaks := 0.0, 0
	for inner := centre + step; inner >= 0 && inner < len(t.cells); {
		room := t.spacing(distance+t.cells[inner].Count, t.noise, t.reach)
		outer := t.farthestWithin(inner, step, room)
		for i := inner; i != outer && i >= t.nearFirst && i <= t.nearLast && breaks < keptBreaks; i += step {
			if t.breaksAfter(min(i, i+step)) {
				outer = i
				breaks++
				break
			}
		}
		joined := t.joined(min(inner, outer), max(inner, outer)+1)
		cells = append(cells, joined)
		distance += joined.Count
		inner = outer + step
	}
	return cells
}

// farthestWithin returns the last cell, from inner on, up to which there are at most so many draws. It is at least inner itself.
func (t *thinning) farthestWithin(inner, step int, draws float64) int {
	if step < 0 {
		first, _ := slices.BinarySearch(t.countBefore[:inner], t.countBefore[inner+1]-draws)
		return first
	}
	// Counts are whole numbers, so those that fit are under the next half.
	fitting, _ := slices.BinarySearch(t.countBefore[inner+2:], t.countBefore[inner]+math.Floor(draws)+0.5)
	return inner + fitting
}

// breaksAfter reports whether a cell and the next must stay apart.
func (t *thinning) breaksAfter(i int) bool {
	lower, upper := &t.cells[i], &t.cells[i+1]
	return lower.isAtom() || upper.isAtom() || upper.Low-lower.High > t.gap
}

func (c *Cell) isAtom() bool { return c.Low == c.High && c.Count > 1 }
