package run

import (
	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/pkg/results"
)

var fewHits = kind{
	code: results.FewHits, gravity: 2, doubts: true, label: "few hits",
	one: "rests on too few points to be trusted", several: "rest on too few points to be trusted",
}

// An event with a probability under rareEvent is wanted to a relative accuracy, and a likelier one to an absolute one.
const rareEvent = 0.01

// judgeLostTrials warns if some trials have no estimate, or rejection has kept next to nothing.
func judgeLostTrials(s *summary) verdict {
	evaluations := s.totalEvaluations()
	switch accepted := s.Details.AcceptanceRate.Float64() * evaluations; {
	case len(s.outcomes) < s.Replicates && s.traits.Rejects:
		s.warn(results.FewHits, "In %d of the %d trials no proposal was accepted. Those trials have no estimate, and the others rest on very few points. %s",
			s.Replicates-len(s.outcomes), s.Replicates, rejectionRemedy)
	case len(s.outcomes) < s.Replicates:
		s.warn(results.FewHits, "In %d of the %d trials no draw had any weight. Those trials have no estimate, and the others rest on very few points. "+
			"Raise n, or use a proposal that puts its draws where the target's factors are not 0.", s.Replicates-len(s.outcomes), s.Replicates)
	case s.traits.Rejects && accepted < min(enoughHits, evaluations/2):
		s.warn(results.FewHits, "Only %s of the %s proposals were accepted, too few to trust the standard error. %s", whole(accepted), whole(evaluations), rejectionRemedy)
	default:
		return passed
	}
	return measurableUnless(s.agree()) // so few values agree by chance
}

// judgeFewHits warns if few values are other than 0.
func judgeFewHits(s *summary) verdict {
	switch evaluations := s.totalEvaluations(); {
	case s.Deterministic:
		return measurable
	case !tooFewHits(s, evaluations):
		return passed
	case s.hits > evaluations/2:
		s.warn(results.FewHits, "There are only %s evaluations in all, too few to trust the standard error. Raise n or replicates.", whole(evaluations))
	default:
		s.warn(results.FewHits, "Only %.0f of the %s evaluations gave a value other than 0, too few to trust the standard error. "+
			"About %s would give %d such values. %s", s.hits, whole(evaluations), digits.Significant(evaluations*enoughHits/s.hits, 2), enoughHits, rareEventRemedy)
	}
	return measurableUnless(s.agree())
}

// tooFewHits reports whether the values other than 0 are so few as to mislead. A proportion has its exact interval, and misleads only
// if the event is rare: then its size is uncertain with under ten hits, and its variance while most trials have none.
func tooFewHits(s *summary, evaluations float64) bool {
	if !s.binomial() {
		return s.hits < enoughHits
	}
	return s.hits < rareEvent*evaluations && s.hits < max(fewEvents, min(enoughHits, float64(s.Replicates)))
}

// judgeFewMisses warns of a variance that rests on the few draws in which an event failed.
func judgeFewMisses(s *summary) verdict {
	if misses := s.misses(); s.height != 0 && !s.binomial() && misses < enoughHits && misses < s.hits/10 {
		s.warn(results.FewHits, "The event failed in only %.0f of the %s evaluations, too few to trust the standard error. "+
			"Raise n, or estimate the opposite event by importance sampling.", misses, whole(s.totalEvaluations()))
	}
	return passed
}
