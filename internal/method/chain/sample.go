package chain

import (
	"context"
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/results"
)

// chainSampler gives a chain's states after the burn-in. Variables outside the state are drawn from their own laws, given it.
type chainSampler struct{ *Chain }

// Named implements trial.Sampler.
func (c chainSampler) Named() []compiler.Definition { return c.Setup.Named() }

// Sample implements trial.Sampler.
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

const (
	shownComponentsOfChain = 3
	shownChains            = 3
	// A longer chain than maxShownChain is drawn at that length.
	maxShownChain = 1 << 15
	tracePoints   = 500
	maxShownLag   = 400
)

// figure runs the first trials again, for their traces and the first one's autocorrelations.
func (c *Chain) figure(n int64) trial.Illustrator {
	return func(ctx context.Context, key rng.Key, replicates int) (figure results.MethodFigure, err error) {
		shown := min(n, max(maxShownChain, int64(2*leastKept/(1-c.burnIn))))
		labels, every := c.Labels[:min(len(c.Labels), shownComponentsOfChain)], max(1, shown/tracePoints)
		walks, kept := make([]*walk, min(replicates, max(shownChains, min(len(c.starts), 8)), c.Abreast())), make([][]float64, len(labels))
		for _, label := range labels {
			figure.Traces = append(figure.Traces, results.Series{Name: label, Lines: make([][]results.Point, len(walks))})
		}
		for k := range walks {
			walks[k] = &walk{key: key.Child(uint64(k)), replicate: k}
			walks[k].visit = func(step, span int64, states [][]float64) error {
				for j, trace := range figure.Traces {
					for i, x := range states[j] {
						at := step + int64(i)*span/int64(len(states[j]))
						if line := trace.Lines[k]; line == nil || float64(at+1-every) >= line[len(line)-1].X {
							trace.Lines[k] = append(trace.Lines[k], results.Point{X: float64(at + 1), Y: x})
						}
						if k == 0 && at >= walks[0].BurnIn {
							kept[j] = append(kept[j], x)
						}
					}
				}
				return nil
			}
		}
		if c.run(ctx, trial.Alone{}, shown, shown, walks); walks[0].err != nil {
			return results.MethodFigure{}, walks[0].err
		}
		if len(kept[0]) < leastKept {
			return results.MethodFigure{}, nil
		}
		figure.BurnIn, figure.Autocorrelations = walks[0].BurnIn, correlograms(labels, kept)
		if c.Illustrate != nil {
			figure.Charts = c.Illustrate(figure.Traces)
		}
		return figure, nil
	}
}

// correlograms reach to twice the lag at which the slowest component has all but forgotten its past.
func correlograms(labels []string, states [][]float64) (all []results.Series) {
	longest, reach := min(maxShownLag, len(states[0])/4), 10
	correlations := make([][]float64, len(labels))
	for j := range labels {
		correlations[j] = stats.Autocorrelations(states[j], longest)
		if forgotten := slices.IndexFunc(correlations[j], func(r float64) bool { return r < 0.05 }); forgotten >= 0 {
			reach = max(reach, 2*forgotten)
		} else {
			reach = longest
		}
	}
	for j, label := range labels {
		var line []results.Point
		for lag, r := range correlations[j][:min(reach, longest)+1] {
			line = append(line, results.Point{X: float64(lag), Y: r})
		}
		all = append(all, results.Series{Name: label, Lines: [][]results.Point{line}})
	}
	return all
}
