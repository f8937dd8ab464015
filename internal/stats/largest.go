package stats

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/vec"
)

// Largest keeps the greatest sizes among values of any range. A size is kept as its
// rank: the bits of a float64 read as a number, which is about its logarithm to base 2.
type Largest struct {
	Ranks []float64 // ascending
	limit int
	floor float64 // no rank up to this is wanted
}

// Reset empties l, which then keeps at most limit sizes.
func (l *Largest) Reset(limit int) { l.Ranks, l.limit, l.floor = l.Ranks[:0], limit, math.Inf(-1) }

// Follow empties l, to gather only what could enter whole.
func (l *Largest) Follow(whole *Largest) {
	l.Ranks, l.limit, l.floor = l.Ranks[:0], whole.limit, whole.floor
}

// Offer considers the values, each times factor.
func (l *Largest) Offer(values []float64, factor Wide) {
	if l.limit == 0 {
		return
	}
	// The bar is a little low, so that rounding never decides what is kept.
	bar := func() float64 { return sizeOf(l.floor).Div(factor).Times(1 - 1e-12).Float() }
	for least := bar(); ; values = values[1:] {
		if values = values[vec.FirstBeyond(values, least):]; len(values) == 0 {
			return
		}
		x := math.Abs(values[0])
		size := factor.Times(x)
		if rank := math.FMA(2, size.fraction, float64(size.exponent-1)); rank <= l.floor {
			least = x // a tie with the floor, of which a capped or discrete integrand has many
		} else if l.insert(rank) {
			least = bar()
		}
	}
}

func sizeOf(rank float64) Wide {
	if math.IsInf(rank, -1) {
		return Wide{}
	}
	whole := math.Floor(rank)
	return Wide{(1 + rank - whole) / 2, int(whole)}
}

// insert reports whether the floor has risen.
func (l *Largest) insert(rank float64) bool {
	if !(rank > l.floor) {
		return false
	}
	at, _ := slices.BinarySearch(l.Ranks, rank)
	if len(l.Ranks) < l.limit {
		l.Ranks = slices.Insert(l.Ranks, at, rank)
	} else {
		copy(l.Ranks, l.Ranks[1:at])
		l.Ranks[at-1] = rank
	}
	if len(l.Ranks) == l.limit {
		l.floor = l.Ranks[0]
	}
	return len(l.Ranks) == l.limit
}

// Merge adds the sizes of another.
func (l *Largest) Merge(other *Largest) {
	for _, rank := range slices.Backward(other.Ranks) {
		l.insert(rank)
	}
}

// Sizes turns ascending ranks into sizes, relative to the greatest.
func Sizes(ranks []float64) []float64 {
	sizes, top := make([]float64, len(ranks)), sizeOf(ranks[len(ranks)-1])
	for i, rank := range ranks {
		sizes[i] = sizeOf(rank).Div(top).Float()
	}
	return sizes
}
