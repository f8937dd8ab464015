package summary

import "github.com/mcrun/mcrun/pkg/results"

// This file measures a row whose draws have all given one value, once a rule of package warning has excused that.

// AlwaysOccurred reports whether the row is of an event that no draw has failed.
func (r *Row) AlwaysOccurred() bool {
	return r.Function == nil && r.bound != 0 && !r.Normalized() && r.Misses() == 0
}

// MeasureAsExact is Measure for a row whose draws all agree because they must. Its error is 0.
func (r *Row) MeasureAsExact() {
	r.Measure()
	r.StdError = results.NumberOf(0)
	r.Interval = &results.Interval{Low: r.Estimate, High: r.Estimate}
}

// MeasureAsAlwaysOccurred is Measure for an event that has always occurred, but might not have.
// Its interval bounds how often it may fail unseen, and by the rule of three that is about three standard errors.
func (r *Row) MeasureAsAlwaysOccurred() {
	bound := r.Interval
	r.Measure()

	// A proportion has got its exact interval from that. Any other row would claim the error 0.
	if bound != nil && r.TrialsAgree() && !r.Binomial() {
		r.StdError = results.NumberOf(widthOf(bound) / ruleOfThree)
		r.Interval = bound
	}
}
