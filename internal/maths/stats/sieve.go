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
	// zones has the one below each window, and then that above the last. The outer two end where the sample did.
	zones []vec.Interval
	// rulers divide each window into bins. They are nil unless the law is smooth there; see ruler.go.
	rulers []ruler
	// Share is about the part of the draws that it keeps.
	Share float64
}

// cellRange is the cells of a ranking from first to just before end.
type cellRange struct{ first, end int }

const (
	// A window reaches windowErrors standard errors of the sample's rank to either side, and windowDraws more for the skew of a small count.
	// A further sample's quantile differs from this one's by √2 of those errors, so it lies outside less than once in 40,000 times; see Keeps.
	windowErrors, windowDraws = 6, 16
	// With more windows, or more of the draws in them, a sieve would save little.
	maxWindows, maxKeptShare = 12, 0.5
)

// NewSieve returns one for some quantiles, from a sample of independent draws that weigh alike, for trials of so many draws.
// It is nil if it would not pay.
func NewSieve(sample *Ranking, probabilities []float64, draws float64) *Sieve {
	count, last := sample.Count(), len(sample.cells)-1
	if count == 0 {
		return nil
	}
	// Each window is first a range of the sample's cells.
	var ranges []cellRange
	for _, p := range slices.Sorted(slices.Values(probabilities)) {
		rank := float64(p * count)
		reach := float64(windowErrors*math.Sqrt(rank*(1-p))) + windowDraws
		first, end := cellAt(sample.countBefore, rank-reach), cellAt(sample.countBefore, rank+reach)+1
		for len(ranges) > 0 && first <= ranges[len(ranges)-1].end {
			previous := ranges[len(ranges)-1]
			first, end = min(first, previous.first), max(end, previous.end)
			ranges = ranges[:len(ranges)-1]
		}
		ranges = append(ranges, cellRange{first, end})
	}

	s := &Sieve{}
	zoneStart := sample.cells[0].Low
	for _, r := range ranges {
		kept := sample.joined(r.first, r.end)
		window := vec.Interval{Low: kept.Low, High: kept.High}
		s.zones = append(s.zones, vec.Interval{Low: zoneStart, High: math.Nextafter(window.Low, math.Inf(-1))})
		zoneStart = math.Nextafter(window.High, math.Inf(1))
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
	s.zones = append(s.zones, vec.Interval{Low: zoneStart, High: sample.cells[last].High})
	if len(s.Windows) > maxWindows || s.Share > maxKeptShare {
		return nil
	}
	s.rulers = newRulers(sample, ranges, draws)
	return s
}

// Keeps reports whether a value lies in a window. A quantile that does not is unknown.
func (s *Sieve) Keeps(x float64) bool {
	return slices.ContainsFunc(s.Windows, func(w vec.Interval) bool { return w.Low <= x && x <= w.High })
}

// Zones counts them.
func (s *Sieve) Zones() int { return len(s.zones) }

// SetSieve says which sieve its draws will have passed, if any. Those must all have one mass. It comes just after Reset.
func (s *Sketch) SetSieve(sieve *Sieve) {
	s.sieve = sieve
	s.ruled = s.ruled[:0]
}

// AddZones takes the draws that its sieve has counted, each of that mass, as if they were spread evenly over their zones. It comes last.
func (s *Sketch) AddZones(counts []float64, mass Wide) {
	s.version++
	unit := s.unit(mass)
	keep := func(c Cell) {
		if c.Count > 0 {
			c.Mass = c.Count * unit
			s.sifted = append(s.sifted, c)
		}
	}
	ruled := s.ruled
	for i, zone := range s.sieve.zones {
		if counts[i] == 1 {
			zone.High = zone.Low
		}
		keep(Cell{Low: zone.Low, High: zone.High, Count: counts[i]})
		if len(ruled) > 0 {
			bins := s.sieve.rulers[i].bins
			for _, bin := range ruled[:bins] {
				keep(bin)
			}
			ruled = ruled[bins:]
		}
	}
}
