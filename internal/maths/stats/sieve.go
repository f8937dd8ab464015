package stats

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/maths/vec"
)

// Sieve spares a sketch the draws that lie far from all its quantiles. Only their number matters, and vector kernels count
// many times faster than a sketch ranks. So it keeps the draws in a window around each quantile, and counts those in the zones between.
// That is the idea of Floyd and Rivest's (1975) selection: a sample of the draws says where the windows must be.
type Sieve struct {
	// Windows has the ranges whose draws it keeps.
	vec.Windows
	// zones has the sample's draws below each window, and then those above the last, in a few cells each.
	zones []Cells
	// Share is about the part of the draws that it keeps.
	Share float64
}

// cellRange is the cells of a ranking from first to just before end.
type cellRange struct{ first, end int }

const (
	// A window reaches windowErrors standard errors of the sample's rank to either side, and windowDraws more for the skew of a small count.
	// A further sample's quantile differs from this one's by √2 of those errors, so it lies outside less than once in 40,000 times; see Keeps.
	windowErrors, windowDraws = 6, 16
	// The cell of a zone that is next to a window has firstZoneCell of the draws that a window reaches over.
	firstZoneCell = 0.5
	// With more windows, or more of the draws in them, a sieve would save little.
	maxWindows, maxKeptShare = 12, 0.5
)

// NewSieve returns one for some quantiles, from a sample of independent draws that weigh alike. It is nil if it would not pay.
func NewSieve(sample *Ranking, probabilities []float64) *Sieve {
	count, last := sample.Count(), len(sample.cells)-1
	if count == 0 {
		return nil
	}
	// Each window is first a range of the sample's cells.
	var ranges []cellRange
	narrowest := math.Inf(1) // of their reaches
	for _, p := range slices.Sorted(slices.Values(probabilities)) {
		rank := float64(p * count)
		reach := float64(windowErrors*math.Sqrt(rank*(1-p))) + windowDraws
		narrowest = min(narrowest, reach)
		first, end := cellAt(sample.countBefore, rank-reach), cellAt(sample.countBefore, rank+reach)+1
		for len(ranges) > 0 && first <= ranges[len(ranges)-1].end {
			previous := ranges[len(ranges)-1]
			first, end = min(first, previous.first), max(end, previous.end)
			ranges = ranges[:len(ranges)-1]
		}
		ranges = append(ranges, cellRange{first, end})
	}

	s := &Sieve{}
	zoneStart := 0
	for _, r := range ranges {
		kept := sample.joined(r.first, r.end)
		window := vec.Interval{Low: kept.Low, High: kept.High}
		s.zones = append(s.zones, sample.zone(cellRange{zoneStart, r.first}, firstZoneCell*narrowest))
		zoneStart = r.end
		// Beyond the sample's ends nothing is known, so a window that reaches one has no zone there.
		if r.first == 0 {
			window.Low = math.Inf(-1)
		}
		if r.end > last {
			window.High = math.Inf(1)
		}
		s.Windows = append(s.Windows, window)
		s.Share += kept.Count / count
	}
	s.zones = append(s.zones, sample.zone(cellRange{zoneStart, last + 1}, firstZoneCell*narrowest))
	if len(s.Windows) > maxWindows || s.Share > maxKeptShare {
		return nil
	}
	return s
}

// zone joins some cells of a sample into a few. Those beside a window have about so many draws, and each further one twice as many.
// An interval that reaches past the window then still finds about the right density, however long the tail is.
func (r *Ranking) zone(within cellRange, draws float64) Cells {
	var lower, upper Cells
	first, end := within.first, within.end
	whole := r.countBefore[end] - r.countBefore[first]
	for ; first < end; draws *= 2 {
		// The cell with the last draws of a long tail is very wide, so it must start beyond the reach of any interval.
		if rest := r.countBefore[end] - r.countBefore[first]; rest > whole/3 {
			draws = min(draws, rest/2)
		}
		if within.first > 0 { // there is a window below
			next := min(end, cellAt(r.countBefore, r.countBefore[first]+draws))
			next = max(next, first+1)
			lower = append(lower, r.joined(first, next))
			first = next
		}
		if within.end < len(r.cells) && first < end { // there is one above
			next := max(first, cellAt(r.countBefore, r.countBefore[end]-draws)+1)
			next = min(next, end-1)
			upper = append(upper, r.joined(next, end))
			end = next
		}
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

// AddZones takes the draws that a sieve has counted, each of that mass. They are taken to lie in their zones as the sample's did. It comes last.
func (s *Sketch) AddZones(sieve *Sieve, counts []float64, mass Wide) {
	s.version++
	unit := s.unit(mass)
	for i, zone := range sieve.zones {
		sampled := 0.0
		for _, c := range zone {
			sampled += c.Count
		}
		// Each cell gets whole draws, and rounding the running total loses none.
		var passed, given float64
		for _, c := range zone {
			passed += c.Count
			c.Count = math.Round(counts[i]*passed/sampled) - given
			c.Mass = c.Count * unit
			given += c.Count
			if c.Count == 1 {
				c.High = c.Low
			}
			if c.Count > 0 {
				s.zones = append(s.zones, c)
			}
		}
	}
}
