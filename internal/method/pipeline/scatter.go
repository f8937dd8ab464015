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

const (
	// A correlation is measured on scatterDraws, and shown by the first scatterPoints of them.
	scatterDraws  = 8192
	scatterPoints = 400
)

// describeScatter adds to the job's figure the correlation that antithetic pairs, or the first control, live on.
// Strata, point sets and a division by the weights change which correlation counts, so they have none.
func (recipe *Recipe) describeScatter(p *Pipeline, job *trial.Job) {
	usesCorrelation := recipe.Paired || recipe.Controls != nil
	if !usesCorrelation || recipe.Source != nil || recipe.Normalize {
		return
	}
	sampler := Sampler{Recipe: recipe, Pipeline: p}
	addFigure(job, func(ctx context.Context, key rng.Key, _ int, figure *results.MethodFigure) error {
		if recipe.Paired {
			figure.Pairs = sampler.pairScatter(ctx, key)
		} else {
			figure.Control = sampler.controlScatter(ctx, key)
		}
		return ctx.Err()
	})
}

// pairScatter sets the first integrand at each point against that at its mirror image. It is nil after a fault.
func (s Sampler) pairScatter(ctx context.Context, key rng.Key) *results.Scatter {
	probes := []compiler.Definition{s.Recipe.Estimands[0].Integrand()}
	var x, y []float64
	err := s.Sample(ctx, method.ForFigure(key), scatterDraws, probes, func(block trial.Block) error {
		values := weighted(block, 0)
		half := len(values) / 2 // the second half of a block mirrors the first
		x = append(x, values[:half]...)
		y = append(y, values[half:]...)
		return nil
	})
	if err != nil {
		return nil
	}
	return correlate(x, y)
}

// controlScatter sets the first integrand against the first control. It is nil after a fault.
func (s Sampler) controlScatter(ctx context.Context, key rng.Key) *results.Scatter {
	probes := []compiler.Definition{
		s.Recipe.Estimands[0].Integrand(),
		{Name: "control", Formula: s.Recipe.Controls[0].Formula},
	}
	var x, y []float64
	err := s.Sample(ctx, method.ForFigure(key), scatterDraws, probes, func(block trial.Block) error {
		x = append(x, weighted(block, 1)...)
		y = append(y, weighted(block, 0)...)
		return nil
	})
	if err != nil {
		return nil
	}
	return correlate(x, y)
}

// weighted returns weight × value for one column of a block. It is 0 where the weight is, whatever the value.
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
	if len(x) == 0 {
		return nil
	}
	correlation := stat.Correlation(scaledToOne(x), scaledToOne(y), nil)
	if !special.IsFinite(correlation) {
		return nil
	}
	scatter := &results.Scatter{Correlation: correlation}
	for i := range min(len(x), scatterPoints) {
		scatter.Points = append(scatter.Points, results.Point{X: x[i], Y: y[i]})
	}
	return scatter
}

// scaledToOne divides some values by the greatest in size, so that their squares neither overflow nor underflow.
func scaledToOne(values []float64) []float64 {
	greatest := floats.Norm(values, math.Inf(1))
	return floats.ScaleTo(make([]float64, len(values)), 1/greatest, values)
}
