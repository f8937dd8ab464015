package plot

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/internal/trial"
)

// This file takes the draws that plots show. They have streams of their own, and enter no estimate.

const (
	// Weighted draws are resampled from poolFactor times as many, within these bounds.
	poolFactor, leastPool, maxPool = 20, 20_000, 500_000
	// spacing is the steps of a chain between two states that are each drawn as a line.
	spacing = 100
)

// ErrWeight ends a sample in which a weight is at fault.
var ErrWeight = &trial.Failure{Message: "the weight of a draw is infinite or not a number", Remedy: "check the target's factors"}

// NoWeight is the failure of a sample that has nothing to show.
func NoWeight(draws int64) error {
	return &trial.Failure{Message: fmt.Sprintf("none of the %s draws had any weight", digits.Count(draws)), Remedy: "give the variables laws nearer to the target"}
}

// FaultOf words an error that lies with the experiment, and is nil for any other.
func FaultOf(err error) *string {
	if failure, failed := errors.AsType[*trial.Failure](err); failed {
		return new(failure.Message + "; " + failure.Remedy)
	} else if problem, failed := errors.AsType[*source.Problem](err); failed {
		return new(problem.Message + "; " + problem.Remedy)
	}
	return nil
}

// shown is some draws that count alike, each with the numbers of all the probes.
type shown struct {
	draws [][]float64
	// pool counts the draws that they were picked from, and ess their effective number if they were weighted, or else is NaN.
	pool int64
	ess  float64
}

// takeDraws samples twice with the same numbers: once for the weights, and once for the draws that those pick.
func takeDraws(ctx context.Context, d model.Draws, key rng.Key, count int64, apart bool, probes []compiler.Definition) (s shown, err error) {
	if err = d.Settle(ctx); err != nil {
		return s, err
	}
	request := trial.Request{Key: key, Team: trial.Alone{}, ForFigure: true, Brief: d.Count == 0}
	weigh := func(pool int64) (logs []float64, err error) {
		s.pool = pool
		err = d.Sampler.Sample(ctx, request, pool, probes, func(block trial.Block) error {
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
	uneven := func(logs []float64) bool { return !(slices.Max(logs)-slices.Min(logs) < 1e-9) }
	first := max(2, count)
	if apart && d.Traits.Correlated {
		first = min(maxPool, spacing*count)
	}
	logs, err := weigh(first)
	if FaultOf(err) != nil || err == nil && (len(logs) == 0 || uneven(logs)) { // a method may refuse so few, as for want of one in each stratum
		logs, err = weigh(max(leastPool, min(maxPool, poolFactor*count)))
	}
	if err != nil {
		return s, err
	}
	if request.Brief && !uneven(logs) {
		count = min(count, int64(len(logs)))
	}
	picks, ess, err := resample(logs, count)
	if s.ess = math.NaN(); err != nil {
		return s, err
	} else if uneven(logs) {
		s.ess = ess
	}
	passed := 0
	err = d.Sampler.Sample(ctx, request, s.pool, probes, func(block trial.Block) error {
		for ; len(picks) > 0 && picks[0] < passed+len(block.LogWeights); picks = picks[1:] {
			draw := make([]float64, len(block.Columns))
			for j, column := range block.Columns {
				draw[j] = column[picks[0]-passed]
			}
			s.draws = append(s.draws, draw)
		}
		passed += len(block.LogWeights)
		return nil
	})
	return s, err
}

// resample picks indices at equal steps along the running sum of the weights. Of equal weights that is every k-th, or all.
func resample(logWeights []float64, count int64) (picks []int, ess float64, err error) {
	heaviest, total, squares := slices.Max(logWeights), 0.0, 0.0
	if !(heaviest <= stats.MaxLog) {
		return nil, 0, ErrWeight
	} else if heaviest < -stats.MaxLog {
		return nil, 0, NoWeight(int64(len(logWeights)))
	}
	sums := make([]float64, len(logWeights))
	for i, log := range logWeights {
		weight := stats.FromLog(log - heaviest).Float()
		total, squares = total+weight, math.FMA(weight, weight, squares)
		sums[i] = total
	}
	for k := range count {
		i, _ := slices.BinarySearch(sums, (float64(k)+0.5)/float64(count)*total)
		picks = append(picks, i)
	}
	return picks, total * total / squares, nil
}
