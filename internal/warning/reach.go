package warning

import (
	"github.com/mcrun/mcrun/internal/summary"
	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/pkg/results"
)

// judgeReach warns of chains that agree with one another, but all keep out of a part of the target.
// Chains that have not settled, or have settled on another law, are expected to miss some.
func judgeReach(_ *Judge, s *summary.Row) {
	if !s.Traits.Correlated || s.Source.Constant[s.Index] || s.Warns(results.NotConverged) || s.Warns(results.Biased) || s.Warns(results.Support) {
		return
	}
	part := s.Source.UnreachedPart()
	if part == nil {
		return
	}
	s.Warn(results.Support, "The chains keep out of the part of the target where %s. By draws from the variables' own laws, "+
		"it holds about %s of the mass, if not more. The estimate is that of the rest, which neither R-hat nor the standard error can show. "+
		`Use a move or a step that can get there, or kind = "smc", which draws from all of the target.`, part.Where, digits.Percent(part.Mass, 2))
}
