package warning

import (
	"fmt"

	"github.com/mcrun/mcrun/internal/summary"
	"github.com/mcrun/mcrun/internal/text/caution"
	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/internal/text/plural"
	"github.com/mcrun/mcrun/pkg/results"
)

// This file is for rows that rest on too few draws. A hit is a draw whose value is not 0. The mean of a rare event
// with h hits has a relative error of about 1/√h, and its standard error is no better known than that.

const (
	// rareEvent is the probability under which an event is wanted to a relative accuracy.
	// A likelier one is wanted to an absolute one.
	rareEvent = 0.01
	// hitsPerRareMiss is the number of hits for each miss from which an event's variance rests on its misses.
	hitsPerRareMiss = 10
)

// screenLostTrials looks for trials that have had next to nothing to average.
//
// When: some trials have no estimate, or rejection has kept under 100 proposals in all, and under half of them.
// Why: the other trials then rest on very few points too.
// What to do: raise n, or use a better proposal.
func screenLostTrials(row *summary.Row) screenResult {
	lost := row.Replicates - len(row.Outcomes)
	evaluations := row.TotalEvaluations()
	accepted := row.Details.AcceptanceRate.Float64() * evaluations

	switch {
	case lost > 0 && row.Function != nil:
		fact := fmt.Sprintf(
			"In %s the formula has no finite value, as when no draw meets its condition. The estimate pools the "+
				"draws of all the trials, but the figures for one trial leave %s out.",
			someTrials(lost, row), plural.Choose(lost, "that one", "those"))
		row.Warn(results.FewHits, fact, functionRemedy)
	case lost > 0 && row.Traits.Rejects:
		fact := fmt.Sprintf("In %s no proposal was accepted. %s", someTrials(lost, row), outlookOfLostTrials(lost, row))
		row.Warn(results.FewHits, fact, rejectionRemedy)
	case lost > 0:
		fact := fmt.Sprintf("In %s no draw had any weight. %s", someTrials(lost, row), outlookOfLostTrials(lost, row))
		row.Warn(results.FewHits, fact, noWeightRemedy)
	case row.Traits.Rejects && accepted < min(summary.EnoughHits, evaluations/2):
		fact := fmt.Sprintf(
			"Only %s of the %s proposals %s accepted, too few to trust the standard error.",
			whole(accepted), whole(evaluations), plural.Choose(rounded(accepted), "was", "were"))
		row.Warn(results.FewHits, fact, rejectionRemedy)
	default:
		return passed
	}

	// So few values may all agree by chance.
	return measurableUnless(row.TrialsAgree())
}

// outlookOfLostTrials says what is left of a row when some of its trials have no estimate.
func outlookOfLostTrials(lost int, row *summary.Row) string {
	those := plural.Choose(lost, "That trial has", "Those trials have")
	others := plural.Choose(row.Replicates-lost, "the other rests", "the others rest")
	return those + " no estimate, and " + others + " on very few points."
}

// screenFewHits counts the hits of all the trials together.
//
// When: there are under 100. hasTooFewHits gives the exceptions.
// Why: the standard error is then itself a guess.
// What to do: raise n, or use importance sampling.
func screenFewHits(row *summary.Row) screenResult {
	// A rule of quadrature claims no standard error, so the rest of the screening is not for it.
	if row.Deterministic {
		return measurable
	}
	if !hasTooFewHits(row) {
		return passed
	}

	evaluations := row.TotalEvaluations()
	switch {
	case row.HasHighMoment() && row.Hits >= summary.EnoughHits:
		fact := fmt.Sprintf(
			"A skewness or a kurtosis rests on the few most extreme draws, and %s are too few to have met "+
				"those, so the estimate is likely to be too near a normal law's.",
			whole(row.Hits))
		advice := caution.Advicef("Raise n or replicates, to %s draws or more in all.",
			whole(summary.EnoughForHighMoments))
		row.Warn(results.FewHits, fact, advice)
	case row.Function != nil && evaluations >= 2*summary.EnoughHits:
		fact := fmt.Sprintf(
			"Only %.0f of the %s draws %s, too few to trust the standard error.",
			row.Hits, whole(evaluations), row.Function.Rests)
		row.Warn(results.FewHits, fact, functionRemedy)
	case row.Hits > evaluations/2 || row.Function != nil:
		count := rounded(evaluations)
		fact := fmt.Sprintf("There %s only %s in all, too few to trust the standard error.",
			plural.Choose(count, "is", "are"), plural.Count(count, "evaluation"))
		row.Warn(results.FewHits, fact, "Raise n or replicates.")
	default:
		needed := evaluations * summary.EnoughHits / row.Hits
		fact := fmt.Sprintf(
			"Only %.0f of the %s evaluations gave a value other than 0, too few to trust the standard error. "+
				"About %s would give %d such values.",
			row.Hits, whole(evaluations), digits.Significant(needed, 2), summary.EnoughHits)
		row.Warn(results.FewHits, fact, rareEventRemedy)
	}
	return measurableUnless(row.TrialsAgree())
}

// hasTooFewHits reports whether the hits are so few as to mislead.
func hasTooFewHits(row *summary.Row) bool {
	switch {
	case isFewLongRuns(row):
		return false // checkReplications looks at their shape instead
	case row.HasHighMoment():
		return row.Hits < summary.EnoughForHighMoments
	case !row.Binomial():
		return row.Hits < summary.EnoughHits
	}

	// A proportion has its exact interval, and misleads only if the event is rare. Then its size is uncertain with
	// under ten hits, and its variance while most trials have none.
	isRare := row.Hits < rareEvent*row.TotalEvaluations()
	onePerTrial := min(summary.EnoughHits, float64(row.Replicates))
	return isRare && row.Hits < max(summary.FewEvents, onePerTrial)
}

// screenFewMisses is the mirror image, for an event that nearly always occurs.
//
// When: it has failed under 100 times, and its draws are not independent, so that it has no exact interval.
// Why: all its variance comes from those failures.
// What to do: raise n, or estimate the opposite event.
func screenFewMisses(row *summary.Row) screenResult {
	if row.Height == 0 || row.Binomial() {
		return passed
	}

	misses := row.Misses()
	if misses < summary.EnoughHits && misses < row.Hits/hitsPerRareMiss {
		fact := fmt.Sprintf(
			"The event failed in only %.0f of the %s evaluations, too few to trust the standard error.",
			misses, whole(row.TotalEvaluations()))
		row.Warn(results.FewHits, fact, "Raise n, or estimate the opposite event by importance sampling.")
	}
	return passed
}
