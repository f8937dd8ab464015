package trial

// Formula is a pooled estimate as a function of its summaries, such as mean(a) / mean(b) of its two means.
// The delta method takes it for a straight line, and with this a row can see whether it is one.
type Formula struct {
	Terms []Term
	// Lone says that it is just its one term.
	Lone bool
	// NeverNegative says that its form rules out a value under 0, as a square's does.
	NeverNegative bool
	// At computes it at many points. values[i] has term i at each of them.
	At func(values [][]float64) []float64
}

// Term is one summary in a Formula.
type Term struct {
	Value float64
	// Slope is the formula's derivative by it, as the delta method has taken it.
	Slope float64
	// Low and High are the ends of the range that it must lie in, such as 0 and ∞ for a variance.
	Low  float64
	High float64
	// Influences are how far each trial's draws would move it, to first order.
	Influences []float64
}
