package checkpoint

import (
	"encoding/binary"
	"math"
	"math/bits"

	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/trial"
)

// Trial is one replicate of one job, with all that summarizing needs.
type Trial struct {
	Replicate int
	// Largest is the number of summands that it was asked for.
	Largest int
	Seconds float64 // NaN if it is not stored
	// It has an outcome for each integrand, or else a failure.
	Outcomes []trial.Outcome
	Failure  *trial.Failure
}

// coder writes or reads trials as 64-bit words. One walk serves both ways, so they cannot disagree.
// A word is stored as a varint of its XOR with the previous trial's, so that what is constant takes one byte.
type coder struct {
	reading, exhausted bool
	first              bool // what is read has format 1
	bytes              []byte
	previous           []uint64
	place              int
}

func (c *coder) word(w uint64) uint64 {
	if c.place == len(c.previous) {
		c.previous = append(c.previous, 0)
	}
	if c.reading {
		change, width := binary.Uvarint(c.bytes)
		if c.exhausted = c.exhausted || width <= 0; c.exhausted {
			return 0
		}
		w, c.bytes = change^c.previous[c.place], c.bytes[width:]
	} else {
		c.bytes = binary.AppendUvarint(c.bytes, w^c.previous[c.place])
	}
	c.previous[c.place] = w
	c.place++
	return w
}

// These assign only when reading, since other goroutines may be reading what is being written.

func (c *coder) float(x *float64) {
	if w := c.word(math.Float64bits(*x)); c.reading {
		*x = math.Float64frombits(w)
	}
}

func (c *coder) floats(all ...*float64) {
	for _, x := range all {
		c.float(x)
	}
}

func integer[T ~int | ~int64 | ~byte](c *coder, i *T) {
	if w := c.word(uint64(*i)); c.reading {
		*i = T(w)
	}
}

func (c *coder) truth(holds bool) bool {
	if holds {
		return c.word(1) != 0
	}
	return c.word(0) != 0
}

func (c *coder) wide(w *stats.Wide) {
	fraction, exponent := w.Parts()
	c.float(&fraction)
	if integer(c, &exponent); c.reading {
		*w = stats.Scaled(fraction, exponent)
	}
}

func (c *coder) span(r *stats.Range) {
	if known := c.truth(r.Known); c.reading {
		r.Known = known
	}
	if r.Known {
		c.wide(&r.Low)
		c.wide(&r.High)
	}
}

func (c *coder) text(text *string) {
	bytes := []byte(*text)
	if list(c, &bytes, integer); c.reading {
		*text = string(bytes)
	}
}

func list[T any](c *coder, items *[]T, item func(*coder, *T)) {
	if length := c.word(uint64(len(*items))); c.reading && length > uint64(len(c.bytes)) {
		c.exhausted = true
	} else if c.reading && length > 0 {
		*items = make([]T, length)
	}
	for i := range *items {
		item(c, &(*items)[i])
	}
}

func optional[T any](c *coder, pointer **T, item func(*coder, *T)) {
	if c.truth(*pointer != nil) {
		if c.reading {
			*pointer = new(T)
		}
		item(c, *pointer)
	}
}

// The order of the words from here on is the stored format.

func (c *coder) trial(t *Trial) {
	c.place = 0
	integer(c, &t.Replicate)
	integer(c, &t.Largest)
	c.float(&t.Seconds)
	optional(c, &t.Failure, func(c *coder, f *trial.Failure) {
		c.text(&f.Message)
		c.text(&f.Remedy)
	})
	list(c, &t.Outcomes, (*coder).outcome)
}

func (c *coder) outcome(o *trial.Outcome) {
	c.floats(&o.Estimate, &o.StdError, &o.DF, &o.LogSize, &o.Rounding, &o.Draws, &o.ESS, &o.LogNormalization, &o.PlainSquare)
	for _, count := range [...]*int64{&o.Evaluations, &o.Hits, &o.Misses, &o.Thinnest} {
		integer(c, count)
	}
	if fellShort := c.truth(o.FellShort); c.reading {
		o.FellShort = fellShort
	}
	list(c, &o.Coefficients, (*coder).float)
	list(c, &o.Allocation, (*coder).float)
	list(c, &o.Trace, func(c *coder, s *trial.Step) {
		integer(c, &s.Evaluations)
		c.floats(&s.Estimate, &s.StdError, &s.DF)
	})
	if c.first {
		o.Statistics = c.fixedStatistics()
	} else {
		list(c, (*[]trial.Statistic)(&o.Statistics), func(c *coder, s *trial.Statistic) {
			integer(c, &s.Key)
			list(c, &s.Values, (*coder).float)
		})
	}
	optional(c, &o.Checks, (*coder).checks)
	if c.first {
		o.Extremes = extremesOf(o.Checks)
		return
	}
	c.span(&o.Extremes.Summands)
	c.span(&o.Extremes.Weights)
	optional(c, &o.Sums, (*coder).sums)
}

func (c *coder) sums(s *trial.Sums) {
	list(c, &s.Anchors, (*coder).float)
	list(c, &s.Means, (*coder).float)
	list(c, &s.Hits, integer)
	list(c, &s.Cells, func(c *coder, cells *stats.Cells) {
		list(c, (*[]stats.Cell)(cells), func(c *coder, cell *stats.Cell) {
			c.floats(&cell.Low, &cell.High, &cell.Mass)
			// The last bits of a whole number are 0, so in reverse it takes few bytes.
			if w := c.word(bits.Reverse64(math.Float64bits(cell.Count))); c.reading {
				cell.Count = math.Float64frombits(bits.Reverse64(w))
			}
		})
	})
}

func (c *coder) checks(k *trial.Checks) {
	c.float(&k.UncontrolledError)
	list(c, &k.Controls, func(c *coder, control *trial.ControlCheck) {
		c.floats(&control.Gap, &control.StdError, &control.Size)
		integer(c, &control.Hits)
	})
	if c.first {
		k.Tails[trial.UpperTail], k.Tails[trial.WeightTail] = c.rankedTail(), c.rankedTail()
		return
	}
	for i := range k.Tails {
		tail := &k.Tails[i]
		c.wide(&tail.Mean)
		integer(c, &tail.Exponent)
		list(c, &tail.Values, (*coder).float)
	}
}
