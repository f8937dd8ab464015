package trial

// Formula is a pooled estimate as a function of its summaries, such as mean(a) / mean(b) of its two means.
// The delta method finds a standard error by treating that function as a straight line near the estimate. A row
// evaluates the Formula to check how well that holds.
type Formula struct {
	Terms []Term
	// Lone says that the formula is just its one term.
	Lone bool
	// NeverNegative says that its form rules out a value under 0, as a square's does.
	NeverNegative bool
	// At computes the formula at many points. values[i][k] is the value of term i at point k.
	At func(values [][]float64) []float64
}

// Term is one summary in a Formula.
type Term struct {
	Value float64
	// Slope is the formula's derivative with respect to this term, as the delta method has taken it.
	Slope float64
	// Low and High are the ends of the range that the term must lie in, such as 0 and ∞ for a variance.
	Low  float64
	High float64
	// Influences are how far each trial's draws would move the term, to first order.
	Influences []float64
}
