package results

// Axis is a name under [sweep] with its values.
type Axis struct {
	Name   string    `json:"name"`
	Values []float64 `json:"values"`
	// Labels is set if the list holds laws or other formulas. It has their texts, and the Values are their positions,
	// from 1.
	Labels []string `json:"labels,omitempty"`
}

// Accuracy is a half-width for a confidence interval. Either bound is enough, and one that is 0 is not set.
type Accuracy struct {
	Abs float64 `json:"abs,omitempty"`
	Rel float64 `json:"rel,omitempty"`
}

// WantedAccuracy returns the one that the rows' Needed is for.
func (e *Experiment) WantedAccuracy() Accuracy {
	if e.Accuracy == nil {
		return Accuracy{Rel: 0.001} // about three significant digits
	}
	return *e.Accuracy
}

// Needed is what one trial would take to reach the experiment's accuracy.
type Needed struct {
	HalfWidth float64 `json:"half_width"`
	N         Number  `json:"n"`
	// MCSE is the Monte Carlo standard error of N.
	MCSE Number `json:"mcse"`
	// Slope is the rate at which the error is taken to fall.
	Slope float64 `json:"slope"`
	// AtMost says that the error may fall faster than that, as a point set's does.
	AtMost bool `json:"at_most,omitempty"`
}

// Rate says how fast a method's error falls: the slope of log RMSE, or without an exact value of log SD, against log n.
type Rate struct {
	Method    string             `json:"method"`
	Integrand string             `json:"integrand"`
	Params    map[string]float64 `json:"params"`
	Labels    map[string]string  `json:"labels,omitempty"`
	Slope     Number             `json:"slope"`
	Interval
	// MCSE is the standard error of Slope.
	MCSE Number `json:"mcse"`
	// N lists the budgets that the fit used.
	N []int64 `json:"fitted_n"`
}

// Expectation is one claim of an [[expect]] table, about one row or rate.
type Expectation struct {
	Text   string `json:"text"`
	Passed bool   `json:"passed"`
	// Found is what the run gave.
	Found string `json:"found"`
	// PValue is undefined for a claim that takes no statistical test.
	PValue Number `json:"p_value"`
}
