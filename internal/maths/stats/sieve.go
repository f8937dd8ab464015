package stats

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/maths/vec"
)

// This file spares a sketch the draws that lie far from all its quantiles. Of those only the number matters, and vector
// kernels count many times faster than a sketch ranks.
//
// A first sample says roughly where each quantile is, as in the selection algorithm of Floyd and Rivest (1975). The
// line is then cut into windows, one around each quantile, and zones, which are the stretches between and beyond them:
//
//	zone 0    [window]    zone 1    [window]    zone 2
//
// Draws in a window go to the sketch. Those in a zone are only counted, and are taken to lie there as the sample's did.

// Sieve has the windows and the zones for some quantiles of one value.
type Sieve struct {
	// Windows has the ranges whose draws it keeps.
	vec.Windows
	// Share is about the part of the draws that lie in them.
	Share float64
	// zones has the sample's draws in each zone, as a few cells.
	zones []Cells
}

const (
	// windowErrors is how many standard errors of the sample's rank a window reaches to either side. A further
	// sample's quantile differs from this one's by √2 of those, so it lies outside less than once in 40,000 times.
	windowErrors = 6
	// windowDraws more allow for the skew of a small count.
	windowDraws = 16
	// firstZoneCell is the size of a zone's cell next to a window, as a share of the draws that a window reaches over.
	firstZoneCell = 0.5

	// With over maxWindows, or over maxKeptShare of the draws in them, a sieve would save little.
	maxWindows   = 12
	maxKeptShare = 0.5
)

// cellRange is the cells of a ranking from first to just before end.
type cellRange struct {
	first int
	end   int
}

// NewSieve returns one for some quantiles, from a sample of independent draws that weigh alike.
// It is nil if it would not pay.
func NewSieve(sample *Ranking, probabilities []float64) *Sieve {
	if sample.Count() == 0 {
		return nil
	}
	windows, leastHalfWidth := sample.windowsAround(probabilities)
	firstCellDraws := firstZoneCell * leastHalfWidth

	s := &Sieve{}
	zoneStart := 0
	for _, cells := range windows {
		s.zones = append(s.zones, sample.zoneOf(cellRange{first: zoneStart, end: cells.first}, firstCellDraws))
		zoneStart = cells.end

		// Beyond the sample's ends nothing is known, so a window that reaches one has no zone there.
		kept := sample.joined(cells.first, cells.end)
		window := vec.Interval{Low: kept.Low, High: kept.High}
		if cells.first == 0 {
			window.Low = math.Inf(-1)
		}
		if cells.end == len(sample.cells) {
			window.High = math.Inf(1)
		}
		s.Windows = append(s.Windows, window)
		s.Share += kept.Count / sample.Count()
	}
	s.zones = append(s.zones, sample.zoneOf(cellRange{first: zoneStart, end: len(sample.cells)}, firstCellDraws))

	if len(s.Windows) > maxWindows || s.Share > maxKeptShare {
		return nil
	}
	return s
}

// windowsAround returns the cells around some quantiles, in ascending order. Windows that touch are joined.
// It also returns the fewest draws that any reaches to one side of its quantile.
func (r *Ranking) windowsAround(probabilities []float64) (windows []cellRange, leastHalfWidth float64) {
	leastHalfWidth = math.Inf(1)
	for _, p := range slices.Sorted(slices.Values(probabilities)) {
		rank := float64(p * r.Count())
		halfWidth := float64(windowErrors*math.Sqrt(rank*(1-p))) + windowDraws
		leastHalfWidth = min(leastHalfWidth, halfWidth)

		next := cellRange{first: r.cellAtRank(rank - halfWidth), end: r.cellAtRank(rank+halfWidth) + 1}
		for len(windows) > 0 && next.first <= windows[len(windows)-1].end {
			previous := windows[len(windows)-1]
			windows = windows[:len(windows)-1]
			next = cellRange{first: min(next.first, previous.first), end: max(next.end, previous.end)}
		}
		windows = append(windows, next)
	}
	return windows, leastHalfWidth
}

// zoneOf joins the sample's cells in a zone into a few, from its windows inwards. Those beside a window have about so
// many draws, and each further one twice as many. An interval that reaches past the window then still finds about the
// right density, however long the tail is.
func (r *Ranking) zoneOf(zone cellRange, draws float64) Cells {
	hasWindowBelow := zone.first > 0
	hasWindowAbove := zone.end < len(r.cells)
	drawsIn := func(cells cellRange) float64 { return r.countBefore[cells.end] - r.countBefore[cells.first] }

	var lower, upper Cells
	rest := zone
	for rest.first < rest.end {
		// The cell with the last draws of a long tail is very wide, so it must start beyond the reach of any interval.
		// CoarseSpacing does the like for the cells that a trial keeps.
		if drawsIn(rest) > drawsIn(zone)/3 {
			draws = min(draws, drawsIn(rest)/2)
		}

		if hasWindowBelow {
			cut := min(rest.end, r.cellAtRank(r.countBefore[rest.first]+draws))
			cut = max(cut, rest.first+1)
			lower = append(lower, r.joined(rest.first, cut))
			rest.first = cut
		}
		if hasWindowAbove && rest.first < rest.end {
			cut := max(rest.first, r.cellAtRank(r.countBefore[rest.end]-draws)+1)
			cut = min(cut, rest.end-1)
			upper = append(upper, r.joined(cut, rest.end))
			rest.end = cut
		}
		draws *= 2
	}

	slices.Reverse(upper)
	return append(lower, upper...)
}

// Keeps reports whether a value lies in a window. A quantile that does not is unknown.
func (s *Sieve) Keeps(x float64) bool {
	return slices.ContainsFunc(s.Windows, func(w vec.Interval) bool { return w.Low <= x && x <= w.High })
}

// Zones counts them.
func (s *Sieve) Zones() int { return len(s.zones) }

// AddZones takes the number of draws that a sieve has counted in each zone, each of that mass.
// No draw may be added afterwards.
func (s *Sketch) AddZones(sieve *Sieve, counts []float64, mass Wide) {
	s.version++
	drawMass := s.inOwnUnits(mass)

	for i, zone := range sieve.zones {
		// Each cell gets whole draws, in proportion to the sample's. Rounding the running total loses none.
		sampled := zone.count()
		var sampledSoFar, givenSoFar float64
		for _, c := range zone {
			sampledSoFar += c.Count
			c.Count = math.Round(counts[i]*sampledSoFar/sampled) - givenSoFar
			c.Mass = c.Count * drawMass
			givenSoFar += c.Count

			if c.Count == 1 {
				c.High = c.Low
			}
			if c.Count > 0 {
				s.zoneCells = append(s.zoneCells, c)
			}
		}
	}
}
