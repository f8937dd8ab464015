package warning

import (
	"context"
	"slices"

	"github.com/mcrun/mcrun/internal/summary"
	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/results"
)

// flatDraws are taken again by a method, at most, to see whether its integrand varies.
const flatDraws = 1 << 17

// judgeFlatIntegrand warns of a row whose trials differ by their weights alone. Plain sampling would show no variance at all.
// The spread of the weights says nothing of a rare value that no draw has met, so it makes no standard error.
func judgeFlatIntegrand(s *summary.Row) {
	if s.Function != nil || s.Misses() > 0 || s.Warns(results.ZeroVariance) {
		return
	}
	var values []float64
	request := trial.Request{Key: s.Source.Streams.Child(0), Team: trial.Alone{}, ForFigure: true, Brief: true}
	count := max(s.N, int64(s.TotalEvaluations()))
	probes := s.Source.Method.Integrands[s.Index : s.Index+1]
	err := s.Source.Method.Sampler.Sample(context.Background(), request, min(count, flatDraws), probes, func(block trial.Block) error {
		if len(values) < 2 {
			values = slices.Compact(append(values, block.Columns[0]...))
		}
		return nil
	})
	if err != nil || len(values) != 1 {
		return
	}
	s.StdError, s.Interval = results.Number{}, nil
	s.Warn(results.ZeroVariance, "The integrand was %s at every draw that was checked, and the trials differ only by their weights, so there is no standard error. "+
		"Either it is constant, or what varies is so rare that no draw met it. To learn which, estimate the probability that it has another value.",
		digits.Short(values[0], 6))
}
