package method

import (
	"context"
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/estimand"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/results"
)

// stagedEstimator is the stages of a method that cannot be taken up again: each is a chain or a resample of its own.
type stagedEstimator struct {
	*StoppingRule
	stages []trial.Estimator
}

// InStages returns an estimator that runs ever larger stages, up to n in all, until the tolerance is met.
func (setup *Setup) InStages(n int64, heights []float64, stage func(size int64) (trial.Estimator, error)) (_ trial.Estimator, err error) {
	r := stagedEstimator{StoppingRule: setup.StoppingRule(heights)}
	for _, size := range StageSizes(n, func(size int64) bool {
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

// StageKey addresses the draws of one stage of a trial, counted from 0.
func StageKey(key rng.Key, stage int) rng.Key { return key.Child(LaterStreams).Child(uint64(stage)) }

// Run implements trial.Estimator.
func (r stagedEstimator) Run(ctx context.Context, request trial.Request) ([]trial.Outcome, error) {
	outcomes, faults := r.RunAbreast(ctx, []trial.Request{request})
	return outcomes[0], faults[0]
}

// Abreast implements trial.Ensemble.
func (r stagedEstimator) Abreast() int {
	if ensemble, ok := r.stages[0].(trial.Ensemble); ok {
		return ensemble.Abreast()
	}
	return 1
}

// RunAbreast implements trial.Ensemble. Each stage takes the trials that are still going.
func (r stagedEstimator) RunAbreast(ctx context.Context, requests []trial.Request) ([][]trial.Outcome, []error) {
	whole, faults, steps := make([][]trial.Outcome, len(requests)), make([]error, len(requests)), make([][]trial.Step, len(r.heights))
	var going []int
	for i := range requests {
		going = append(going, i)
	}
	for k := 0; k < len(r.stages) && len(going) > 0; k++ {
		var own []trial.Request
		for _, i := range going {
			request := requests[i]
			request.Key, request.Trace = StageKey(request.Key, k), false
			own = append(own, request)
		}
		next, errs := trial.RunAll(ctx, r.stages[k], own)
		left := going[:0]
		for place, i := range going {
			if faults[i] = errs[place]; faults[i] != nil {
				continue
			}
			for j, early := range whole[i] {
				next[place][j] = join(early, next[place][j])
			}
			whole[i] = next[place]
			if TraceStage(whole[i], steps, requests[i].Trace); !r.Reached(whole[i]) {
				left = append(left, i)
			}
		}
		going = left
	}
	return whole, faults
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
	if o.Sums != nil && !math.IsNaN(share) {
		o.Sums = early.Sums.Blend(late.Sums, share)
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
	if terms := slices.Clone(late.Statistics.Get(trial.TermErrors)); terms != nil {
		// Of k terms there are k errors and k(k − 1)/2 correlations. The errors fall with the root of the draws.
		for i := range int(math.Sqrt(float64(2 * len(terms)))) {
			terms[i] *= math.Sqrt(share)
		}
		o.Statistics.Set(trial.TermErrors, terms...)
	}
	if o.Estimate != 0 {
		o.LogSize = special.Log(math.Abs(o.Estimate))
	}
	return o
}

// This file runs a trial in stages, each as large as all before it, until its interval is narrow enough.

const (
	firstStage = 1024
	// StagedPilotOf is the budget whose share a learner gets, however high the cap is.
	StagedPilotOf = 16384
	// A trial does not stop early on a standard error that rests on fewer values or weights than these.
	steadyHits, steadyESS = 10, 30
)

// StoppingRule says when a trial has met the tolerance.
type StoppingRule struct {
	results.Accuracy
	level   float64
	heights []float64
}

// StoppingRule returns that of the tolerance. heights are as in trial.Job.
func (setup *Setup) StoppingRule(heights []float64) *StoppingRule {
	return &StoppingRule{setup.Tolerance.Accuracy, setup.Level, heights}
}

// Reached marks the outcomes that fall short, and reports whether the trial may stop before its cap.
func (g *StoppingRule) Reached(outcomes []trial.Outcome) bool {
	all := true
	for i := range outcomes {
		o := &outcomes[i]
		// A standard error is NaN here only if it is lost to rounding.
		halfWidth := stats.StudentCritical(g.level, o.DF) * o.StdError
		if o.Misses == 0 && g.heights[i] != 0 {
			halfWidth = math.Abs(g.heights[i]) * stats.UnseenBound(g.level, o.Draws)
		}
		// The few points of a stratum may all fall on one side of a jump, and so show no error.
		thin := o.Thinnest <= estimand.ThinStratum
		if thin {
			halfWidth = max(halfWidth, 2*math.Abs(g.heights[i])/o.Draws)
		}
		o.FellShort = o.Support() == 0 || math.IsNaN(o.Estimate) || halfWidth > max(g.Abs, g.Rel*math.Abs(o.Estimate))
		all = all && !o.FellShort && o.Support() >= steadyHits && (math.IsNaN(o.LogNormalization) || o.ESS >= steadyESS)
		all = all && !(thin && g.heights[i] == 0 && o.StdError <= o.Rounding)
	}
	return all
}

// StageSizes cuts a cap into stages, the first of them as short as suits allows.
func StageSizes(limit int64, suits func(size int64) bool) (sizes []int64) {
	size := int64(firstStage)
	for size < limit && !suits(size) {
		size *= 2
	}
	for done, least := int64(0), size; done < limit; done, size = done+size, done+size {
		if limit-done-size < least { // the rest would be too small for a stage
			size = limit - done
		}
		sizes = append(sizes, size)
	}
	return sizes
}

// TraceStage gives the outcomes the steps so far, and adds theirs.
func TraceStage(outcomes []trial.Outcome, steps [][]trial.Step, wanted bool) {
	for i := 0; wanted && i < len(outcomes); i++ {
		o := &outcomes[i]
		o.Trace, steps[i] = steps[i], append(steps[i], trial.Step{Evaluations: o.Evaluations, Estimate: o.Estimate, StdError: o.StdError, DF: o.DF})
	}
}
