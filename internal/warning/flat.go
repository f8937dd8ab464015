package warning

import (
	"slices"

	"github.com/mcrun/mcrun/internal/summary"
	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/pkg/results"
)

// flatDraws are taken again by a method, at most, to see whether its integrand varies.
const flatDraws = 1 << 17

// judgeFlatIntegrand warns of a row whose draws all give the usual value, so that its trials differ by their weights alone.
// Plain sampling would show no variance at all. The spread of the weights says nothing of a rare value that no draw has met.
func judgeFlatIntegrand(s *summary.Row, usual float64) {
	if s.Function != nil || s.Misses() > 0 || s.Warns(results.ZeroVariance) {
		return
	}
	varies := false
	count := max(s.N, int64(s.TotalEvaluations()))
	err := drawIntegrand(s, s.Source.Streams.Child(0), min(count, flatDraws), func(drawn []float64) error {
		varies = varies || slices.ContainsFunc(drawn, func(value float64) bool { return value != usual })
		return nil
	})
	if err != nil || varies {
		return
	}
	s.StdError, s.Interval = results.Number{}, nil
	s.Warn(results.ZeroVariance, "The integrand was %s at every draw that was checked, and the trials differ only by their weights, so there is no standard error. "+
		"Either it is constant, or what varies is so rare that no draw met it. To learn which, estimate the probability that it has another value.",
		digits.Short(usual, 6))
}
