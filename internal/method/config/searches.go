package config

import (
	"github.com/mcrun/mcrun/internal/lang/coords"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/method/search"
	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/pkg/results"
)

// addSearches gives a compiled method the searches for what its trials cannot show. None runs until it is asked.
func addSearches(m *model.Method, setup *method.Setup, built method.Method) {
	weigher, _ := built.(method.Weigher)
	s := &searcher{Search: search.New(&setup.Problem, weigher), setup: setup}
	setup.Search = s.Search
	m.Search = s
	m.HasProposal = len(setup.Sampling.Proposal) > 0

	m.Proposed = make([]string, len(setup.Estimands))
	if weigher == nil {
		return
	}
	for i := range m.Proposed {
		m.Proposed[i] = proposedVariable(setup, weigher, i)
	}
}

// proposedVariable returns the first variable of an estimand that the method draws from a proposal, or "".
func proposedVariable(setup *method.Setup, weigher method.Weigher, estimand int) string {
	// A learnt mixture is a proposal for all the variables. Its first dimension only picks a component.
	warped := weigher.Warped()
	if coords.IsMapped(setup.Sampling.Coordinates()) && len(warped) > 1 && len(setup.Model.Processes) == 0 {
		return warped[1].Variable
	}
	if setup.Joint {
		return ""
	}
	return setup.Proposed(weigher.Averager(estimand))
}

// searcher implements model.Searcher.
type searcher struct {
	*search.Search
	setup *method.Setup
}

// CountParts implements model.Searcher.
func (s *searcher) CountParts(integrand int) int { return len(s.Parts(integrand)) }

// Support implements model.Searcher.
func (s *searcher) Support(tuned []float64) []*results.Warning {
	problem, places := s.representatives()
	return pick(search.Support(problem, tuned), places)
}

// Ties implements model.Searcher.
func (s *searcher) Ties(tuned []float64) []model.Ties {
	problem, places := s.representatives()
	evaluations := float64(s.setup.LargestBudget()) * float64(s.setup.Replicates)
	return pick(search.Ties(problem, evaluations, tuned), places)
}

// representatives returns the problem with only those estimands that represent themselves.
// places has, for each estimand of the whole problem, the index of its representative in that one.
func (s *searcher) representatives() (problem method.Problem, places []int) {
	problem = s.setup.Problem
	problem.Estimands = nil
	placeOf := map[int]int{}
	for i, representative := range s.setup.Representatives {
		if representative == i {
			placeOf[i] = len(problem.Estimands)
			problem.Estimands = append(problem.Estimands, s.setup.Estimands[i])
		}
	}
	for _, representative := range s.setup.Representatives {
		places = append(places, placeOf[representative])
	}
	return problem, places
}

// pick returns the values at those places.
func pick[T any](values []T, places []int) []T {
	picked := make([]T, len(places))
	for i, place := range places {
		picked[i] = values[place]
	}
	return picked
}
