package warning

import (
	"context"

	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/summary"
	"github.com/mcrun/mcrun/internal/trial"
)

// drawIntegrand has a row's method draw its integrand afresh, so many times, or fewer if the runs are costly.
// It passes the values to visit block by block. They enter no estimate.
func drawIntegrand(row *summary.Row, key rng.Key, count int64, visit func(values []float64) error) error {
	method := row.Source.Method
	request := trial.Request{Key: key, Team: trial.Alone{}, ForFigure: true, Brief: true}
	integrand := method.Integrands[row.Index : row.Index+1]

	return method.Sampler.Sample(context.Background(), request, count, integrand, func(block trial.Block) error {
		return visit(block.Columns[0])
	})
}
