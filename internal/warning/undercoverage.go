package warning

import (
	"math"
	"strings"

	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/summary"
	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/pkg/results"
)

var underCoverage = Kind{
	Code: results.UnderCoverage, gravity: 10,
	One: "gives single trials too narrow an interval", Several: "give single trials too narrow an interval",
}

// coverageSlack is how far below the level the trials' intervals may cover: normal theory is never exact.
const coverageSlack = 0.02

// judgeCoverage tests the trials' own intervals against the exact value.
func judgeCoverage(j *Judge, s *summary.Row) {
	if !s.Coverage.Known() || s.Warns(results.FewHits) {
		return
	}
	covered := s.Coverage.Float64()
	if stats.BinomialAtMost(math.Round(covered*s.TrialEstimates.Count), s.TrialEstimates.Count, s.Level*(1-coverageSlack)) >= 50*falseAlarm/float64(j.comparisons) {
		return
	}
	remedy := "The standard error of a single trial cannot be trusted at this n; that across the trials can. Raise n."
	switch skew := s.TrialEstimates.Skewness; {
	case s.Warns(results.HeavyTail):
		remedy = "The heavy tail is the likely cause: mend that first."
	case s.LongTailed:
		remedy = "With a Pareto k of " + digits.Significant(s.Details.ParetoK.Float64(), 2) + " the variance is probably infinite, so no n would mend that, and the error across the trials is too small as well. " +
			"Use a proposal that draws more often where the values are largest."
	case s.Warns(results.ControlMean) || s.Warns(results.Biased) || s.Warns(results.Support):
		remedy = "The bias may be the whole cause: mend that first."
	case !s.Sound():
		remedy = "The error across the trials may be too small as well: mend the cause of the other warning first."
	case s.Traits.Correlated && !holdsExact(s):
		remedy = "The row's own interval misses it too, so the chains may not have forgotten their start. Raise n or burn_in."
	case s.Traits.Correlated:
		remedy = "A chain of this length cannot measure its own error, so go by that across the trials. Raise n."
	case s.Outcomes[0].Thinnest == 2:
		remedy = "A few strata hold most of the variance, and their two points cannot measure it. The standard error across the trials stands. Give fewer strata."
	case math.Abs(skew) > 0.4:
		// Cochran's rule asks for 25·γ² draws of skewness γ, and a mean of n has γ/√n.
		remedy = strings.TrimSuffix(remedy, ".") + " to about " + digits.Significant(25*skew*skew*s.Evaluations.Float64(), 1) + "."
	}
	s.Warn(results.UnderCoverage, "The trials' own %s intervals hold the exact value in %s of the trials. %s", digits.Percent(s.Level, 6), digits.Percent(covered, 2), remedy)
}

// holdsExact reports whether the row's own interval does.
func holdsExact(s *summary.Row) bool {
	exact := s.Exact.Float64()
	return s.Interval != nil && s.Interval.Low.Float64() <= exact && exact <= s.Interval.High.Float64()
}
