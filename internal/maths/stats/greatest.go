package stats

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/maths/vec"
)

// This file keeps the greatest few of a stream of numbers, which is all that the fit of a tail needs.
// They may lie beyond the range of a float64, so each list has one binary exponent for all its values.

// Greatest is the greatest of some numbers, as Values·2^Exponent in ascending order.
type Greatest struct {
	Values   []float64
	Exponent int
}

// noExponent is below that of any number, and stands until one other than 0 is met.
const noExponent = math.MinInt64 / 4

// Last returns up to so many of the very greatest. It shares their memory.
func (g Greatest) Last(count int) Greatest {
	if count == 0 {
		return Greatest{}
	}
	return Greatest{Values: g.Values[max(0, len(g.Values)-count):], Exponent: g.Exponent}
}

// Clone returns a copy with memory of its own.
func (g Greatest) Clone() Greatest {
	if len(g.Values) == 0 {
		return Greatest{}
	}
	return Greatest{Values: slices.Clone(g.Values), Exponent: g.Exponent}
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

// TopK gathers the Greatest of the numbers that it is offered. The result does not depend on their order, so it is
// the same however a trial is shared among workers.
type TopK struct {
	Greatest
	// limit is the most that it keeps.
	limit int
	// threshold must be exceeded for a value to enter. Once the list is full, it is the least of that.
	threshold float64
}

// Reset empties it. It then keeps at most limit numbers.
func (t *TopK) Reset(limit int) {
	t.Values = t.Values[:0]
	t.Exponent = noExponent
	t.limit = limit
	t.threshold = math.Inf(-1)
}

// Follow empties it, to gather only what could enter whole.
func (t *TopK) Follow(whole *TopK) {
	t.Values = t.Values[:0]
	t.Exponent = whole.Exponent
	t.limit = whole.limit
	t.threshold = whole.threshold
}

// Offer considers the values, each times a factor that may be negative. least and greatest are their ends, by which
// most blocks are turned away at once.
func (t *TopK) Offer(values []float64, least, greatest float64, factor Wide) {
	if t.limit == 0 {
		return
	}
	size := factor.Times(max(-least, greatest))
	if !size.IsZero() {
		t.raiseExponent(size.exponent)
	}

	// A block of zeros has not raised the exponent, so its factor might overflow on this scale.
	scale := 0.0
	if least != 0 || greatest != 0 {
		scale = factor.Shift(-t.Exponent).Float()
	}
	if !(max(least*scale, greatest*scale) > t.threshold) {
		return
	}

	for {
		next := vec.FirstAbove(values, scale, t.threshold)
		if next == len(values) {
			return
		}
		t.insert(flushed(values[next] * scale))
		values = values[next+1:]
	}
}

// Merge adds the numbers of another, which it may rescale.
func (t *TopK) Merge(other *TopK) {
	t.raiseExponent(other.Exponent)
	other.raiseExponent(t.Exponent)
	for _, x := range slices.Backward(other.Values) {
		t.insert(x)
	}
}

// negligibleSize is nothing beside the greatest value, which is about 1, and is still far from underflow.
const negligibleSize = 0x1p-700

// flushed makes 0 of a negligible number, before rescaling could round it in more than one way.
func flushed(x float64) float64 {
	if math.Abs(x) < negligibleSize {
		return 0
	}
	return x
}

// raiseExponent rescales the values to that exponent, unless theirs is as high.
func (t *TopK) raiseExponent(exponent int) {
	if exponent <= t.Exponent {
		return
	}
	for i, x := range t.Values {
		t.Values[i] = flushed(math.Ldexp(x, t.Exponent-exponent))
	}
	t.threshold = flushed(math.Ldexp(t.threshold, t.Exponent-exponent))
	t.Exponent = exponent
}

func (t *TopK) insert(x float64) {
	if !(x > t.threshold) {
		return
	}

	// A new value is seldom far above the threshold, so a search from the bottom is the quickest.
	smaller := 0
	for smaller < len(t.Values) && t.Values[smaller] < x {
		smaller++
	}

	if len(t.Values) < t.limit {
		t.Values = slices.Insert(t.Values, smaller, x)
	} else {
		copy(t.Values, t.Values[1:smaller]) // the least drops out
		t.Values[smaller-1] = x
	}
	if len(t.Values) == t.limit {
		t.threshold = t.Values[0]
	}
}
