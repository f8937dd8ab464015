package run

import (
	"math"
	"slices"
	"strings"

	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/results"
)

// This file holds each row against what else is known: the exact value, the baseline, its own intervals and its controls' means.

// falseAlarm is the chance, for each of these tests, that it warns of any row of a sound experiment with normal trials.
const falseAlarm = 1e-4

// measured reports whether the row has a standard error that rests on enough points, whatever else is wrong with it.
func (s *summary) measured() bool {
	return s.StdError.Known() && !slices.ContainsFunc([]results.Code{results.NoHits, results.FewHits, results.LowESS, results.NotConverged, results.Biased}, s.Warns)
}

// judgeBias tests the estimate against the exact value.
func (s *summary) judgeBias(comparisons int) {
	if !s.measured() || !s.Exact.Known() {
		return
	}
	if distance := s.distance(stats.Contrast{Value: s.Exact.Float64(), DF: s.df}, comparisons); distance != "" {
		s.warn(results.Biased, "The estimate is %s away from the exact value, more than chance explains. "+
			"Check exact and the method's own formulas, and that any proposal covers all of the region that matters; if they are right, raise n.", distance)
	}
}

// distance says how far the estimate is from another value, or is "" if chance explains that.
func (s *summary) distance(from stats.Contrast, comparisons int) string {
	gap, stdError := math.Abs(s.pooled.Value-from.Value), math.Hypot(s.StdError.Float64(), from.StdError)
	// An exact value may be typed to about ten digits, which is no disagreement.
	allowed := stats.StudentCritical(1-falseAlarm/float64(comparisons), min(s.df, from.DF))*stdError + s.rounding() + 1e-10*math.Abs(from.Value)
	switch {
	case !(gap > allowed):
		return ""
	case stdError > s.rounding():
		return digits.Significant(gap, 2) + " (" + digits.Significant(gap/stdError, 2) + " standard errors)"
	}
	return digits.Significant(gap, 2)
}

// coverageSlack is how far below the level the trials' intervals may cover: normal theory is never exact.
const coverageSlack = 0.02

// judgeCoverage tests the trials' own intervals against the exact value.
func (s *summary) judgeCoverage(comparisons int) {
	if !s.Coverage.Known() || s.Warns(results.FewHits) {
		return
	}
	covered := s.Coverage.Float64()
	if stats.BinomialAtMost(math.Round(covered*s.estimates.Count), s.estimates.Count, s.level*(1-coverageSlack)) >= 50*falseAlarm/float64(comparisons) {
		return
	}
	remedy := "The standard error of a single trial cannot be trusted at this n; that across the trials can. Raise n."
	switch skew := s.estimates.Skewness; {
	case s.Warns(results.HeavyTail):
		remedy = "The heavy tail is the likely cause: mend that first."
	case s.longTailed:
		remedy = "With a Pareto k of " + digits.Significant(s.Details.ParetoK.Float64(), 2) + " the variance is probably infinite, so no n would mend that, and the error across the trials is too small as well. " +
			"Use a proposal that draws more often where the values are largest."
	case s.Warns(results.ControlMean) || s.Warns(results.Biased) || s.Warns(results.Support):
		remedy = "The bias may be the whole cause: mend that first."
	case s.outcomes[0].Thinnest == 2:
		remedy = "A few strata hold most of the variance, and their two points cannot measure it. The standard error across the trials stands. Give fewer strata."
	case math.Abs(skew) > 0.4:
		// Cochran's rule asks for 25·γ² draws of skewness γ, and a mean of n has γ/√n.
		remedy = strings.TrimSuffix(remedy, ".") + " to about " + digits.Significant(25*skew*skew*s.Evaluations.Float64(), 1) + "."
	}
	s.warn(results.UnderCoverage, "The trials' own %s intervals hold the exact value in %s of the trials. %s", digits.Percent(s.level, 6), digits.Percent(covered, 2), remedy)
}

// judgeControls tests each control's average over all trials against its stated mean.
func (s *summary) judgeControls(comparisons int) {
	if len(s.outcomes) == 0 || s.Warns(results.LowESS) || s.Warns(results.NotConverged) || s.Deterministic {
		return
	}
	for j, control := range s.job.Controls {
		gaps := stats.Describe(s.column(func(o *trial.Outcome) float64 { return o.Checks.Controls[j].Gap }))
		gap := stats.Contrast{Value: gaps.Mean, StdError: gaps.StdError(), DF: gaps.Count - 1}
		own := stats.RootMeanSquare(s.column(func(o *trial.Outcome) float64 { return o.Checks.Controls[j].StdError }))
		if df := s.estimates.Count * s.outcomes[0].DF; s.estimates.Count < fewTrials && df > 0 {
			gap.StdError, gap.DF = own/math.Sqrt(s.estimates.Count), df
		}
		// A mean may be typed to ten digits. And a jump near the edge of a stratum, or of a point set's cell, may escape every trial.
		size := s.mean(func(o *trial.Outcome) float64 { return o.Checks.Controls[j].Size })
		slack := (1e-9 + 10/(s.Evaluations.Float64()*s.estimates.Count)) * size
		if s.Details.LogNormalizingConstant.Known() {
			slack += 2 * own / math.Sqrt(s.Details.ESS.Float64()) // the bias of a ratio
		}
		if gaps.Kurtosis > 10 && gaps.Skewness*gaps.Mean < 0 { // a heavy-tailed average falls short of its mean
			slack += 3 * gaps.SD
		}
		hits := s.estimates.Count * s.mean(func(o *trial.Outcome) float64 { return float64(o.Checks.Controls[j].Hits) })
		// A few hits refute only a mean that is far above their average.
		if (hits >= enoughHits || hits >= 5 && math.Abs(control.Mean) > 20*size) && gap.PValue(slack) < falseAlarm/float64(comparisons*len(s.job.Controls)) {
			s.warn(results.ControlMean, "The control %s averages %s, but its mean is given as %s. That error passes into the estimate. "+
				"Correct the mean, which is that under the target, and give it as a formula or to ten digits.",
				control.Formula, digits.WithError(control.Mean+gap.Value, gap.StdError), digits.Short(control.Mean, 10))
			return
		}
	}
}
