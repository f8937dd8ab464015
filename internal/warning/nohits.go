package warning

import (
	"fmt"
	"slices"

	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/summary"
	"github.com/mcrun/mcrun/internal/text/caution"
	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/internal/text/plural"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/results"
)

// The remedies that no-hits and few-hits share.
const (
	rareEventRemedy = "Raise n, or use importance sampling with a proposal that puts its draws where the integrand " +
		"is not 0."
	functionRemedy  = "Raise n, or use importance sampling with a proposal that draws there often."
	rejectionRemedy = "Raise n, leave out a bound that is too high, or use a proposal nearer to the target."
	noWeightRemedy  = "Raise n, or use a proposal that puts its draws where the target's factors are not 0."
)

// screenNoHits looks for a row that has had nothing to average.
//
// When: no draw had any weight, every value was 0, or a formula of summaries has no finite value.
// Why: all the trials then agree, and their standard error of 0 would claim certainty.
// What to do: raise n, or use importance sampling.
func screenNoHits(row *summary.Row) screenResult {
	evaluations := row.TotalEvaluations()
	noTrialHasEstimate := len(row.Outcomes) == 0

	switch {
	case row.Function != nil && row.Hits == 0:
		fact := fmt.Sprintf(
			"%s %s, so the estimate has no standard error and may be far from the truth.",
			noneOf(evaluations, "draw"), row.Function.Rests)
		row.Warn(results.NoHits, fact, functionRemedy)
	case row.Function != nil && (noTrialHasEstimate || !row.Estimate.Known()):
		fact := "The formula has no finite value on these draws, as when it divides by 0, when it takes " +
			"the skewness or the correlation of a constant, or when a proposal's draws do not reach " +
			"as far as a quantile."
		row.Warn(results.NoHits, fact, "Estimate its summaries one by one, to see which is at fault.")
	case noTrialHasEstimate && row.Traits.Rejects:
		fact := fmt.Sprintf("%s was accepted, so there is no estimate.", noneOf(evaluations, "proposal"))
		row.Warn(results.NoHits, fact, rejectionRemedy)
	case noTrialHasEstimate:
		fact := fmt.Sprintf("%s had any weight, so there is no estimate.", noneOf(evaluations, "draw"))
		row.Warn(results.NoHits, fact, noWeightRemedy)
	case row.Hits > 0:
		return passed
	case row.Deterministic:
		fact := fmt.Sprintf(
			"The integrand is 0 at %s, which may have missed the region that matters.",
			allOf(evaluations, "point"))
		row.Warn(results.NoHits, fact, "Raise n, or narrow the variables' ranges.")
		return measurable // it claims no error that could be wrong
	default:
		warnOfAllZeros(row)
	}
	return unmeasurable
}

// warnOfAllZeros also gives an unweighted indicator the interval that its draws still support.
func warnOfAllZeros(row *summary.Row) {
	known := "so the estimate of 0 has no standard error and may be far from the truth"
	if row.Height != 0 {
		bound := row.Height * unseenProbability(row)
		row.Interval = summary.IntervalBetween(0, bound)
		known = fmt.Sprintf("so all that is known is that the answer lies between 0 and %s (%s confidence)",
			digits.Significant(bound, 2), levelOf(row))
	}

	evaluations := row.TotalEvaluations()
	subject := plural.Choose(rounded(evaluations), "The only evaluation", "All "+whole(evaluations)+" evaluations")
	fact := fmt.Sprintf("%s gave 0, %s.", subject, known)
	row.Warn(results.NoHits, fact, rareEventRemedy)
}

// unseenProbability is the upper confidence bound on the probability of an event that no trial has met.
// At the level of 95% it is about 3 over the number of independent draws.
func unseenProbability(row *summary.Row) float64 {
	drawsPerTrial := row.MeanOverTrials(func(o *trial.Outcome) float64 { return o.Draws })
	return stats.UnseenBound(row.Level, row.TrialEstimates.Count*drawsPerTrial)
}

// adviseOnHits adds a sentence to the no-hits of plain sampling.
//
// When: the exact value or another method shows the event to be too rare for 100 hits in this run.
// Why: "raise n" is poor advice without a number, which may well be 10¹¹.
// What to do: take that many evaluations, or use importance sampling.
func adviseOnHits(_ *Checker, rivals []*summary.Row) {
	answer := summary.KnownAnswer(rivals)
	for _, row := range rivals {
		i := slices.IndexFunc(row.Warnings, func(w results.Warning) bool { return w.Code == results.NoHits })
		if i < 0 || !row.Traits.Plain || row.Source.Method.HasOwnProblem {
			continue
		}

		probability := answer / row.Height
		expectedHits := probability * row.Evaluations.Float64() * float64(row.Replicates)
		// The other messages of this code are not about an event, so a number of hits would mean nothing there.
		isAboutAnEvent := row.Warnings[i].Advice == rareEventRemedy
		if isAboutAnEvent && probability > 0 && expectedHits < summary.EnoughHits {
			needed := fmt.Sprintf("About %s evaluations would be needed for %d hits.",
				digits.Significant(summary.EnoughHits/probability, 1), summary.EnoughHits)
			row.Warnings[i] = caution.WithFact(row.Warnings[i], needed)
		}
	}
}
