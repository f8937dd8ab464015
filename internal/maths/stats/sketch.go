package stats

import (
	"math"
	"math/bits"
	"slices"
)

// Sketch outlines the law of any number of weighted draws in bounded memory, most finely near its anchors.
//
// It is a histogram of the distance from the nearest anchor with a few bins for each power of two, as in DDSketch (Masson, Rim and Lee 2019).
// A bin's number is just the leading bits of that distance. Each bin knows its least and greatest draw, so a bin with one value in it is exact.
// So one sketch serves all the quantiles of a variable, and takes each draw once.
type Sketch struct {
	resolution Resolution
	regions    []region // in ascending order
	// borders has the greatest value of each region. Infinity pads it to a power of two, for a binary search.
	borders []float64
	// bins has one for each anchor itself, and then those of each octave, in the order in which the draws have reached them.
	bins []Cell
	// zones stand for the draws that a Sieve has held back, in ascending order.
	zones    Cells
	exponent int // of all masses
	weighed  bool
	// version changes with its contents.
	version int
}

// Resolution is the binary logarithm of the number of bins in an octave.
type Resolution uint8

// A coarse sketch is a quarter of the size, so a thousand still fit in the processor's cache.
const (
	Coarse Resolution = 2
	Fine   Resolution = 4
)

// region is the values that are nearest to one anchor.
type region struct {
	anchor float64
	sides  [2]octaves // above and below the anchor
}

// octaves has the place of the first bin for each power of two, from number first on, or 0 if it has no bins yet.
type octaves struct {
	first  int
	places []int32
}

var emptyCell = Cell{Low: math.Inf(1), High: math.Inf(-1)}

// NewSketch returns an empty one, with at least one anchor.
func NewSketch(resolution Resolution, anchors ...float64) *Sketch {
	anchors = slices.Compact(slices.Sorted(slices.Values(anchors)))
	s := &Sketch{resolution: resolution, regions: make([]region, len(anchors))}
	s.bins = slices.Repeat([]Cell{emptyCell}, len(anchors))
	s.borders = slices.Repeat([]float64{math.Inf(1)}, 1<<bits.Len(uint(len(anchors)-1)))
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
	s.zones = s.zones[:0]
	s.weighed = false
	s.version++
}

// appendBins appends those that have any mass, in ascending order.
func (s *Sketch) appendBins(cells Cells) Cells {
	zones := s.zones
	keep := func(place int32) {
		bin := &s.bins[place]
		if !(bin.Mass > 0) {
			return
		}
		for ; len(zones) > 0 && zones[0].Low < bin.Low; zones = zones[1:] {
			cells = append(cells, zones[0])
		}
		cells = append(cells, *bin)
		// A wide bin may have draws on both sides of a zone.
		for ; len(zones) > 0 && zones[0].Low < bin.High; zones = zones[1:] {
			cells[len(cells)-1].add(zones[0])
		}
	}
	perOctave := int32(1) << s.resolution
	for k, r := range s.regions {
		for _, place := range slices.Backward(r.sides[1].places) {
			for i := perOctave - 1; place != 0 && i >= 0; i-- {
				keep(place + i)
			}
		}
		keep(int32(k))
		for _, place := range r.sides[0].places {
			for i := int32(0); place != 0 && i < perOctave; i++ {
				keep(place + i)
			}
		}
	}
	return append(cells, zones...)
}

// The fields of a float64.
const signShift, exponentShift, exponentMask = 63, 52, 0x7ff

// locate finds the place of each value's bin, and makes room for it if need be. NaN gets a bin too.
func (s *Sketch) locate(places []int32, values []float64) {
	// First the region, by a binary search. Which way a draw goes cannot be predicted, so this adds where the textbook's branches.
	places = places[:len(values)]
	clear(places)
	for step := int32(len(s.borders) / 2); step > 0; step /= 2 {
		borders := s.borders[step-1:]
		for i, x := range values {
			places[i] += step & -oneIf(x > borders[places[i]])
		}
	}

	regions := s.regions
	shift, mask := (exponentShift-s.resolution)%64, int32(1)<<s.resolution-1
	for i, x := range values {
		r := &regions[places[i]]
		distance := math.Float64bits(x - r.anchor)
		if distance<<1 == 0 {
			continue // the anchor's own bin has the number of its region
		}
		side := &r.sides[distance>>signShift]
		power := int(distance >> exponentShift & exponentMask)
		var place int32
		if k := power - side.first; uint(k) < uint(len(side.places)) {
			place = side.places[k]
		}
		if place == 0 {
			place = s.grow(side, power)
		}
		places[i] = place + int32(distance>>shift)&mask
	}
}

func oneIf(holds bool) int32 {
	if holds {
		return 1
	}
	return 0
}

// grow adds the bins of an octave, and returns their place.
func (s *Sketch) grow(side *octaves, power int) int32 {
	if len(side.places) == 0 {
		side.first = power
	}
	if power < side.first {
		side.places = append(make([]int32, side.first-power), side.places...)
		side.first = power
	}
	for len(side.places) <= power-side.first {
		side.places = append(side.places, 0)
	}
	place := int32(len(s.bins))
	side.places[power-side.first] = place
	for range 1 << s.resolution {
		s.bins = append(s.bins, emptyCell)
	}
	return place
}

// unit returns a scale in the sketch's own units, which it changes if the scale is far above them.
func (s *Sketch) unit(scale Wide) float64 {
	if !s.weighed {
		s.exponent, s.weighed = scale.Exponent(), true
	} else if rise := scale.Exponent() - s.exponent; rise > 200 {
		for i := range s.bins {
			s.bins[i].Mass = math.Ldexp(s.bins[i].Mass, -rise)
		}
		s.exponent += rise
	}
	return scale.Shift(-s.exponent).Float()
}

// Add takes values whose masses are scale × weights, or all scale if that is nil. It passes over NaN, and over a weight of 0.
func (s *Sketch) Add(values, weights []float64, scale Wide) {
	if weights != nil && !slices.ContainsFunc(weights, func(w float64) bool { return w > 0 }) {
		return
	}
	s.version++
	unit := s.unit(scale)
	// With the places found beforehand, the processor can fetch many bins from memory at once.
	var places [256]int32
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

// addDraw is add for one value that is not NaN. Go's min and max must look out for NaN and −0, and take several times as long.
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

func (c *Cell) add(other Cell) {
	c.Low = min(c.Low, other.Low)
	c.High = max(c.High, other.High)
	c.Mass += other.Mass
	c.Count += other.Count
}

// Blend makes it the mixture of itself and another with the same anchors, which gets that share. Neither may have zones.
func (s *Sketch) Blend(other *Sketch, share float64) {
	s.version++
	for i := range s.bins {
		s.bins[i].Mass *= 1 - share
	}
	if !other.weighed {
		return
	}
	unit := s.unit(Scaled(share, other.exponent))
	for _, c := range other.bins {
		if c.Count > 0 {
			var place [1]int32
			s.locate(place[:], []float64{c.Low})
			c.Mass = float64(c.Mass * unit)
			s.bins[place[0]].add(c)
		}
	}
}
