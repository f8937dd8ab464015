package warning

import (
	"fmt"

	"github.com/mcrun/mcrun/internal/summary"
	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/pkg/results"
)

// mostFlatDraws bounds the draws that a method takes again, to see whether its integrand varies.
const mostFlatDraws = 1 << 17

// checkFlatIntegrand is for a weighted row whose integrand has one value at all the search's ordinary draws.
//
// When: it has that value at the method's own draws too, so that the trials differ by their weights alone.
// Why: plain sampling would show no variance at all. The spread of the weights says nothing of a rare value that no
// draw has met, so the standard error is withdrawn.
// What to do: estimate the probability that the integrand has another value.
func checkFlatIntegrand(row *summary.Row, usualValue float64) {
	if row.Function != nil || row.Misses() > 0 || row.Warns(results.ZeroVariance) {
		return
	}

	count := min(max(row.N, int64(row.TotalEvaluations())), mostFlatDraws)
	firstTrial := row.Source.Streams.Child(0)
	varies := false
	err := drawIntegrand(row, firstTrial, count, func(values []float64) error {
		for _, value := range values {
			if value != usualValue {
				varies = true
			}
		}
		return nil
	})
	if err != nil || varies {
		return
	}

	row.StdError = results.Number{}
	row.Interval = nil
	fact := fmt.Sprintf(
		"The integrand was %s at every draw that was checked, and the trials differ only by their weights, so "+
			"there is no standard error. Either it is constant, or what varies is so rare that no draw met it.",
		digits.Short(usualValue, 6))
	row.Warn(results.ZeroVariance, fact, "To learn which, estimate the probability that it has another value.")
}
