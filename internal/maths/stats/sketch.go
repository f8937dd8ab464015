package stats

import (
	"math"
	"math/bits"
	"slices"
)

// This file keeps the law of any number of weighted draws in bounded memory, most finely near some given values.
//
// It is a histogram of the distance from the nearest of those, its anchors, with a few bins for each power of two, as
// in DDSketch (Masson, Rim and Lee 2019). The distances from 1 to 2 make one such octave, and those from 2 to 4 the
// next. With four bins in each, a draw at the distance 2.7 goes to the bin from 2.5 to 3. So a bin is narrow where it
// is near an anchor, and its number is just the leading bits of the distance as a float64.
//
// Each bin knows its least and its greatest draw, so a bin with one value in it is exact. One sketch serves all the
// quantiles of a variable, and takes each draw once.

// Sketch is such a histogram. A SketchReader reads it.
type Sketch struct {
	resolution Resolution
	// regions has one for each anchor, in ascending order.
	regions []region
	// borders has the greatest value of each region. Infinity pads it to a power of two, for a binary search.
	borders []float64
	// bins has one for each anchor itself, and then those of each octave, in the order in which draws reached them.
	bins []Cell
	// zoneCells stand for the draws that a Sieve has held back, in ascending order.
	zoneCells Cells

	// All masses are in units of 2^exponent, once hasUnits is set.
	exponent int
	hasUnits bool
	// version changes with its contents, so that a reader knows when its ranking is stale.
	version int
}

// Resolution is the binary logarithm of the number of bins in an octave.
type Resolution uint8

const (
	// Coarse makes a sketch a quarter of the size, so that a thousand still fit in the processor's cache.
	Coarse Resolution = 2
	// Fine gives bins that are at most a sixteenth as wide as their distance from the anchor.
	Fine Resolution = 4
)

// region is the values that are nearest to one anchor.
type region struct {
	anchor float64
	// sides goes by the sign bit of the distance.
	sides [2]octaves
}

// These are the indices of a region's sides.
const (
	aboveAnchor = 0
	belowAnchor = 1
)

// octaves says where the bins on one side of an anchor are.
type octaves struct {
	// first is the exponent field of the nearest distance so far.
	first int
	// places has the index of the first bin for each exponent from that on, or 0 if it has no bins yet.
	places []int32
}

// emptyCell takes both its ends from the first draw.
var emptyCell = Cell{Low: math.Inf(1), High: math.Inf(-1)}

// NewSketch returns an empty one. It needs at least one anchor.
func NewSketch(resolution Resolution, anchors ...float64) *Sketch {
	anchors = slices.Compact(slices.Sorted(slices.Values(anchors)))
	paddedLength := 1 << bits.Len(uint(len(anchors)-1))

	s := &Sketch{
		resolution: resolution,
		regions:    make([]region, len(anchors)),
		borders:    slices.Repeat([]float64{math.Inf(1)}, paddedLength),
		bins:       slices.Repeat([]Cell{emptyCell}, len(anchors)),
	}
	for i, anchor := range anchors {
		s.regions[i].anchor = anchor
		if i > 0 {
			s.borders[i-1] = half(anchors[i-1]) + half(anchor)
		}
	}
	return s
}

// Reset empties it.
func (s *Sketch) Reset() {
	for i := range s.bins {
		s.bins[i] = emptyCell
	}
	s.zoneCells = s.zoneCells[:0]
	s.hasUnits = false
	s.version++
}

// drawsAtATime have their bins found before any is added to. The processor can then fetch many from memory at once.
const drawsAtATime = 256

// Add takes values whose masses are scale × weights, or all scale if weights is nil.
// It passes over NaN, and over a weight of 0.
func (s *Sketch) Add(values, weights []float64, scale Wide) {
	if weights != nil && !slices.ContainsFunc(weights, func(w float64) bool { return w > 0 }) {
		return
	}
	s.version++
	unit := s.inOwnUnits(scale)

	var places [drawsAtATime]int32
	for start := 0; start < len(values); start += len(places) {
		some := values[start:min(start+len(places), len(values))]
		s.locate(places[:], some)

		bins := s.bins
		for i, x := range some {
			mass := unit
			if weights != nil {
				mass = float64(unit * weights[start+i])
			}
			if mass > 0 && !math.IsNaN(x) {
				bins[places[i]].addDraw(x, mass)
			}
		}
	}
}

// addDraw takes one value that is not NaN. Go's min and max must look out for NaN and −0, and are several times slower.
func (c *Cell) addDraw(x, mass float64) {
	if x < c.Low {
		c.Low = x
	}
	if x > c.High {
		c.High = x
	}
	c.Mass += mass
	c.Count++
}

// add takes all the draws of another cell.
func (c *Cell) add(other Cell) {
	c.Low = min(c.Low, other.Low)
	c.High = max(c.High, other.High)
	c.Mass += other.Mass
	c.Count += other.Count
}

// locate finds the index of each value's bin, and makes room for it if need be. NaN gets a bin too.
func (s *Sketch) locate(places []int32, values []float64) {
	places = places[:len(values)]
	s.locateRegions(places, values)

	// The bin within an octave is the leading bits of the fraction. The remainder tells the compiler that the shift is
	// a short one.
	shift := (exponentShift - s.resolution) % 64
	mask := int32(1)<<s.resolution - 1
	regions := s.regions
	for i, x := range values {
		r := &regions[places[i]]
		distance := math.Float64bits(x - r.anchor)
		if distance<<1 == 0 {
			continue // it is ±0, and the anchor's own bin has the number of its region
		}

		side := &r.sides[distance>>signShift]
		exponent := int(distance >> exponentShift & exponentMask)
		var firstBin int32
		if k := exponent - side.first; uint(k) < uint(len(side.places)) {
			firstBin = side.places[k]
		}
		if firstBin == 0 {
			firstBin = s.addOctave(side, exponent)
		}
		places[i] = firstBin + int32(distance>>shift)&mask
	}
}

// locateRegions finds each value's region by a binary search, one step for all the values at a time.
// Which way a draw goes cannot be predicted, so this adds the step or 0 where the textbook's branches.
func (s *Sketch) locateRegions(places []int32, values []float64) {
	places = places[:len(values)]
	clear(places)
	for step := int32(len(s.borders) / 2); step > 0; step /= 2 {
		borders := s.borders[step-1:]
		for i, x := range values {
			places[i] += step & -oneIf(x > borders[places[i]])
		}
	}
}

// oneIf compiles to no branch. Its negative has all its bits set, or none.
func oneIf(holds bool) int32 {
	if holds {
		return 1
	}
	return 0
}

// addOctave makes the bins for the distances with that exponent field, and returns the index of the first.
func (s *Sketch) addOctave(side *octaves, exponent int) int32 {
	if len(side.places) == 0 {
		side.first = exponent
	}
	if exponent < side.first {
		side.places = append(make([]int32, side.first-exponent), side.places...)
		side.first = exponent
	}
	for len(side.places) <= exponent-side.first {
		side.places = append(side.places, 0)
	}

	firstBin := int32(len(s.bins))
	side.places[exponent-side.first] = firstBin
	for range 1 << s.resolution {
		s.bins = append(s.bins, emptyCell)
	}
	return firstBin
}

// mostMassExponent is how far above the sketch's units a mass may be, before those are changed.
const mostMassExponent = 200

// inOwnUnits converts a mass to the sketch's units. It takes those from the first mass, and changes them for one that
// is far greater.
func (s *Sketch) inOwnUnits(mass Wide) float64 {
	if !s.hasUnits {
		s.exponent = mass.Exponent()
		s.hasUnits = true
	}

	rise := mass.Exponent() - s.exponent
	if rise > mostMassExponent {
		for i := range s.bins {
			s.bins[i].Mass = math.Ldexp(s.bins[i].Mass, -rise)
		}
		s.exponent += rise
	}
	return mass.Shift(-s.exponent).Float()
}

// Blend makes it the mixture of itself and another with the same anchors, which gets that share.
// Neither may have had a sieve.
func (s *Sketch) Blend(other *Sketch, share float64) {
	s.version++
	for i := range s.bins {
		s.bins[i].Mass *= 1 - share
	}
	if !other.hasUnits {
		return
	}

	unit := s.inOwnUnits(Scaled(share, other.exponent))
	for _, bin := range other.bins {
		if bin.Count == 0 {
			continue
		}
		var place [1]int32
		s.locate(place[:], []float64{bin.Low})
		bin.Mass = float64(bin.Mass * unit)
		s.bins[place[0]].add(bin)
	}
}

// appendBins appends those that have any mass, in ascending order, with the cells of any zones among them.
func (s *Sketch) appendBins(cells Cells) Cells {
	zoneCells := s.zoneCells
	appendBin := func(index int32) {
		bin := &s.bins[index]
		if !(bin.Mass > 0) {
			return
		}
		for len(zoneCells) > 0 && zoneCells[0].Low < bin.Low {
			cells = append(cells, zoneCells[0])
			zoneCells = zoneCells[1:]
		}
		cells = append(cells, *bin)

		// A wide bin may have draws on both sides of a zone, and then takes that in.
		for len(zoneCells) > 0 && zoneCells[0].Low < bin.High {
			cells[len(cells)-1].add(zoneCells[0])
			zoneCells = zoneCells[1:]
		}
	}

	perOctave := int32(1) << s.resolution
	for k, r := range s.regions {
		// Below the anchor, the greatest distance comes first.
		for _, firstBin := range slices.Backward(r.sides[belowAnchor].places) {
			for i := perOctave - 1; firstBin != 0 && i >= 0; i-- {
				appendBin(firstBin + i)
			}
		}
		appendBin(int32(k))
		for _, firstBin := range r.sides[aboveAnchor].places {
			for i := int32(0); firstBin != 0 && i < perOctave; i++ {
				appendBin(firstBin + i)
			}
		}
	}
	return append(cells, zoneCells...)
}
