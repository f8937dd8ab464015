package summary

import (
	"github.com/mcrun/mcrun/pkg/results"
)

// AlwaysOccurred reports whether the row is of an event that no draw has failed.
func (s *Row) AlwaysOccurred() bool {
	return s.Function == nil && s.bound != 0 && !s.Normalized() && s.Misses() == 0
}

// AcceptAsCertain takes back the warning of a row whose draws all agree because they must. It has no error.
func (s *Row) AcceptAsCertain() {
	s.Warnings = []results.Warning{}
	s.Measure()
	s.StdError = results.NumberOf(0)
	s.Interval = &results.Interval{Low: s.Estimate, High: s.Estimate}
}

// AcceptAsLikely takes back the warning of an event that has always occurred, but might not have.
// Its interval bounds how often it may fail unseen, and by the rule of three that is about three standard errors.
func (s *Row) AcceptAsLikely() {
	bound := s.Interval
	s.Warnings = []results.Warning{}
	s.Measure()
	if bound != nil && s.Agree() && !s.Binomial() {
		s.StdError = results.NumberOf((bound.High.Float64() - bound.Low.Float64()) / unseenDraws)
		s.Interval = bound
	}
}
