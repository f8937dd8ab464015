package warning

import (
	"github.com/mcrun/mcrun/internal/maths/vec"
	"github.com/mcrun/mcrun/internal/summary"
	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/results"
)

var divergent = Kind{
	Code: results.Divergent, gravity: 4, Doubts: true, Label: "divergent",
	One: "could not enter a part of the target", Several: "could not enter a part of the target",
}

// A few paths fly off on most targets that are not normal. Over this share of them, and this many, mark a region that the chains avoid.
const divergentShare, leastDivergences = 0.002, 3

// shortDivergentShare is higher, for a brief burn-in leaves a few chains with a step that is too long everywhere.
const shortDivergentShare = 0.01

// judgeDivergences warns of Hamiltonian paths that have flown off.
func judgeDivergences(_ *Judge, s *summary.Row) {
	count, draws := vec.Sum(s.Statistic(trial.Divergences, 0)), 0.0
	for _, o := range s.Outcomes {
		draws += float64(o.Hits + o.Misses)
	}
	if count >= leastDivergences && count > divergentShare*draws && !shortPathsPass(s) {
		s.Warn(results.Divergent, "%s of the paths diverged, %s in all: they met a place where the target bends too sharply for their step, as in the neck of a funnel or at an edge. "+
			"The chains avoid that region, so the estimate may be off by more than its standard error. "+
			"Declare a hierarchy or a bound by the variables' own laws, not in a density, so that mcrun can transform it; or for hmc, lower step.", digits.Percent(count/draws, 2), whole(count))
	}
}

// shortPathsPass reports whether the paths vary their step, and only those with long steps have flown off. The others then reach the place where they did.
func shortPathsPass(s *summary.Row) bool {
	paths, count := vec.Sum(s.Statistic(trial.ShortPaths, 0)), vec.Sum(s.Statistic(trial.ShortPaths, 1))
	return paths > 0 && (count < leastDivergences || count <= shortDivergentShare*paths)
}
