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

// chainSampler gives a chain's states after the burn-in. Variables outside the state are drawn from their own laws, given it.
type chainSampler struct{ *Chain }

// Named implements model.Sampler.
func (c chainSampler) Named() []compiler.Definition { return c.Setup.Named() }

// Sample implements model.Sampler.
func (c chainSampler) Sample(ctx context.Context, request trial.Request, n int64, probes []compiler.Definition, visit func(trial.Block) error) error {
	scope := c.Setup.LaterScope(compiler.Sampling{Placed: c.Weight.Names()})
	names, nodes, _, err := method.CompileProbes(scope, probes)
	if err != nil {
		return err
	}
	s := c.NewTransform(scope, nodes)
	e, length := method.NewEvaluator(s.Program, s.Program.Lanes()), c.recorded()
	uniforms, columns, logWeights := method.Grid(len(s.Inputs), length), method.Grid(len(names), length), slices.Repeat([]float64{c.factor.Log()}, length)
	var stream rng.Stream
	stream.Seed(request.Key.Child(method.ResampleStreams))
	w := &walk{key: request.Key, replicate: request.Replicate}
	w.visit = func(step, _ int64, states [][]float64) error {
		from := max(0, w.BurnIn-step)
		to := min(int64(len(states[0])), from+n)
		if from >= to {
			return nil
		}
		for _, column := range uniforms {
			stream.Fill(column)
		}
		block := trial.Block{Names: names, Columns: method.Clip(nil, columns, from, to), LogWeights: logWeights[from:to]}
		e.Bind(s, method.Clip(nil, states, from, to), uniforms).Into(block.Columns...)
		n -= to - from
		if err := visit(block); err != nil || n > 0 {
			return err
		}
		return method.ErrEnough
	}
	c.run(ctx, request.Team, c.Setup.LargestBudget(), math.MaxInt64, []*walk{w})
	return method.UnlessEnough(w.err)
}
