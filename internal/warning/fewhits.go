package warning

import (
	"github.com/mcrun/mcrun/internal/summary"
	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/pkg/results"
)

var fewHits = Kind{
	Code: results.FewHits, gravity: 2, Doubts: true, Label: "few hits",
	One: "rests on too few points to be trusted", Several: "rest on too few points to be trusted",
}

// An event with a probability under rareEvent is wanted to a relative accuracy, and a likelier one to an absolute one.
const rareEvent = 0.01

// judgeLostTrials warns if some trials have no estimate, or rejection has kept next to nothing.
func judgeLostTrials(s *summary.Row) verdict {
	evaluations := s.TotalEvaluations()
	switch accepted := s.Details.AcceptanceRate.Float64() * evaluations; {
	case len(s.Outcomes) < s.Replicates && s.Function != nil:
		s.Warn(results.FewHits, "In %d of the %d trials the formula has no finite value, as when no draw meets its condition. The estimate pools the draws of all the trials, "+
			"but the figures for one trial leave those out. %s", s.Replicates-len(s.Outcomes), s.Replicates, functionRemedy)
	case len(s.Outcomes) < s.Replicates && s.Traits.Rejects:
		s.Warn(results.FewHits, "In %d of the %d trials no proposal was accepted. Those trials have no estimate, and the others rest on very few points. %s",
			s.Replicates-len(s.Outcomes), s.Replicates, rejectionRemedy)
	case len(s.Outcomes) < s.Replicates:
		s.Warn(results.FewHits, "In %d of the %d trials no draw had any weight. Those trials have no estimate, and the others rest on very few points. "+
			"Raise n, or use a proposal that puts its draws where the target's factors are not 0.", s.Replicates-len(s.Outcomes), s.Replicates)
	case s.Traits.Rejects && accepted < min(summary.EnoughHits, evaluations/2):
		s.Warn(results.FewHits, "Only %s of the %s proposals were accepted, too few to trust the standard error. %s", whole(accepted), whole(evaluations), rejectionRemedy)
	default:
		return passed
	}
	return measurableUnless(s.Agree()) // so few values agree by chance
}

// judgeFewHits warns if few values are other than 0.
func judgeFewHits(s *summary.Row) verdict {
	switch evaluations := s.TotalEvaluations(); {
	case s.Deterministic:
		return measurable
	case !tooFewHits(s, evaluations):
		return passed
	case s.Function != nil && s.Function.HighMoment && s.Hits >= summary.EnoughHits:
		s.Warn(results.FewHits, "A skewness or a kurtosis rests on the few most extreme draws, and %s are too few to have met those, so the estimate is likely to be "+
			"too near a normal law's. Raise n or replicates, to %s draws or more in all.", whole(s.Hits), whole(summary.EnoughForHighMoments))
	case s.Function != nil && evaluations >= 2*summary.EnoughHits:
		s.Warn(results.FewHits, "Only %.0f of the %s draws %s, too few to trust the standard error. %s", s.Hits, whole(evaluations), s.Function.Rests, functionRemedy)
	case s.Hits > evaluations/2 || s.Function != nil:
		s.Warn(results.FewHits, "There are only %s evaluations in all, too few to trust the standard error. Raise n or replicates.", whole(evaluations))
	default:
		s.Warn(results.FewHits, "Only %.0f of the %s evaluations gave a value other than 0, too few to trust the standard error. "+
			"About %s would give %d such values. %s", s.Hits, whole(evaluations), digits.Significant(evaluations*summary.EnoughHits/s.Hits, 2), summary.EnoughHits, rareEventRemedy)
	}
	return measurableUnless(s.Agree())
}

// tooFewHits reports whether the values other than 0 are so few as to mislead. A proportion has its exact interval, and misleads only
// if the event is rare: then its size is uncertain with under ten hits, and its variance while most trials have none.
func tooFewHits(s *summary.Row, evaluations float64) bool {
	switch {
	case isReplication(s): // see judgeReplications
		return false
	case s.Function != nil && s.Function.HighMoment:
		return s.Hits < summary.EnoughForHighMoments
	case !s.Binomial():
		return s.Hits < summary.EnoughHits
	}
	return s.Hits < rareEvent*evaluations && s.Hits < max(summary.FewEvents, min(summary.EnoughHits, float64(s.Replicates)))
}

// judgeFewMisses warns of a variance that rests on the few draws in which an event failed.
func judgeFewMisses(s *summary.Row) verdict {
	if misses := s.Misses(); s.Height != 0 && !s.Binomial() && misses < summary.EnoughHits && misses < s.Hits/10 {
		s.Warn(results.FewHits, "The event failed in only %.0f of the %s evaluations, too few to trust the standard error. "+
			"Raise n, or estimate the opposite event by importance sampling.", misses, whole(s.TotalEvaluations()))
	}
	return passed
}
