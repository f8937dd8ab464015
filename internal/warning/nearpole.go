package warning

import (
	"fmt"

	"github.com/mcrun/mcrun/internal/summary"
	"github.com/mcrun/mcrun/pkg/results"
)

// checkPole is for a formula of summaries, such as mean(a) / mean(b).
//
// When: it is infinite or undefined within 4.5 standard errors of the summaries, as when mean(b) may be 0.
// Why: chance alone could then give it any value, and the delta method's error means little.
// What to do: raise n, or estimate the summaries one by one.
func checkPole(_ *Checker, row *summary.Row) {
	if !row.NearPole() || !row.StdError.Known() {
		return
	}

	outlook := "The estimate may be off by far more than its standard error."
	if row.Interval == nil {
		outlook = "The draws set no bound on the answer, so there is no interval, and the standard error says little."
	}
	fact := fmt.Sprintf(
		"The formula is infinite or undefined within %g standard errors of its summaries, as when it divides by "+
			"a mean that may be 0. %s",
		summary.PoleDistance, outlook)
	row.Warn(results.NearPole, fact,
		"Raise n until that mean is clearly away from 0, or estimate the summaries one by one.")
}
