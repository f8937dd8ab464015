package results

// MethodFigure is what a method's own figure shows. Only the fields that suit the method are set.
// Each field but Charts is the data of one figure that package plotout knows. A new figure should be a Chart.
type MethodFigure struct {
	// Tuning follows each parameter against the evaluations, with a line for each of the first trials.
	// For VEGAS it follows a dimension of the cube, with a line for each of some edges of its bins.
	Tuning []Series `json:"tuning,omitempty"`
	// Traces follows a few variables and integrands along a chain, with a line for each of the first trials.
	Traces []Series `json:"traces,omitempty"`
	// Autocorrelations has those of the same after the burn-in, against the lag.
	Autocorrelations []Series `json:"autocorrelations,omitempty"`
	BurnIn           int64    `json:"burn_in,omitempty"`

	// Pattern has a few of the method's points, and Scatter as many random ones.
	Pattern     []Point      `json:"pattern,omitempty"`
	Scatter     []Point      `json:"scatter,omitempty"`
	Discrepancy *Discrepancy `json:"discrepancy,omitempty"`

	// Pairs sets the halves of antithetic pairs against each other, and Control the integrand, as Y, against the first
	// control. Both are weighted.
	Pairs   *Scatter `json:"pairs,omitempty"`
	Control *Scatter `json:"control,omitempty"`

	// Kept is the histogram of the draws of Variable that were accepted or resampled. Its curve is the target.
	Variable string          `json:"variable,omitempty"`
	Kept     HistogramFigure `json:"kept,omitzero"`
	// Envelope is bound × proposal on the same scale.
	Envelope []Point `json:"envelope,omitempty"`
	// Tries is the histogram of the proposals that each accepted draw took. Its curve is the geometric law.
	Tries HistogramFigure `json:"tries,omitzero"`

	// Charts are any further figures, which say themselves how they are to be drawn.
	Charts []Chart `json:"charts,omitempty"`
}

// Scatter is some points of a sample, and the correlation of all of it.
type Scatter struct {
	Points      []Point `json:"points"`
	Correlation float64 `json:"correlation"`
}

// Series is the lines of one panel.
type Series struct {
	Name  string    `json:"name"`
	Lines [][]Point `json:"lines"`
}

// FigureData is what a row's figures show beyond its summaries and trials.
type FigureData struct {
	// Running is the estimate as evaluations accumulate.
	Running []Step `json:"running"`
	// Intervals are the first trials' own, on the rows of the largest n at the last point, if the exact value is known.
	Intervals []Interval `json:"intervals,omitempty"`
	// Placement is set for plain sampling and for the methods with a proposal, if there are any.
	Placement *Placement `json:"placement,omitempty"`
	// Method is set on a method's row for the first integrand at the largest n.
	Method MethodFigure `json:"own,omitzero"`
}

// Placement shows where a method's draws of one variable fall, from a separate sample.
type Placement struct {
	Variable string `json:"variable"`
	// Low and High are the ends of a range of equal bins, which all methods share.
	Low  float64 `json:"low"`
	High float64 `json:"high"`
	// Draws is each bin's share of the draws, and Contribution its share of Σ|weight × integrand|.
	// Centred says that the weights are self-normalized, so that the integrand's mean is subtracted first.
	Draws        []float64 `json:"draws"`
	Contribution []float64 `json:"contribution"`
	Centred      bool      `json:"centred,omitempty"`
	// Mass is its share of the weights, and so of the target. Evenness is their effective sample size over their
	// number.
	Mass     []float64 `json:"mass"`
	Evenness float64   `json:"evenness"`
	// Weights shows how large those are. It is nil if they are all the same for every method.
	Weights *WeightBins `json:"weights,omitempty"`
	// Useful is the share of the draws that count: the effective sample size of |weight × integrand| over their number.
	Useful float64 `json:"useful"`
}

// WeightBins is a histogram of weights, in equal bins of their logarithms, which all methods share. Self-normalized
// weights are relative to their mean.
type WeightBins struct {
	Low  float64 `json:"low"`
	High float64 `json:"high"`
	// Hits is each bin's share of the draws, of those at which the integrand is not 0, and Misses of the others.
	Hits   []float64 `json:"hits"`
	Misses []float64 `json:"misses"`
}
