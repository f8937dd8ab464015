package methods

import (
	"context"
	"math"

	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/trial"
)

// chainEstimator averages the integrands along a chain. Its states are dependent,
// so the standard error comes from the means of long batches, which nearly are not.
type chainEstimator struct {
	*chain
	n int64
}

// Run implements trial.Estimator.
func (c chainEstimator) Run(ctx context.Context, request trial.Request) ([]trial.Outcome, error) {
	outcomes, faults := c.RunAbreast(ctx, []trial.Request{request})
	return outcomes[0], faults[0]
}

// RunAbreast implements trial.Ensemble.
func (c chainEstimator) RunAbreast(ctx context.Context, requests []trial.Request) ([][]trial.Outcome, []error) {
	o := &observer{chain: c.chain, evaluator: newEvaluator(c.observer.program, min(c.recorded(), c.observer.program.Lanes())),
		values: grid(len(c.integrands), c.recorded()), space: newSeriesSpace(c.recorded())}
	walks, logs := make([]*walk, len(requests)), make([][]logbook, len(requests))
	for k, request := range requests {
		logs[k] = make([]logbook, len(c.integrands)+c.monitored())
		for j := range logs[k] {
			logs[k][j] = logbook{open: newSeries(), halves: [2]series{newSeries(), newSeries()}}
			logs[k][j].reset(request.Largest)
		}
		walks[k] = &walk{key: request.Key}
		walks[k].visit = func(step int64, states [][]float64) error { return o.observe(walks[k].schedule, logs[k], step, states) }
	}
	c.run(ctx, requests[0].Team, c.n, c.n, walks)

	outcomes, faults := make([][]trial.Outcome, len(requests)), make([]error, len(requests))
	for k, w := range walks {
		if faults[k] = w.err; w.err == nil {
			outcomes[k], faults[k] = c.conclude(w, logs[k], requests[k].Trace)
		}
	}
	return outcomes, faults
}

// logbook follows one integrand, or one component, along a chain.
type logbook struct {
	open   series
	means  []stats.Wide // of the complete batches
	halves [2]series
	inspector
}

// observer is the memory in which one goroutine fills logbooks.
type observer struct {
	*chain
	evaluator     *evaluator
	values        [][]float64
	part, results [][]float64
	space         *seriesSpace
}

func (o *observer) observe(plan schedule, logs []logbook, step int64, states [][]float64) error {
	for from, end := max(0, plan.burnIn-step), int64(len(states[0])); from < end; {
		count := min(end-from, plan.length-(step+from-plan.burnIn)%plan.length)
		o.part, o.results, from = clip(o.part, states, from, from+count), clip(o.results, o.values, 0, count), from+count
		o.evaluator.bind(o.chain.observer, o.part, nil).into(o.results...)
		o.results = append(o.results, o.part[:o.monitored()]...)
		for j, column := range o.results {
			log := &logs[j]
			if faulty := log.open.add(column, o.space); faulty != none { // a state itself is always finite
				return o.blame(o.weight, o.part, faulty, o.integrands[j])
			}
			if j < len(o.integrands) {
				log.noteSummands(stats.Column{Values: column}, 1)
			}
			if log.open.Count() == float64(plan.length) {
				half := &log.halves[2*int64(len(log.means))/plan.batches]
				log.means = append(log.means, log.open.Mean(0))
				half.Pool(&log.open.Moments)
				log.open.Reset()
			}
		}
	}
	return nil
}

func (l *logbook) describeHalves(factor stats.Wide) [2]stats.Sample {
	return [2]stats.Sample{l.halves[0].describe(factor), l.halves[1].describe(factor)}
}

func (c chainEstimator) conclude(w *walk, logs []logbook, trace bool) ([]trial.Outcome, error) {
	kept := w.batches * w.length
	if w.rates {
		w.statistics.Set(trial.Acceptance, float64(w.accepted)/float64(kept))
	}
	outcomes := make([]trial.Outcome, len(c.integrands))
	for i := range outcomes {
		log, o, statistics := &logs[i], &outcomes[i], w.statistics
		halves, correlation := trial.AppendHalves(nil, log.describeHalves(c.factor)), 0.0
		for j := range c.monitored() {
			halves = trial.AppendHalves(halves, logs[len(outcomes)+j].describeHalves(stats.Widen(1)))
		}
		means := make([]float64, len(log.means))
		for k, mean := range log.means {
			means[k] = mean.Mul(c.factor).Float()
		}
		all := &log.halves[0]
		all.Pool(&log.halves[1].Moments)
		estimate, batches := all.mean(c.factor), stats.Describe(means)

		*o = trial.Undefined()
		o.Estimate, o.LogSize, o.Rounding = estimate.value.Float(), estimate.value.Abs().Log(), estimate.rounding(float64(w.length)).Float()
		if math.IsInf(o.Estimate, 0) {
			return nil, overflow(o.LogSize)
		}
		o.StdError, o.DF = batches.StdError(), batches.Count-1
		o.Evaluations, o.Hits, o.Misses, o.Thinnest, o.Draws = c.n, log.open.hits, kept-log.open.hits, kept, 1
		if o.StdError > o.Rounding {
			// The reciprocal of a variance estimate is too large by df/(df − 2).
			ratio := all.describe(c.factor).SD / o.StdError
			o.ESS, correlation = ratio*ratio*max(1, o.DF-2)/o.DF, stats.Autocorrelations(means, 1)[1]
		}
		for k := 1; trace && k < len(means); k++ {
			soFar := stats.Describe(means[:k])
			if k < 4 {
				soFar.SD = math.NaN() // so few batches give a uselessly wide band
			}
			o.Trace = append(o.Trace, trial.Step{Evaluations: w.burnIn + int64(k)*w.length, Estimate: soFar.Mean, StdError: soFar.StdError(), DF: soFar.Count - 1})
		}
		statistics.Set(trial.Halves, halves...)
		statistics.Set(trial.BatchCorrelation, correlation)
		o.Statistics, o.Checks, o.Extremes = statistics, log.checks(all.Mean(0), stats.Wide{}), log.extremes
	}
	return outcomes, nil
}
