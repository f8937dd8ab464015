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
	windows []span // ascending and apart
	// zones has the one below each window, and then that above the last. The outer two end where the sample did.
	zones []span
	// Share is about the part of the draws that it keeps.
	Share float64
}

type span struct{ low, high float64 }

const (
	// A window reaches windowErrors standard errors of the sample's rank to either side, and windowDraws more for the skew of a small count.
	// A further sample's quantile differs from this one's by √2 of those errors, so it lies outside less than once in 40,000 times.
	windowErrors, windowDraws = 6, 16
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
	var ranges [][2]int
	for _, p := range slices.Sorted(slices.Values(probabilities)) {
		rank := float64(p * count)
		reach := float64(windowErrors*math.Sqrt(rank*(1-p))) + windowDraws
		first, end := cellAt(sample.countBefore, rank-reach), cellAt(sample.countBefore, rank+reach)+1
		for len(ranges) > 0 && first <= ranges[len(ranges)-1][1] {
			previous := ranges[len(ranges)-1]
			first, end = min(first, previous[0]), max(end, previous[1])
			ranges = ranges[:len(ranges)-1]
		}
		ranges = append(ranges, [2]int{first, end})
	}

	s := &Sieve{}
	zoneStart := sample.cells[0].Low
	for _, r := range ranges {
		kept := sample.joined(r[0], r[1])
		window := span{kept.Low, kept.High}
		s.zones = append(s.zones, span{zoneStart, math.Nextafter(window.low, math.Inf(-1))})
		zoneStart = math.Nextafter(window.high, math.Inf(1))
		// Beyond the sample's ends nothing is known, so a window that reaches one has no zone there.
		if r[0] == 0 {
			window.low = math.Inf(-1)
		}
		if r[1] > last {
			window.high = math.Inf(1)
		}
		s.windows = append(s.windows, window)
		s.Share += kept.Count / count
	}
	s.zones = append(s.zones, span{zoneStart, sample.cells[last].High})
	if len(s.windows) > maxWindows || s.Share > maxKeptShare {
		return nil
	}
	return s
}

// Zones counts them.
func (s *Sieve) Zones() int { return len(s.zones) }

// noMarks is where Sift starts from. It is as long as the longest block.
var noMarks [1024]float64

// Sift returns the values that lie in a window or are NaN, in the memory of scratch, and adds the others to their zones' counts.
func (s *Sieve) Sift(values, counts, scratch []float64) []float64 {
	marks, earlier := scratch[:len(values)], noMarks[:len(values)]
	all := float64(len(values))
	left := all // the values above the last window
	for i, window := range s.windows {
		under, over := vec.MarkWithin(marks, earlier, values, window.low, window.high)
		counts[i] += under - (all - left)
		earlier, left = marks, over
	}
	counts[len(s.windows)] += left

	// Each value is written over a mark that has been read, and stays only if it is marked. That needs no branch,
	// for the bits of the mark 1.0, shifted, are the number 1.
	const markShift = 61
	var length uint64
	for i, x := range values {
		mark := math.Float64bits(marks[i]) >> markShift
		marks[length] = x
		length += mark
	}
	return marks[:length]
}

// AddZones takes the draws that a sieve has counted, each of that mass, as if they were spread evenly over their zones. It comes last.
func (s *Sketch) AddZones(sieve *Sieve, counts []float64, mass Wide) {
	s.version++
	unit := s.unit(mass)
	for i, count := range counts {
		zone := sieve.zones[i]
		if count == 1 {
			zone.high = zone.low
		}
		if count > 0 {
			s.zones = append(s.zones, Cell{Low: zone.low, High: zone.high, Mass: count * unit, Count: count})
		}
	}
}
