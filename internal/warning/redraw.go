package warning

import (
	"context"

	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/summary"
	"github.com/mcrun/mcrun/internal/trial"
)

// drawIntegrand has a row's method draw its integrand so many times, or fewer if the runs are costly, and passes on the values block by block.
func drawIntegrand(s *summary.Row, key rng.Key, count int64, visit func(values []float64) error) error {
	request := trial.Request{Key: key, Team: trial.Alone{}, ForFigure: true, Brief: true}
	probes := s.Source.Method.Integrands[s.Index : s.Index+1]
	return s.Source.Method.Sampler.Sample(context.Background(), request, count, probes, func(block trial.Block) error {
		return visit(block.Columns[0])
	})
}
