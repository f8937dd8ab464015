package stats

// Range is the least and the greatest of some numbers of any size. The zero Range has none yet.
type Range struct {
	Low   Wide
	High  Wide
	Known bool
}

// NewRange returns that of numbers from least to greatest, each times a positive factor.
func NewRange(least, greatest float64, factor Wide) Range {
	return Range{Low: factor.Times(least), High: factor.Times(greatest), Known: true}
}

// Width is the distance between its ends.
func (r *Range) Width() Wide { return r.High.Sub(r.Low) }

// Include widens it to hold another.
func (r *Range) Include(other Range) {
	if !other.Known {
		return
	}
	if !r.Known {
		*r = other
		return
	}

	if other.Low.Less(r.Low) {
		r.Low = other.Low
	}
	if r.High.Less(other.High) {
		r.High = other.High
	}
}
