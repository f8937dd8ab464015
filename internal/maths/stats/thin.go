package stats

import (
	"math"
	"slices"
)

// This file thins a Ranking to the few dozen cells that a trial keeps of one quantile.
//
// The quantile of all the trials together lies near each trial's own, but not at it. So a trial keeps fine cells near
// its own quantile, and ever coarser ones away from it. Distances are counted in draws. A cell of m draws is read as if
// they were evenly spread, which misplaces a value within it by about √(m/6) draws.

// Spacing gives the most draws that may be joined in one cell, at a distance of so many draws from the quantile.
//
// rankError is the standard error of the number of draws up to the quantile, or 0 if that is not known. plainError is
// the same for independent draws, the root of that number, or rankError if that is more.
type Spacing func(distance, rankError, plainError float64) float64

const (
	// fineErrorDivisor lets a cell near the quantile misplace a fiftieth of the rank's error: √(1/(6 × 400)).
	fineErrorDivisor = 400
	// coarseErrorDivisor lets it misplace a seventeenth.
	coarseErrorDivisor = 50
	// distanceDivisor lets a fine cell have a quarter as many draws as lie before it.
	distanceDivisor = 4
	// farErrors is the distance, in plain errors, from which cells grow faster than the distance itself.
	// No pooled quantile or interval lies so far out.
	farErrors = 16
)

// farSpacing is the size of cells that grow with the square of the distance.
func farSpacing(distance, plainError float64) float64 {
	return distance * distance / (farErrors * plainError)
}

// FineSpacing suits any design. A cell misplaces under a twentieth of its distance, however small the error of the
// rank turns out to be.
func FineSpacing(distance, rankError, plainError float64) float64 {
	nearest := min(rankError*rankError/fineErrorDivisor, rankError)
	return max(nearest, distance/distanceDivisor, farSpacing(distance, plainError))
}

// CoarseSpacing is for independent draws, whose rank error is sure.
func CoarseSpacing(distance, rankError, plainError float64) float64 {
	// Cells are alike within two errors. Beyond, where the pooled quantile seldom lies, they grow with the cube.
	nearest := max(1, min(rankError*rankError/coarseErrorDivisor, rankError))
	beyond := max(1, distance/float64(2*plainError))
	cubic := nearest * beyond * beyond * beyond

	// But the interval of two or three trials ends out there, and a cell that reached from it into a long tail would
	// look like a gap. So a cell at most doubles the distance, until it is far.
	draws := min(cubic, max(plainError, distance, farSpacing(distance, plainError)))

	// And until four fifths of the tail are passed, it takes at most half of the rest.
	tailDraws := float64(plainError * plainError)
	if rest := tailDraws - distance; rest > tailDraws/5 {
		return max(1, min(draws, rest/2))
	}
	return draws
}

const (
	// nearErrors is the distance, in plain errors, within which atoms and gaps are kept exactly.
	nearErrors = 5
	// keptBreaks bounds their number on each side, and so the size of the result.
	keptBreaks = 48
	// gapSpacings is how many times the usual distance between draws makes a gap.
	// A smooth law has one such spacing in e¹² = 160,000.
	gapSpacings = 12
)

// Thin returns the cells, scaled to a total mass, and joined the more the further they are from where the mass reaches
// a level.
func (r *Ranking) Thin(level, totalMass, rankError float64, spacing Spacing) Cells {
	if len(r.cells) == 0 {
		return nil
	}

	centre := r.cellAtMass(level / totalMass * r.mass())
	t := r.thinningAround(centre, rankError, spacing)
	cells := t.appendOutwards(r.thinned[:0], centre, -1)
	slices.Reverse(cells)
	cells = append(cells, r.cells[centre])
	cells = t.appendOutwards(cells, centre, 1)

	for i := range cells {
		cells[i].Mass = cells[i].Mass / r.mass() * totalMass
	}
	r.thinned = cells
	return slices.Clone(cells)
}

// thinning is what Thin has found out about the draws near its level.
type thinning struct {
	*Ranking
	spacing    Spacing
	rankError  float64
	plainError float64
	// From cell nearFirst to nearLast, no atom is joined to another cell, nor are two cells that lie over gap apart.
	nearFirst int
	nearLast  int
	gap       float64
}

func (r *Ranking) thinningAround(centre int, rankError float64, spacing Spacing) thinning {
	rank := r.countBefore[centre+1]
	t := thinning{Ranking: r, spacing: spacing, rankError: rankError, plainError: max(rankError, math.Sqrt(rank))}

	nearDraws := float64(nearErrors * t.plainError)
	t.nearFirst = r.cellAtRank(r.countBefore[centre] - nearDraws)
	t.nearLast = r.cellAtRank(rank + nearDraws)
	near := r.joined(t.nearFirst, t.nearLast+1)
	t.gap = (near.High - near.Low) / near.Count * gapSpacings
	return t
}

// appendOutwards appends the joined cells on one side of the centre, to which a step of 1 or −1 leads.
func (t *thinning) appendOutwards(cells Cells, centre, step int) Cells {
	distance := 0.0
	breaks := 0
	for inner := centre + step; inner >= 0 && inner < len(t.cells); {
		draws := t.spacing(distance+t.cells[inner].Count, t.rankError, t.plainError)
		outer := t.farthestWithin(inner, step, draws)
		if breaks < keptBreaks {
			if last, found := t.firstBreak(inner, outer, step); found {
				outer = last
				breaks++
			}
		}

		joined := t.joined(min(inner, outer), max(inner, outer)+1)
		cells = append(cells, joined)
		distance += joined.Count
		inner = outer + step
	}
	return cells
}

// farthestWithin returns the last cell, from inner on, up to which there are at most so many draws.
// It is at least inner itself.
func (t *thinning) farthestWithin(inner, step int, draws float64) int {
	if step < 0 {
		first, _ := slices.BinarySearch(t.countBefore[:inner], t.countBefore[inner+1]-draws)
		return first
	}

	// Counts are whole numbers, so those that fit are under the next half.
	fitting, _ := slices.BinarySearch(t.countBefore[inner+2:], t.countBefore[inner]+math.Floor(draws)+0.5)
	return inner + fitting
}

// firstBreak returns the first near cell, on the way from inner to outer, that must not be joined to the next.
func (t *thinning) firstBreak(inner, outer, step int) (last int, found bool) {
	for i := inner; i != outer && i >= t.nearFirst && i <= t.nearLast; i += step {
		lower := &t.cells[min(i, i+step)]
		upper := &t.cells[max(i, i+step)]
		if lower.isAtom() || upper.isAtom() || upper.Low-lower.High > t.gap {
			return i, true
		}
	}
	return 0, false
}
