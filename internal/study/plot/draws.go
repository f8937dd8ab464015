package plot

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/resample"
	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/internal/trial"
)

// This file takes the draws that plots show. They have streams of their own, and enter no estimate.
//
// A plot cannot show a weight, so weighted draws are resampled from a larger pool. The pool is drawn twice with the
// same random numbers: once for its weights, and once for the draws that those pick. So it is never held in memory.

const (
	// poolFactor is the number of weighted draws in the pool for each that is shown.
	poolFactor = 20
	// leastPool keeps the pool of a plot with few draws from resting on a handful of weights.
	leastPool = 20_000
	// maxPool bounds the time that a plot takes.
	maxPool = 500_000
	// spacing is the steps of a chain between two states that are each drawn as a line.
	spacing = 100
	// evenLogWeights is the most by which log-weights may differ, and still count as equal.
	evenLogWeights = 1e-9
)

// ErrWeight ends a sample in which a weight is at fault.
var ErrWeight = &trial.Failure{
	Message: "the weight of a draw is infinite or not a number",
	Remedy:  "check the target's factors",
}

// NoWeight is the failure of a sample that has nothing to show.
func NoWeight(draws int64) error {
	return &trial.Failure{
		Message: fmt.Sprintf("none of the %s draws had any weight", digits.Count(draws)),
		Remedy:  "give the variables laws nearer to the target",
	}
}

// FaultOf words an error that lies with the experiment, and is nil for any other.
func FaultOf(err error) *string {
	if failure, failed := errors.AsType[*trial.Failure](err); failed {
		return new(failure.Message + "; " + failure.Remedy)
	}
	if problem, failed := errors.AsType[*source.Problem](err); failed {
		return new(problem.Message + "; " + problem.Remedy)
	}
	return nil
}

// shown is some draws that count alike, each with the numbers of all the probes.
type shown struct {
	draws [][]float64
	// pool counts the draws that they were picked from.
	pool int64
	// ess is the effective number of those if they were weighted, or else NaN.
	ess float64
}

// takeDraws returns count draws of the probes. With apart, the states of a chain are taken well apart.
func takeDraws(
	ctx context.Context, d model.Draws, key rng.Key, count int64, apart bool, probes []compiler.Definition,
) (shown, error) {
	p := drawPool{
		sampler: d.Sampler,
		request: trial.Request{Key: key, Team: trial.Alone{}, ForFigure: true, Brief: d.Count == 0},
		probes:  probes,
		size:    max(2, count),
	}
	if apart && d.Traits.Correlated {
		p.size = min(maxPool, spacing*count)
	}

	// A pool of the least size will do if its weights are equal. But a method may refuse to make so few draws, as for
	// want of one in each stratum.
	logWeights, err := p.logWeights(ctx)
	refused := FaultOf(err) != nil
	if refused || err == nil && (len(logWeights) == 0 || areUneven(logWeights)) {
		p.size = max(leastPool, min(maxPool, poolFactor*count))
		logWeights, err = p.logWeights(ctx)
	}
	if err != nil {
		return shown{}, err
	}

	if p.request.Brief && !areUneven(logWeights) {
		count = min(count, int64(len(logWeights)))
	}
	picks, ess, err := pickEvenly(logWeights, count)
	if err != nil {
		return shown{}, err
	}
	if !areUneven(logWeights) {
		ess = math.NaN()
	}
	draws, err := p.collect(ctx, picks)
	return shown{draws: draws, pool: p.size, ess: ess}, err
}

func areUneven(logWeights []float64) bool {
	return !(slices.Max(logWeights)-slices.Min(logWeights) < evenLogWeights)
}

// drawPool is the draws from which those of a plot are picked. They are the same each time that they are made.
type drawPool struct {
	sampler model.Sampler
	request trial.Request
	probes  []compiler.Definition
	size    int64
}

// logWeights makes the draws, and returns their log-weights. A run of a process that was abandoned has no weight.
func (p drawPool) logWeights(ctx context.Context) ([]float64, error) {
	var logs []float64
	err := p.sampler.Sample(ctx, p.request, p.size, p.probes, func(block trial.Block) error {
		for _, log := range block.LogWeights {
			if math.IsNaN(log) && block.Abandoned > 0 {
				log = math.Inf(-1)
			}
			logs = append(logs, log)
		}
		return nil
	})
	return logs, err
}

// collect makes the draws again, and returns those with the given indices, which ascend.
func (p drawPool) collect(ctx context.Context, picks []int32) ([][]float64, error) {
	var draws [][]float64
	blockStart := 0
	err := p.sampler.Sample(ctx, p.request, p.size, p.probes, func(block trial.Block) error {
		blockEnd := blockStart + len(block.LogWeights)
		for len(picks) > 0 && int(picks[0]) < blockEnd {
			draw := make([]float64, len(block.Columns))
			for j, column := range block.Columns {
				draw[j] = column[int(picks[0])-blockStart]
			}
			draws = append(draws, draw)
			picks = picks[1:]
		}
		blockStart = blockEnd
		return nil
	})
	return draws, err
}

// pickEvenly resamples systematically, and also returns the effective size of the weights. Of equal weights it picks
// every k-th, or all.
func pickEvenly(logWeights []float64, count int64) (picks []int32, ess float64, err error) {
	heaviest := slices.Max(logWeights)
	if !(heaviest <= stats.MaxLog) {
		return nil, 0, ErrWeight
	}
	if heaviest < -stats.MaxLog {
		return nil, 0, NoWeight(int64(len(logWeights)))
	}

	weights := make([]float64, len(logWeights))
	total := 0.0
	squares := 0.0
	for i, log := range logWeights {
		weights[i] = stats.FromLog(log - heaviest).Float()
		total += weights[i]
		squares = math.FMA(weights[i], weights[i], squares)
	}

	// A plot estimates nothing, so its offset need not be random.
	picks = make([]int32, count)
	resample.Systematic(picks, weights, 0.5)
	return picks, total * total / squares, nil
}
