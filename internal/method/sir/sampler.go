package sir

import (
	"context"
	"slices"

	"github.com/mcrun/mcrun/internal/estimand"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/setting"
	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/method/pipeline"
	"github.com/mcrun/mcrun/internal/text/plural"
	"github.com/mcrun/mcrun/internal/trial"
)

// sampler gives the points of a resample, for plots and for mcrun sample. The embedded one gives the weighted draws.
type sampler struct {
	pipeline.Sampler
	method sirMethod
}

// Sample implements model.Sampler. It resamples from as many draws as a trial has, or from more to keep a trial's
// ratio.
func (s sampler) Sample(
	ctx context.Context, request trial.Request, size int64, probes []compiler.Definition, visit func(trial.Block) error,
) error {
	n := s.method.LargestBudget()
	inRatio := float64(n) / float64(s.method.resampleSize(n)) * float64(size)
	n = max(n, int64(min(setting.MaxBudget, inRatio)))
	return s.resample(ctx, request, n, size, probes, visit)
}

// resample picks size of n draws. It gives them in the order of the draws, with copies side by side.
func (s sampler) resample(
	ctx context.Context,
	request trial.Request,
	n, size int64,
	probes []compiler.Definition,
	visit func(trial.Block) error,
) error {
	total, err := s.totalWeight(ctx, request, n, probes)
	if err != nil {
		return err
	}
	p := newPicker(request.Key, size, total.Log())
	logWeight := s.Pipeline.Averagers[0].Factor.Log()
	return s.Sampler.Sample(ctx, request, n, probes, func(block trial.Block) error {
		return p.pick(block.LogWeights, func(picks *method.Selection) error {
			return visit(picks.Take(block, logWeight))
		})
	})
}

// totalWeight is the first pass over the draws.
func (s sampler) totalWeight(
	ctx context.Context, request trial.Request, n int64, probes []compiler.Definition,
) (stats.Wide, error) {
	var total stats.Wide
	var scratch []float64
	err := s.Sampler.Sample(ctx, request, n, probes, func(block trial.Block) error {
		scratch = slices.Grow(scratch[:0], len(block.LogWeights))[:len(block.LogWeights)]
		weights, _, faultyLane := estimand.Exponentiate(scratch, block.LogWeights)
		if faultyLane >= 0 {
			return &trial.Failure{
				Message: "the weight of a draw is infinite or not a number",
				Remedy:  "mcrun run names the point",
			}
		}
		total = total.Add(stats.Scaled(weights.Sum, weights.Exponent))
		return nil
	})
	if err == nil && total.IsZero() {
		none := plural.Choose(n, "no draw", "none of the "+plural.Count(n, "draw"))
		err = &trial.Failure{
			Message: none + " has any weight",
			Remedy:  "use a proposal nearer to the target",
		}
	}
	return total, err
}
