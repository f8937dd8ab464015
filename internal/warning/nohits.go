package warning

import (
	"fmt"
	"slices"
	"strings"

	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/summary"
	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/results"
)

var noHits = Kind{
	Code: results.NoHits, gravity: 1, Doubts: true, Label: "no hits",
	One: "never drew a point that counts, so its result says almost nothing", Several: "never drew a point that counts, so their results say almost nothing",
}

const rareEventRemedy = "Raise n, or use importance sampling with a proposal that puts its draws where the integrand is not 0."

const functionRemedy = "Raise n, or use importance sampling with a proposal that draws there often."

const rejectionRemedy = "Raise n, leave out a bound that is too high, or use a proposal nearer to the target."

// judgeNoHits warns of a row in which nothing had any weight, or every value was 0.
func judgeNoHits(s *summary.Row) verdict {
	switch evaluations := whole(s.TotalEvaluations()); {
	case s.Function != nil && s.Hits == 0:
		s.Warn(results.NoHits, "None of the %s draws %s, so the estimate has no standard error and may be far from the truth. %s", evaluations, s.Function.Rests, functionRemedy)
	case s.Function != nil && (len(s.Outcomes) == 0 || !s.Estimate.Known()):
		s.Warn(results.NoHits, "The formula has no finite value on these draws, as when it divides by 0, when it takes the skewness or the correlation of a constant, "+
			"or when a proposal's draws do not reach as far as a quantile. "+
			"Estimate its summaries one by one, to see which is at fault.")
	case len(s.Outcomes) == 0 && s.Traits.Rejects:
		s.Warn(results.NoHits, "None of the %s proposals was accepted, so there is no estimate. %s", evaluations, rejectionRemedy)
	case len(s.Outcomes) == 0:
		s.Warn(results.NoHits, "None of the %s draws had any weight, so there is no estimate. "+
			"Raise n, or use a proposal that puts its draws where the target's factors are not 0.", evaluations)
	case s.Hits > 0:
		return passed
	case s.Deterministic: // it claims no error that could be wrong
		s.Warn(results.NoHits, "The integrand is 0 at all %s points, which may have missed the region that matters. Raise n, or narrow the variables' ranges.", evaluations)
		return measurable
	default:
		warnNoHits(s, s.TotalEvaluations())
	}
	return unmeasurable
}

func warnNoHits(s *summary.Row, evaluations float64) {
	known := "so the estimate of 0 has no standard error and may be far from the truth"
	if s.Height != 0 {
		bound := s.Height * unseenBound(s)
		s.Interval = &results.Interval{Low: results.NumberOf(min(0, bound)), High: results.NumberOf(max(0, bound))}
		known = fmt.Sprintf("so all that is known is that the answer lies between 0 and %s (%s confidence)", digits.Significant(bound, 2), digits.Percent(s.Level, 6))
	}
	s.Warn(results.NoHits, "All %s evaluations gave 0, %s. %s", whole(evaluations), known, rareEventRemedy)
}

// unseenBound bounds the probability of an event that no trial met.
func unseenBound(s *summary.Row) float64 {
	return stats.UnseenBound(s.Level, s.TrialEstimates.Count*s.Mean(func(o *trial.Outcome) float64 { return o.Draws }))
}

// adviseOnHits tells the rows with no hits how many evaluations they would need, if the size of the answer is known.
func adviseOnHits(_ *Judge, rivals []*summary.Row) {
	for _, s := range rivals {
		i := slices.IndexFunc(s.Warnings, func(w results.Warning) bool { return w.Code == results.NoHits })
		chance := summary.KnownAnswer(rivals) / s.Height
		if i >= 0 && s.Traits.Plain && !s.Source.Method.Restated && chance > 0 && chance*s.Evaluations.Float64()*float64(s.Replicates) < summary.EnoughHits {
			advice := fmt.Sprintf("About %s evaluations would be needed for %d hits. ", digits.Significant(summary.EnoughHits/chance, 1), summary.EnoughHits)
			s.Warnings[i].Message = strings.Replace(s.Warnings[i].Message, rareEventRemedy, advice+rareEventRemedy, 1)
		}
	}
}
