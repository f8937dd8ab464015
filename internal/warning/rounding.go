package warning

import (
	"fmt"
	"math"

	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/internal/summary"
	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/pkg/results"
)

// checkTies has the method compute some draws again, with numbers that differ only by rounding taken for equal.
//
// When: that moves the estimate by more than its standard error.
// Why: in floating point 0.1 + 0.2 is above 0.3, so a model on a grid of tenths is not the one that was meant.
// What to do: count in whole numbers, or leave a margin.
func checkTies(c *Checker, byBudget []*summary.Row) {
	largest := byBudget[len(byBudget)-1]
	method := largest.Source.Method
	if !method.HasAtoms || largest.Error != nil {
		return
	}
	if c.ties[method] == nil {
		c.ties[method] = method.Search.Ties(tunedSettings(largest))
	}

	ties := c.ties[method][largest.Index]
	if ties.Share == 0 {
		return
	}
	for _, row := range byBudget {
		// A row without a standard error, or a shift from no estimate at all, is NaN and so is not harmless.
		harmless := math.Abs(ties.Shift) <= row.StdError.Float64()
		if row.Error == nil && !harmless {
			warnOfTies(row, ties)
		}
	}
}

func warnOfTies(row *summary.Row, ties model.Ties) {
	effect := "change the estimate"
	if !math.IsNaN(ties.Shift) {
		effect += " by about " + digits.Significant(ties.Shift, 1)
	}
	fact := fmt.Sprintf(
		"In about %s of the draws the last bits of a number decide the result, as in %s. Taking "+
			"such numbers for equal would %s.",
		digits.Percent(ties.Share, 2), ties.Example, effect)
	row.Warn(results.Rounding, fact,
		"Count in whole numbers, such as tenths or cents, or leave a margin, as in x <= 0.3 + 1e-9.")
}
