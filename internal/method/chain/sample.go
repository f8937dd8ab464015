package chain

import (
	"context"
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/trial"
)

// sampler gives a chain's states after the burn-in, for plots and for mcrun sample. Variables outside the state are
// drawn from their own laws, given it.
type sampler struct {
	*Chain
}

// Named implements model.Sampler.
func (s sampler) Named() []compiler.Definition {
	return s.Setup.Named()
}

// Sample implements model.Sampler. The chain has a trial's burn-in, and then goes on for as long as it takes.
// In a replay it ends where the trial did.
func (s sampler) Sample(
	ctx context.Context, request trial.Request, n int64, probes []compiler.Definition, visit func(trial.Block) error,
) error {
	scope := s.placedScope()
	names, nodes, _, err := method.CompileProbes(scope, probes)
	if err != nil {
		return err
	}
	transform := s.NewTransform(scope, nodes)
	evaluator := method.NewEvaluator(transform.Program, transform.Program.Lanes())

	uniforms := method.Grid(len(transform.Inputs), s.spanLength())
	columns := method.Grid(len(names), s.spanLength())
	logWeights := slices.Repeat([]float64{s.factor.Log()}, s.spanLength())
	var stream rng.Stream
	stream.Seed(request.Key.Child(method.ResampleStreams))

	wanted := n
	m := &member{key: request.Key, replicate: request.Replicate}
	m.visit = func(first, _ int64, states [][]float64) error {
		from := max(0, m.BurnIn-first)
		to := min(int64(len(states[0])), from+wanted)
		if from >= to {
			return nil
		}
		for _, column := range uniforms {
			stream.Fill(column)
		}
		block := trial.Block{
			Names:      names,
			Columns:    method.Clip(nil, columns, from, to),
			LogWeights: logWeights[from:to],
		}
		evaluator.Bind(transform, method.Clip(nil, states, from, to), uniforms)
		evaluator.Into(block.Columns...)
		err := visit(block)
		if err != nil {
			return err
		}

		wanted -= to - from
		if wanted == 0 {
			return method.ErrEnough
		}
		return nil
	}
	if request.Replay {
		s.run(ctx, request.Team, n, n, []*member{m})
	} else {
		s.run(ctx, request.Team, s.Setup.LargestBudget(), math.MaxInt64, []*member{m})
	}
	return method.UnlessEnough(m.err)
}
