package stats

// Contrast is the old name of Estimate.
//
//go:fix inline
type Contrast = Estimate

// AppendOutline is the old name of AppendQuantiles.
//
//go:fix inline
func (t *Thinned) AppendOutline(quantiles []float64) []float64 { return t.AppendQuantiles(quantiles) }
