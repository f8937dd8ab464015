package run

import (
	"math"

	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/pkg/results"
)

var zeroVariance = kind{
	code: results.ZeroVariance, gravity: 12,
	one: "shows no variation, so it is either exact or has missed something rare", several: "show no variation, so they are either exact or have missed something rare",
}

// judgeZeroVariance warns of trials that all agree.
func judgeZeroVariance(s *summary) verdict {
	switch {
	case !s.agree():
		return passed
	case s.height != 0 && s.misses() == 0:
		bound := s.height * (1 - unseenBound(s))
		s.Interval = &results.Interval{Low: results.NumberOf(min(bound, s.height)), High: results.NumberOf(max(bound, s.height))}
		s.warn(results.ZeroVariance, "The event occurred in all %s evaluations, so it is certain or fails with a probability under %s (%s confidence). "+
			"To learn which, estimate the opposite event by importance sampling.", whole(s.totalEvaluations()), digits.Significant(unseenBound(s), 2), digits.Percent(s.level, 6))
		return unmeasurable
	case s.estimates.Count*float64(s.outcomes[0].Thinnest) < enoughHits:
		// A jump lies in one stratum, whose few points may all fall on one side of it.
		s.warn(results.ZeroVariance, "The estimate shows no variation, but too few independent points fall in each part of the range for that to mean that it is exact, "+
			"so it has no standard error. Raise replicates to %.0f.", math.Ceil(enoughHits/float64(max(1, s.outcomes[0].Thinnest))))
		return unmeasurable
	default:
		s.warn(results.ZeroVariance, "The estimate does not vary beyond rounding error. Either the method is exact for this integrand, "+
			"or what varies is so rare that no draw met it: compare the estimate with another method's.")
	}
	return measurable
}
