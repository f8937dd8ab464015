package stats

import (
	"math"
	"slices"
)

// Sketch outlines the law of any number of weighted draws in bounded memory, most finely near an anchor.
//
// It is a histogram of the distance from the anchor with 16 bins for each power of two, as in DDSketch (Masson, Rim and Lee 2019).
// A bin's number is just the leading bits of that distance. Each bin knows its least and greatest draw, so a bin with one value in it is exact.
type Sketch struct {
	Anchor   float64
	sides    [2]octaves // above and below the anchor
	at       Cell       // the anchor itself
	exponent int        // of all masses
	weighed  bool
}

const binBits = 4

var emptyCell = Cell{Low: math.Inf(1), High: math.Inf(-1)}

// octaves holds bins from the power of two number first on.
type octaves struct {
	first int
	bins  []*[1 << binBits]Cell
}

// Reset empties it.
func (s *Sketch) Reset() {
	s.each(func(c *Cell) { *c = emptyCell })
	s.weighed = false
}

// each visits the bins in ascending order.
func (s *Sketch) each(visit func(*Cell)) {
	for _, bins := range slices.Backward(s.sides[1].bins) {
		for i := len(bins) - 1; bins != nil && i >= 0; i-- {
			visit(&bins[i])
		}
	}
	visit(&s.at)
	for _, bins := range s.sides[0].bins {
		for i := 0; bins != nil && i < len(bins); i++ {
			visit(&bins[i])
		}
	}
}

func (s *Sketch) bin(x float64) *Cell {
	if x == s.Anchor {
		return &s.at
	}
	bits := math.Float64bits(x - s.Anchor)
	side, octave := &s.sides[bits>>63], int(bits>>52&0x7ff)
	if i := octave - side.first; uint(i) >= uint(len(side.bins)) || side.bins[i] == nil {
		side.grow(octave)
	}
	return &side.bins[octave-side.first][bits>>(52-binBits)&(1<<binBits-1)]
}

func (o *octaves) grow(octave int) {
	if len(o.bins) == 0 {
		o.first = octave
	}
	for ; o.first > octave; o.first-- {
		o.bins = slices.Insert(o.bins, 0, nil)
	}
	for len(o.bins) <= octave-o.first {
		o.bins = append(o.bins, nil)
	}
	o.bins[octave-o.first] = (*[1 << binBits]Cell)(slices.Repeat([]Cell{emptyCell}, 1<<binBits))
}

// unit returns a scale in the sketch's own units, which it changes if the scale is far above them.
func (s *Sketch) unit(scale Wide) float64 {
	if !s.weighed {
		s.exponent, s.weighed, s.at = scale.Exponent(), true, emptyCell
	} else if rise := scale.Exponent() - s.exponent; rise > 200 {
		s.each(func(c *Cell) { c.Mass = math.Ldexp(c.Mass, -rise) })
		s.exponent += rise
	}
	return scale.Shift(-s.exponent).Float()
}

// Add takes values whose masses are scale × weights, or all scale if that is nil. It passes over NaN, and over a weight of 0.
func (s *Sketch) Add(values, weights []float64, scale Wide) {
	if weights != nil && !slices.ContainsFunc(weights, func(w float64) bool { return w > 0 }) {
		return
	}
	unit := s.unit(scale)
	for i, x := range values {
		mass := unit
		if weights != nil {
			mass *= weights[i]
		}
		// This is bin, written out for the usual draw.
		distance := x - s.Anchor
		bits := math.Float64bits(distance)
		side := &s.sides[bits>>63]
		switch i := int(bits>>52&0x7ff) - side.first; {
		case !(mass > 0) || math.IsNaN(x):
		case uint(i) < uint(len(side.bins)) && side.bins[i] != nil && distance != 0:
			side.bins[i][bits>>(52-binBits)&(1<<binBits-1)].add(x, x, mass, 1)
		default:
			s.bin(x).add(x, x, mass, 1)
		}
	}
}

func (c *Cell) add(low, high, mass, count float64) {
	// A new extreme is rare, so these are quicker than min and max.
	if low < c.Low {
		c.Low = low
	}
	if high > c.High {
		c.High = high
	}
	c.Mass, c.Count = c.Mass+mass, c.Count+count
}

// Blend makes it the mixture of itself and another with the same anchor, which gets that share.
func (s *Sketch) Blend(other *Sketch, share float64) {
	s.each(func(c *Cell) { c.Mass *= 1 - share })
	if !other.weighed {
		return
	}
	unit := s.unit(Scaled(share, other.exponent))
	other.each(func(c *Cell) {
		if c.Count > 0 {
			s.bin(c.Low).add(c.Low, c.High, float64(c.Mass*unit), c.Count)
		}
	})
}

// Cells returns the bins that hold anything, with that mass in all. An infinite draw becomes the farthest finite number.
func (s *Sketch) Cells(total float64) (cells Cells) {
	sum := 0.0
	finite := func(x float64) float64 { return max(-math.MaxFloat64, min(x, math.MaxFloat64)) }
	s.each(func(c *Cell) {
		if c.Mass > 0 {
			cells, sum = append(cells, Cell{finite(c.Low), finite(c.High), c.Mass, c.Count}), sum+c.Mass
		}
	})
	for i := range cells {
		cells[i].Mass = cells[i].Mass / sum * total
	}
	return cells
}
