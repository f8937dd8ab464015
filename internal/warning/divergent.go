package warning

import (
	"fmt"

	"github.com/mcrun/mcrun/internal/maths/vec"
	"github.com/mcrun/mcrun/internal/summary"
	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/results"
)

const (
	// divergentShare of the paths is let pass, for a few diverge on most targets that are not normal.
	divergentShare = 0.002
	// leastDivergences are needed in any case, since one or two in a short run may be chance.
	leastDivergences = 3
	// shortDivergentShare is let pass of the paths with the shortest steps. It is higher, for a brief burn-in leaves
	// a few chains with a step that is too long everywhere.
	shortDivergentShare = 0.01
)

// checkDivergences counts the Hamiltonian paths whose energy has blown up.
//
// When: over 0.2% of the paths after the burn-in have diverged, and at least three.
// Why: a path diverges where the target bends too sharply for its step, so the chains avoid that region.
// What to do: state the model so that mcrun can transform it, or lower the step.
func checkDivergences(_ *Checker, row *summary.Row) {
	count := vec.Sum(row.Statistic(trial.Divergences, 0))
	paths := 0.0
	for _, o := range row.Outcomes {
		paths += float64(o.Hits + o.Misses)
	}

	if count >= leastDivergences && count > divergentShare*paths && !shortStepsGetThrough(row) {
		fact := fmt.Sprintf(
			"%s of the paths diverged, %s in all: they met a place where the target bends too sharply for their "+
				"step, as in the neck of a funnel or at an edge. The chains avoid that region, so the estimate may "+
				"be off by more than its standard error.",
			digits.Percent(count/paths, 2), whole(count))
		row.Warn(results.Divergent, fact,
			"Declare a hierarchy or a bound by the variables' own laws, not in a density, so that mcrun can "+
				"transform it; or for hmc, lower step.")
	}
}

// shortStepsGetThrough reports whether the paths vary their step, and only those with long steps have diverged.
// The others then reach the place where they did.
func shortStepsGetThrough(row *summary.Row) bool {
	paths := vec.Sum(row.Statistic(trial.ShortPaths, 0))
	count := vec.Sum(row.Statistic(trial.ShortPaths, 1))
	return paths > 0 && (count < leastDivergences || count <= shortDivergentShare*paths)
}
