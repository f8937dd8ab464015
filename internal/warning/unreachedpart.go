package warning

import (
	"fmt"

	"github.com/mcrun/mcrun/internal/summary"
	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/pkg/results"
)

// checkUnreachedPart is for chains that agree with one another, and so pass R-hat.
//
// When: moves that owe nothing to the chains' own lead from their states into a part of the target which they lack.
// Why: their move cannot get there, as steps of 2 never reach an odd number, so the estimate is that of the rest.
// What to do: use a move that can.
func checkUnreachedPart(_ *Checker, row *summary.Row) {
	// Chains that have not settled, or have settled on another law, are expected to miss some.
	explained := row.Warns(results.NotConverged) || row.Warns(results.Biased) || row.Warns(results.Support)
	if !row.Traits.Correlated || row.IsConstant() || explained {
		return
	}

	part := row.Source.UnreachedPart()
	if part == nil {
		return
	}
	fact := fmt.Sprintf(
		"The chains keep out of the part of the target where %s. By draws from the variables' own laws, it "+
			"holds about %s of the mass, if not more. The estimate is that of the rest, which neither R-hat nor the "+
			"standard error can show.",
		part.Where, digits.Percent(part.Mass, 2))
	row.Warn(results.Support, fact, `Use a move or a step that can get there, or kind = "auto", which needs no move.`)
}
