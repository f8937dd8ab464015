package stats

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/maths/vec"
)

// Greatest is the greatest of some numbers of any range, as Values·2^Exponent in ascending order.
type Greatest struct {
	Values   []float64
	Exponent int
}

// Last returns the count greatest.
func (g Greatest) Last(count int) Greatest {
	if count == 0 {
		return Greatest{}
	}
	return Greatest{g.Values[max(0, len(g.Values)-count):], g.Exponent}
}

// Clone returns a copy with memory of its own.
func (g Greatest) Clone() Greatest {
	if len(g.Values) == 0 {
		return Greatest{}
	}
	return Greatest{slices.Clone(g.Values), g.Exponent}
}

// JoinGreatest returns all the numbers of some lists, on one scale.
func JoinGreatest(lists []Greatest) Greatest {
	all := Greatest{Exponent: noExponent}
	for _, list := range lists {
		if len(list.Values) > 0 {
			all.Exponent = max(all.Exponent, list.Exponent)
		}
	}
	for _, list := range lists {
		for _, x := range list.Values {
			all.Values = append(all.Values, math.Ldexp(x, list.Exponent-all.Exponent))
		}
	}
	slices.Sort(all.Values)
	return all
}

// noExponent is below that of any number, and stands until one other than 0 is met.
const noExponent = math.MinInt64 / 4

// Largest gathers the Greatest of the numbers that it is offered. The result does not depend on their order.
type Largest struct {
	Greatest
	limit int
	floor float64 // no value up to this is wanted
}

// Reset empties l, which then keeps at most limit numbers.
func (l *Largest) Reset(limit int) {
	l.Values, l.Exponent, l.limit, l.floor = l.Values[:0], noExponent, limit, math.Inf(-1)
}

// Follow empties l, to gather only what could enter whole.
func (l *Largest) Follow(whole *Largest) {
	l.Values, l.Exponent, l.limit, l.floor = l.Values[:0], whole.Exponent, whole.limit, whole.floor
}

// Offer considers the values, each times factor. least and greatest are their ends.
func (l *Largest) Offer(values []float64, least, greatest float64, factor Wide) {
	if l.limit == 0 {
		return
	}
	if size := factor.Times(max(-least, greatest)); !size.IsZero() {
		l.raise(size.exponent)
	}
	scale := 0.0
	if least != 0 || greatest != 0 {
		scale = factor.Shift(-l.Exponent).Float()
	}
	if !(max(least*scale, greatest*scale) > l.floor) {
		return
	}
	for {
		if values = values[vec.FirstAbove(values, scale, l.floor):]; len(values) == 0 {
			return
		}
		l.insert(flushed(values[0] * scale))
		values = values[1:]
	}
}

// flushed makes 0 of a number that is nothing beside the greatest, before rescaling could round it in more than one way.
func flushed(x float64) float64 {
	if math.Abs(x) < 0x1p-700 {
		return 0
	}
	return x
}

func (l *Largest) raise(exponent int) {
	if exponent <= l.Exponent {
		return
	}
	for i, x := range l.Values {
		l.Values[i] = flushed(math.Ldexp(x, l.Exponent-exponent))
	}
	l.floor, l.Exponent = flushed(math.Ldexp(l.floor, l.Exponent-exponent)), exponent
}

func (l *Largest) insert(x float64) {
	if !(x > l.floor) {
		return
	}
	at := 0
	for at < len(l.Values) && l.Values[at] < x { // a new value is seldom far above the floor
		at++
	}
	if len(l.Values) < l.limit {
		l.Values = slices.Insert(l.Values, at, x)
	} else {
		copy(l.Values, l.Values[1:at])
		l.Values[at-1] = x
	}
	if len(l.Values) == l.limit {
		l.floor = l.Values[0]
	}
}

// Merge adds the numbers of another, which it may rescale.
func (l *Largest) Merge(other *Largest) {
	l.raise(other.Exponent)
	other.raise(l.Exponent)
	for _, x := range slices.Backward(other.Values) {
		l.insert(x)
	}
}

// Range is the least and the greatest of some numbers of any size. The zero Range has none yet.
type Range struct {
	Low, High Wide
	Known     bool
}

// NewRange returns that of numbers from least to greatest, each times a positive factor.
func NewRange(least, greatest float64, factor Wide) Range {
	return Range{factor.Times(least), factor.Times(greatest), true}
}

// Include widens r to hold another.
func (r *Range) Include(other Range) {
	switch {
	case !other.Known:
	case !r.Known:
		*r = other
	default:
		if other.Low.Less(r.Low) {
			r.Low = other.Low
		}
		if r.High.Less(other.High) {
			r.High = other.High
		}
	}
}

// Width is the distance between its ends.
func (r Range) Width() Wide { return r.High.Sub(r.Low) }
