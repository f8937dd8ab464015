package results

// Histogram describes the draws of a formula, and their fit to a law.
type Histogram struct {
	// Of is the formula, or the two of a heat map with a comma between them.
	Of string `json:"of"`
	// Params holds the swept values, if there are any.
	Params map[string]float64 `json:"params,omitempty"`
	Labels map[string]string  `json:"labels,omitempty"`
	// Method is the one whose draws they are, or "" for plain sampling. Data says that they are the elements of a
	// constant vector.
	Method string `json:"method,omitempty"`
	Data   bool   `json:"data,omitempty"`
	// TrialN, unless it is 0, says that the draws are those of the method's first trial at that n.
	// OnlyTrial says that there is no other, so that they are the whole sample of the estimate.
	TrialN    int64 `json:"trial_n,omitempty"`
	OnlyTrial bool  `json:"only_trial,omitempty"`
	// Elements counts those of each draw, if it is of a random vector. They are pooled.
	Elements int `json:"elements,omitempty"`
	// Mean, SD and Quartiles are those of the draws, with their weights. For data they are R's.
	Mean      Number   `json:"mean,omitzero"`
	SD        Number   `json:"sd,omitzero"`
	Quartiles []Number `json:"quartiles,omitempty"`
	// A heat map has Margins in place of those, one for each formula, and their Correlation.
	Margins     []Margin `json:"margins,omitempty"`
	Correlation Number   `json:"correlation,omitzero"`
	Marks       []Mark   `json:"marks,omitempty"`
	// Against is empty if there is no law to test against.
	Against string `json:"against,omitempty"`
	// Draws counts those with any weight. ESS is their effective number.
	Draws    int    `json:"draws"`
	Weighted bool   `json:"weighted"`
	ESS      Number `json:"ess"`

	// Test names the goodness-of-fit test. A small PValue says that the law does not fit.
	Test      string `json:"test,omitempty"`
	Statistic Number `json:"statistic"`
	PValue    Number `json:"p_value"`
	// DF is the statistic's degrees of freedom, or 0 if it has none.
	DF int `json:"df,omitempty"`
	// Tested counts the values in the test, which must be independent. Subsample says how they were chosen, as in
	// "one draw in 12", unless they are all the values.
	Tested    int    `json:"tested,omitempty"`
	Subsample string `json:"subsample,omitempty"`
	// Note explains a PValue that is undefined, or that no statistic was needed for.
	Note string `json:"note,omitempty"`
	// Warnings are as a row's.
	Warnings []Warning `json:"warnings"`
	// Error says why there are no draws, and is nil if there are.
	Error *string `json:"error"`

	// Figure is stored in figure-data.json.
	Figure HistogramFigure `json:"-"`
}

// Margin describes the draws of one formula of a heat map, as a Histogram does those of its own.
type Margin struct {
	Of        string   `json:"of"`
	Mean      Number   `json:"mean"`
	SD        Number   `json:"sd"`
	Quartiles []Number `json:"quartiles"`
}

// Mark is a name for some lines in a histogram. In a heat map, a second value is the place of a horizontal line.
type Mark struct {
	Name   string    `json:"name"`
	Values []float64 `json:"values"`
}

// HistogramFigure is what a histogram's figure shows.
type HistogramFigure struct {
	// Bars holds their middles and heights: densities, or probabilities if Width is 0 and each value has its own.
	Bars  []Point `json:"bars"`
	Width float64 `json:"width"`
	// Curve is the same for the law.
	Curve []Point `json:"curve"`
	// Quantiles pairs those of the law, as X, with those of the draws.
	Quantiles []Point `json:"quantiles"`

	// Cells is set in place of all those for a heat map. It holds densities if IsDensity, and otherwise probabilities.
	Cells     *HeatMap `json:"cells,omitempty"`
	IsDensity bool     `json:"is_density,omitempty"`
	// LeftOut is the share of the draws that lie outside the cells.
	LeftOut float64 `json:"left_out,omitempty"`
}

// Point is a point of a figure.
type Point struct {
	X float64 `json:"x"`
	Y float64 `json:"y"`
}
