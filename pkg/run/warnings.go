package run

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/results"
)

// enoughHits is the number of non-zero values, in all trials together, below
// which a variance is not trusted: with fewer, the estimate is itself uncertain by over a tenth.
const enoughHits = 100

// enoughESS is the effective sample size of a trial under which self-normalized weights are not trusted. Its bias is of the order 1/ESS.
const enoughESS = 50

const rareEventRemedy = "Raise n, or use importance sampling with a proposal that puts its draws where the integrand is not 0."

const rejectionRemedy = "Raise n, leave out a bound that is too high, or use a proposal nearer to the target."

func (s *summary) warn(code results.Code, format string, args ...any) {
	s.Warnings = append(s.Warnings, results.Warning{Code: code, Message: fmt.Sprintf(format, args...)})
}

func whole(count float64) string { return digits.Count(int64(math.Round(count))) }

// judge raises the row's warnings, and reports whether its trials say anything about their error.
func (s *summary) judge() (informative bool) {
	evaluations := s.Evaluations.Float64() * float64(s.Replicates)
	switch {
	case len(s.outcomes) == 0 && s.Details.LogBound.Known():
		s.warn(results.NoHits, "None of the %s proposals was accepted, so there is no estimate. %s", whole(evaluations), rejectionRemedy)
		return false
	case len(s.outcomes) == 0:
		s.warn(results.NoHits, "None of the %s draws had any weight, so there is no estimate. "+
			"Raise n, or use a proposal that puts its draws where the target's factors are not 0.", whole(evaluations))
		return false
	case s.Deterministic:
		return s.judgeFixed(evaluations)
	case s.hits == 0:
		s.warnNoHits(evaluations)
		return false
	case s.underflowed():
		return false
	case len(s.outcomes) < s.Replicates && s.Details.LogBound.Known():
		s.warn(results.FewHits, "In %d of the %d trials no proposal was accepted. Those trials have no estimate, and the others rest on very few points. %s",
			s.Replicates-len(s.outcomes), s.Replicates, rejectionRemedy)
	case len(s.outcomes) < s.Replicates:
		s.warn(results.FewHits, "In %d of the %d trials no draw had any weight. Those trials have no estimate, and the others rest on very few points. "+
			"Raise n, or use a proposal that puts its draws where the target's factors are not 0.", s.Replicates-len(s.outcomes), s.Replicates)
	case s.Details.LogBound.Known() && s.Details.AcceptanceRate.Float64()*evaluations < min(enoughHits, evaluations/2):
		s.warn(results.FewHits, "Only %s of the %s proposals were accepted, too few to trust the standard error. %s",
			whole(s.Details.AcceptanceRate.Float64()*evaluations), whole(evaluations), rejectionRemedy)
	case s.Details.LogNormalizingConstant.Known() && s.Details.ESS.Float64() < min(enoughESS, float64(s.N)/4):
		ess := s.Details.ESS.Float64()
		s.warn(results.LowESS, "The weights rest on only about %s of a trial's %s draws%s "+
			"Use a proposal nearer to the target, or raise n to at least %s.", digits.Significant(ess, 2), whole(float64(s.N)), s.outlookOfFewWeights(), digits.Significant(float64(s.N)*enoughESS/ess, 2))
		// One dominant weight gives a trial an error of 0 by its own account, so only the spread across trials counts.
		return s.estimates.SD > s.rounding()
	case s.tooFewHits(evaluations) && s.hits > evaluations/2:
		s.warn(results.FewHits, "There are only %s evaluations in all, too few to trust the standard error. Raise n or replicates.", whole(evaluations))
	case s.tooFewHits(evaluations):
		s.warn(results.FewHits, "Only %.0f of the %s evaluations gave a value other than 0, too few to trust the standard error. "+
			"About %s would give %d such values. %s", s.hits, whole(evaluations), digits.Significant(evaluations*enoughHits/s.hits, 2), enoughHits, rareEventRemedy)
	default:
		return s.judgeSpread(evaluations)
	}
	return !s.agree() // so few values agree by chance
}

func (s *summary) outlookOfFewWeights() string {
	total := s.Details.ESS.Float64() * float64(s.Replicates)
	if s.Replicates == 1 || total < 4*enoughESS {
		return ", so the estimate may be off by more than its standard error."
	}
	return ", so a single trial is biased, and its variance and interval mislead. The estimate pools all the trials, and rests on about " + whole(total) + "."
}

// judgeFixed judges a method that draws nothing at random, and so claims no error that could be wrong.
func (s *summary) judgeFixed(evaluations float64) (informative bool) {
	switch ess := s.Details.ESS.Float64(); {
	case s.hits == 0:
		s.warn(results.NoHits, "The integrand is 0 at all %s points, which may have missed the region that matters. Raise n, or narrow the variables' ranges.", whole(evaluations))
	case s.underflowed():
		return false
	case s.Details.LogNormalizingConstant.Known() && ess < min(3, evaluations/4):
		s.warn(results.LowESS, "The target's weight rests on only about %s of the %s points, which are too far apart to follow it. "+
			"Raise n, or narrow the variables' ranges.", digits.Significant(ess, 2), whole(evaluations))
	}
	return true
}

func (s *summary) warnNoHits(evaluations float64) {
	known := "so the estimate of 0 has no standard error and may be far from the truth"
	if s.height != 0 {
		bound := s.height * s.unseenBound()
		s.Interval = &results.Interval{Low: results.NumberOf(min(0, bound)), High: results.NumberOf(max(0, bound))}
		known = fmt.Sprintf("so all that is known is that the answer lies between 0 and %s (%s confidence)", digits.Significant(bound, 2), digits.Percent(s.level, 6))
	}
	s.warn(results.NoHits, "All %s evaluations gave 0, %s. %s", whole(evaluations), known, rareEventRemedy)
}

// unseenBound bounds the probability of an event that no trial met.
func (s *summary) unseenBound() float64 {
	return stats.UnseenBound(s.level, s.estimates.Count*s.mean(func(o *trial.Outcome) float64 { return o.Draws }))
}

// underflowed withdraws an estimate that is not 0 but too small for a float64.
func (s *summary) underflowed() bool {
	largest := slices.Max(s.column(func(o *trial.Outcome) float64 { return o.LogSize }))
	if math.IsInf(largest, -1) || largest > math.Log(special.SmallestNormal) {
		return false
	}
	s.Estimate, s.TrialMean, s.Figures.Running = results.Number{}, results.Number{}, nil
	for i := range s.Trials {
		s.Trials[i].Estimate, s.Trials[i].StdError = results.Number{}, results.Number{}
	}
	s.warn(results.Underflow, "The estimate is about 1e%.0f, too small for a floating-point number. "+
		"Multiply the integrand by a large constant.", largest/math.Ln10)
	return true
}

// agree reports whether the trials, and the values within each, differ by no more than rounding.
func (s *summary) agree() bool {
	across, own := s.estimates.SD, s.ownError()
	return !(across > s.rounding() || own > s.rounding()) && !(math.IsNaN(across) && math.IsNaN(own))
}

// judgeSpread looks for a variance that is 0, or that rests on the few draws in which an event failed.
func (s *summary) judgeSpread(evaluations float64) (informative bool) {
	misses := math.Inf(1)
	if s.height != 0 {
		misses = s.misses()
	}
	switch {
	case s.agree() && misses == 0:
		bound := s.height * (1 - s.unseenBound())
		s.Interval = &results.Interval{Low: results.NumberOf(min(bound, s.height)), High: results.NumberOf(max(bound, s.height))}
		s.warn(results.ZeroVariance, "The event occurred in all %s evaluations, so it is certain or fails with a probability under %s (%s confidence). "+
			"To learn which, estimate the opposite event by importance sampling.", whole(evaluations), digits.Significant(s.unseenBound(), 2), digits.Percent(s.level, 6))
		return false
	case s.agree() && s.estimates.Count*float64(s.outcomes[0].Thinnest) < enoughHits:
		// A jump lies in one stratum, whose few points may all fall on one side of it.
		s.warn(results.ZeroVariance, "The estimate shows no variation, but too few independent points fall in each part of the range for that to mean that it is exact, "+
			"so it has no standard error. Raise replicates to %.0f.", math.Ceil(enoughHits/float64(max(1, s.outcomes[0].Thinnest))))
		return false
	case s.agree():
		s.warn(results.ZeroVariance, "The estimate does not vary beyond rounding error. Either the method is exact for this integrand, "+
			"or what varies is so rare that no draw met it: compare the estimate with another method's.")
	case !s.binomial() && misses < enoughHits && misses < s.hits/10:
		s.warn(results.FewHits, "The event failed in only %.0f of the %s evaluations, too few to trust the standard error. "+
			"Raise n, or estimate the opposite event by importance sampling.", misses, whole(evaluations))
	}
	return true
}

// adviseOnHits tells the rows with no hits how many evaluations they would need, if the size of the answer is known.
func adviseOnHits(rivals []*summary) {
	for _, s := range rivals {
		i := slices.IndexFunc(s.Warnings, func(w results.Warning) bool { return w.Code == results.NoHits })
		chance := knownAnswer(rivals) / s.height
		if i >= 0 && s.job.method.Plain && !s.job.method.Restated && chance > 0 && chance*s.Evaluations.Float64()*float64(s.Replicates) < enoughHits {
			advice := fmt.Sprintf("About %s evaluations would be needed for %d hits. ", digits.Significant(enoughHits/chance, 1), enoughHits)
			s.Warnings[i].Message = strings.Replace(s.Warnings[i].Message, rareEventRemedy, advice+rareEventRemedy, 1)
		}
	}
}

// knownAnswer returns the exact value, or else the most precise sound estimate, if that is clearly not 0. Otherwise it is NaN.
func knownAnswer(rivals []*summary) float64 {
	if rivals[0].Exact.Known() {
		return rivals[0].Exact.Float64()
	}
	answer, least := math.NaN(), math.Inf(1)
	for _, s := range rivals {
		if stdError := s.StdError.Float64(); s.Sound() && stdError < least {
			answer, least = s.pooled.Value, stdError
		}
	}
	if math.Abs(answer) < 4*least {
		return math.NaN()
	}
	return answer
}
