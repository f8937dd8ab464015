package results

// Histogram describes the draws of a formula, and their fit to a law.
type Histogram struct {
	Of string `json:"of"`
	// Params holds the swept values, if there are any.
	Params map[string]float64 `json:"params,omitempty"`
	Labels map[string]string  `json:"labels,omitempty"`
	// Method is the one whose draws they are, or "" for plain sampling. Data says that they are the elements of a
	// constant vector.
	Method string `json:"method,omitempty"`
	Data   bool   `json:"data,omitempty"`
	// Mean, SD and Quartiles are those of the draws, with their weights. For data they are R's.
	Mean      Number   `json:"mean,omitzero"`
	SD        Number   `json:"sd,omitzero"`
	Quartiles []Number `json:"quartiles,omitempty"`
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
	// Note explains a PValue that is undefined, or that no statistic was needed for.
	Note string `json:"note,omitempty"`
	// Warnings are as a row's.
	Warnings []Warning `json:"warnings"`
	// Error says why there are no draws, and is nil if there are.
	Error *string `json:"error"`

	// Figure is stored in figure-data.json.
	Figure HistogramFigure `json:"-"`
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
}

// Point is a point of a figure.
type Point struct {
	X float64 `json:"x"`
	Y float64 `json:"y"`
}
