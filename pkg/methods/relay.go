package methods

import (
	"context"
	"math"

	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/trial"
)

// relay is the stages of a method that cannot be taken up again: each is a chain or a resample of its own.
type relay struct {
	*goal
	stages []trial.Estimator
}

func (d *setup) newRelay(n int64, heights []float64, stage func(size int64) (trial.Estimator, error)) (r relay, err error) {
	r.goal = d.goal(heights)
	for _, size := range stageSizes(n, func(size int64) bool {
		_, err := stage(size)
		return err == nil
	}) {
		next, err := stage(size)
		if err != nil {
			return r, err
		}
		r.stages = append(r.stages, next)
	}
	return r, nil
}

// Run implements trial.Estimator.
func (r relay) Run(ctx context.Context, request trial.Request) ([]trial.Outcome, error) {
	outcomes, faults := r.RunAbreast(ctx, []trial.Request{request})
	return outcomes[0], faults[0]
}

// Abreast implements trial.Ensemble.
func (r relay) Abreast() int {
	if ensemble, ok := r.stages[0].(trial.Ensemble); ok {
		return ensemble.Abreast()
	}
	return 1
}

// RunAbreast implements trial.Ensemble. Each stage takes the trials that are still going.
func (r relay) RunAbreast(ctx context.Context, requests []trial.Request) ([][]trial.Outcome, []error) {
	whole, faults, steps := make([][]trial.Outcome, len(requests)), make([]error, len(requests)), make([][]trial.Step, len(r.heights))
	var going []int
	for i := range requests {
		going = append(going, i)
	}
	for k := 0; k < len(r.stages) && len(going) > 0; k++ {
		var own []trial.Request
		for _, i := range going {
			request := requests[i]
			request.Key, request.Trace = request.Key.Child(laterStages).Child(uint64(k)), false
			own = append(own, request)
		}
		next, errs := runAll(ctx, r.stages[k], own)
		left := going[:0]
		for place, i := range going {
			if faults[i] = errs[place]; faults[i] != nil {
				continue
			}
			for j, early := range whole[i] {
				next[place][j] = join(early, next[place][j])
			}
			whole[i] = next[place]
			if traceStage(whole[i], steps, requests[i].Trace); !r.reached(whole[i]) {
				left = append(left, i)
			}
		}
		going = left
	}
	return whole, faults
}

func runAll(ctx context.Context, e trial.Estimator, requests []trial.Request) ([][]trial.Outcome, []error) {
	if ensemble, ok := e.(trial.Ensemble); ok {
		return ensemble.RunAbreast(ctx, requests)
	}
	outcomes, faults := make([][]trial.Outcome, len(requests)), make([]error, len(requests))
	for i, request := range requests {
		outcomes[i], faults[i] = e.Run(ctx, request)
	}
	return outcomes, faults
}

// join averages two independent outcomes by their evaluations, or by their sums of weights if they are ratios. The later one's diagnostics stand for both.
func join(early, late trial.Outcome) trial.Outcome {
	o := late
	o.Evaluations, o.Hits, o.Misses, o.Draws = early.Evaluations+late.Evaluations, early.Hits+late.Hits, early.Misses+late.Misses, early.Draws+late.Draws
	o.Extremes.Include(early.Extremes)
	share, ess := float64(late.Evaluations)/float64(o.Evaluations), early.ESS+late.ESS
	if !math.IsNaN(late.LogNormalization) {
		later := stats.FromLog(late.LogNormalization).Times(share)
		total := later.Add(stats.FromLog(early.LogNormalization).Times(1 - share))
		o.LogNormalization, share = total.Log(), later.Div(total).Float()
		ess = 1 / ((1-share)*(1-share)/early.ESS + share*share/late.ESS)
	}
	if math.IsNaN(late.Estimate) {
		o.Estimate, o.StdError, o.DF, o.LogSize, o.Rounding, o.ESS = early.Estimate, early.StdError, early.DF, early.LogSize, early.Rounding, early.ESS
	}
	if math.IsNaN(early.Estimate) || math.IsNaN(late.Estimate) {
		return o
	}
	o.Estimate, o.ESS = math.FMA(share, late.Estimate-early.Estimate, early.Estimate), ess
	both := stats.Contrast{StdError: (1 - share) * early.StdError, DF: early.DF}.Minus(stats.Contrast{StdError: share * late.StdError, DF: late.DF})
	if o.StdError = both.StdError; both.DF > 0 {
		o.DF = math.Round(both.DF)
	}
	if o.Estimate != 0 {
		o.LogSize = special.Log(math.Abs(o.Estimate))
	}
	return o
}
