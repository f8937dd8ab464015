package pipeline

import (
	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/estimand"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/trial"
)

// This file is Efron's (1979) bootstrap. A resample draws n of the trial's n points, with replacement, and the spread of the resamples' estimates is the standard error.
// A long trial is resampled in groups as it streams by, which bounds the memory. The groups are alike, so that changes the variance by about one part in their size.

const maxBootstrapGroup = 1 << 16

type bootstrap struct {
	*Pipeline
	plan          *points.Plan
	interrupted   func() error
	stream        rng.Stream
	group, picked kept
	uniforms      []float64
	scratch       *estimand.Scratch
	resamples     [][]estimand.Tally
}

func (t *Trial) newBootstrap(plan *points.Plan, count int) *bootstrap {
	b := &bootstrap{Pipeline: t.Pipeline, plan: plan, interrupted: t.Interrupted, uniforms: make([]float64, t.lanes), group: make(kept, t.outputs), picked: method.Grid(t.outputs, t.lanes)}
	b.scratch = estimand.NewScratch(b.picked, t.lanes, t.Averagers)
	b.stream.Seed(t.Key.Child(method.ResampleStreams))
	for range count {
		b.resamples = append(b.resamples, t.newTotals())
	}
	return b
}

func (b *bootstrap) add(c *Chunk) error {
	for j, column := range c.Kept {
		b.group[j] = append(b.group[j], column...)
	}
	if size := len(b.group[0]); size < min(maxBootstrapGroup, method.MaxPartValues/b.outputs) && c.span.End() < c.span.Units {
		return nil
	}
	size := int64(len(b.group[0]))
	for _, tallies := range b.resamples {
		for block := range (points.Span{Run: c.span.Run, Start: c.span.End() - size, Count: size}).Split(int64(b.lanes)) {
			b.pick(int(block.Count))
			for i, e := range b.Averagers {
				if !e.Counted {
					b.scratch.Observe(i, e, &tallies[i], block, b.plan, float64(block.Units)) // the trial has refused any value that is not finite
				}
				b.scratch.Rank(b.picked, e, &tallies[i], 1)
			}
		}
		if err := b.interrupted(); err != nil {
			return err
		}
	}
	for j := range b.group {
		b.group[j] = b.group[j][:0]
	}
	return nil
}

func (b *bootstrap) pick(count int) {
	b.stream.Fill(b.uniforms[:count])
	for j, column := range b.group {
		b.picked[j] = b.picked[j][:count]
		for i, u := range b.uniforms[:count] {
			b.picked[j][i] = column[int(u*float64(len(column)))]
		}
	}
}

// conclude replaces the standard errors. A resample that has no estimate is left out.
func (b *bootstrap) conclude(outcomes []trial.Outcome) {
	for i, e := range b.Averagers {
		var estimates []float64
		for _, tallies := range b.resamples {
			if estimate := e.Conclude(&tallies[i], outcomes[i].DF).Estimate; special.IsFinite(estimate) {
				estimates = append(estimates, estimate)
			}
		}
		spread := stats.Describe(estimates)
		outcomes[i].StdError, outcomes[i].DF = spread.SD, min(outcomes[i].DF, spread.Count-1)
	}
}
