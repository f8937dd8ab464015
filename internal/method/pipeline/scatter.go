package pipeline

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/results"
)

// A correlation is measured on scatterDraws, and shown by the first scatterPoints.
const scatterDraws, scatterPoints = 8192, 400

// describeScatter adds to the job's figure the correlation that antithetic pairs, or the first control, live on.
// Strata, point sets and a division by the weights change which correlation counts, so they have none.
func (recipe *Recipe) describeScatter(p *Pipeline, job *trial.Job) {
	if !recipe.Paired && recipe.Controls == nil || recipe.Source != nil || recipe.Normalize {
		return
	}
	probes := []compiler.Definition{recipe.Estimands[0].Integrand()}
	if !recipe.Paired {
		probes = append(probes, compiler.Definition{Name: "control", Formula: recipe.Controls[0].Formula})
	}
	addFigure(job, func(ctx context.Context, key rng.Key, _ int, figure *results.MethodFigure) error {
		var x, y []float64
		err := Sampler{recipe, p}.Sample(ctx, method.ForFigure(key), scatterDraws, probes, func(block trial.Block) error {
			if values := weighted(block, 0); recipe.Paired {
				x, y = append(x, values[:len(values)/2]...), append(y, values[len(values)/2:]...)
			} else {
				x, y = append(x, weighted(block, 1)...), append(y, values...)
			}
			return nil
		})
		if scatter := correlate(x, y); err == nil && recipe.Paired {
			figure.Pairs = scatter
		} else if err == nil {
			figure.Control = scatter
		}
		return ctx.Err()
	})
}

func weighted(block trial.Block, column int) []float64 {
	values := make([]float64, len(block.LogWeights))
	for i, logWeight := range block.LogWeights {
		if weight := special.Exp(logWeight); weight > 0 {
			values[i] = weight * block.Columns[column][i]
		}
	}
	return values
}

// correlate returns nil unless both vary, and are finite.
func correlate(x, y []float64) *results.Scatter {
	scaled := func(values []float64) []float64 {
		return floats.ScaleTo(make([]float64, len(values)), 1/floats.Norm(values, math.Inf(1)), values)
	}
	if len(x) == 0 {
		return nil
	}
	scatter := &results.Scatter{Correlation: stat.Correlation(scaled(x), scaled(y), nil)}
	if !special.IsFinite(scatter.Correlation) {
		return nil
	}
	for i := range min(len(x), scatterPoints) {
		scatter.Points = append(scatter.Points, results.Point{X: x[i], Y: y[i]})
	}
	return scatter
}
