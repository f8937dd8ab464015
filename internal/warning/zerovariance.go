package warning

import (
	"math"

	"github.com/mcrun/mcrun/internal/summary"
	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/pkg/results"
)

var zeroVariance = Kind{
	Code: results.ZeroVariance, gravity: 12,
	One: "shows no variation, so it is either exact or has missed something rare", Several: "show no variation, so they are either exact or have missed something rare",
}

// judgeZeroVariance warns of trials that all agree.
func judgeZeroVariance(s *summary.Row) verdict {
	switch {
	case !s.Agree() || s.Stepped():
		return passed
	case s.Height != 0 && s.Misses() == 0:
		bound := s.Height * (1 - unseenBound(s))
		s.Interval = &results.Interval{Low: results.NumberOf(min(bound, s.Height)), High: results.NumberOf(max(bound, s.Height))}
		s.Warn(results.ZeroVariance, "The event occurred in all %s evaluations, so it is certain or fails with a probability under %s (%s confidence). "+
			"To learn which, estimate the opposite event by importance sampling.", whole(s.TotalEvaluations()), digits.Significant(unseenBound(s), 2), digits.Percent(s.Level, 6))
		return unmeasurable
	case s.TrialEstimates.Count*float64(s.Outcomes[0].Thinnest) < summary.EnoughHits:
		// A jump lies in one stratum, whose few points may all fall on one side of it.
		s.Warn(results.ZeroVariance, "The estimate shows no variation, but too few independent points fall in each part of the range for that to mean that it is exact, "+
			"so it has no standard error. Raise replicates to %.0f.", math.Ceil(summary.EnoughHits/float64(max(1, s.Outcomes[0].Thinnest))))
		return unmeasurable
	default:
		s.Warn(results.ZeroVariance, "The estimate does not vary beyond rounding error. Either the method is exact for this integrand, "+
			"or what varies is so rare that no draw met it: compare the estimate with another method's.")
	}
	return measurable
}
