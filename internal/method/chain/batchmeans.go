package chain

import (
	"context"
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/estimand"
	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/trial"
)

// chainEstimator averages the integrands along a chain. Its states are dependent,
// so the standard error comes from the means of long batches, which nearly are not.
type chainEstimator struct {
	*Chain
	n int64
}

// Run implements trial.Estimator.
func (c chainEstimator) Run(ctx context.Context, request trial.Request) ([]trial.Outcome, error) {
	outcomes, faults := c.RunAbreast(ctx, []trial.Request{request})
	return outcomes[0], faults[0]
}

// RunAbreast implements trial.Ensemble.
func (c chainEstimator) RunAbreast(ctx context.Context, requests []trial.Request) ([][]trial.Outcome, []error) {
	o := &observer{Chain: c.Chain, evaluator: method.NewEvaluator(c.observer.Program, min(c.recorded(), c.observer.Program.Lanes())),
		values: method.Grid(len(c.integrands)+len(slices.Concat(c.columns...)), c.recorded()), space: estimand.NewSeriesSpace(c.recorded())}
	walks, logs := make([]*walk, len(requests)), make([][]batchMeans, len(requests))
	for k, request := range requests {
		logs[k] = make([]batchMeans, len(c.integrands)+c.Monitored())
		for j := range logs[k] {
			logs[k][j] = batchMeans{open: estimand.NewSeries(), halves: [2]estimand.Series{estimand.NewSeries(), estimand.NewSeries()}}
			if j < len(c.integrands) && c.Setup.Judges[j] == j {
				logs[k][j].Reset(request.Largest)
			}
			if j < len(c.integrands) && c.columns[j] != nil {
				logs[k][j].function = estimand.NewBatches(c.Setup.Estimands[j], len(c.columns[j]))
			}
		}
		walks[k] = &walk{key: request.Key}
		walks[k].visit = func(step int64, states [][]float64) error { return o.observe(walks[k].Schedule, logs[k], step, states) }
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

// batchMeans follows one integrand, or one component, along a chain.
type batchMeans struct {
	open   estimand.Series
	means  []stats.Wide // of the complete batches
	halves [2]estimand.Series
	estimand.ExtremesTracker
	// function has all the columns of an estimand that is more than a mean. The rest then follows its influence function.
	function *estimand.Batches
}

// observer is the memory in which one goroutine fills logbooks.
type observer struct {
	*Chain
	evaluator     *method.Evaluator
	values        [][]float64
	part, results [][]float64
	space         *estimand.SeriesSpace
}

func (o *observer) observe(plan Schedule, logs []batchMeans, step int64, states [][]float64) error {
	for from, end := max(0, plan.BurnIn-step), int64(len(states[0])); from < end; {
		count := min(end-from, plan.length-(step+from-plan.BurnIn)%plan.length)
		o.part, o.results, from = method.Clip(o.part, states, from, from+count), method.Clip(o.results, o.values, 0, count), from+count
		o.evaluator.Bind(o.Chain.observer, o.part, nil).Into(o.results...)
		further := o.results[len(o.integrands):]
		for j, own := range o.columns {
			if own != nil {
				if lane, column := logs[j].function.Add(further[:len(own)]); lane != none {
					return o.Blame(o.Weight, o.part, lane, own[column])
				}
				further = further[len(own):]
			}
		}
		o.results = append(o.results[:len(o.integrands)], o.part[:o.Monitored()]...)
		for j, column := range o.results {
			log := &logs[j]
			if faulty := log.open.Add(column, o.space); faulty != none { // a state itself is always finite
				return o.Blame(o.Weight, o.part, faulty, o.integrands[j])
			}
			if j < len(o.integrands) && o.Setup.Judges[j] == j {
				log.NoteSummands(stats.Column{Values: column}, 1)
			}
			if log.open.Count() == float64(plan.length) {
				half := &log.halves[2*int64(len(log.means))/plan.batches]
				log.means = append(log.means, log.open.Mean(0))
				half.Pool(&log.open.Moments)
				if log.open.Reset(); log.function != nil {
					log.function.Cut()
				}
			}
		}
	}
	return nil
}

func (l *batchMeans) describeHalves(factor stats.Wide) [2]stats.Sample {
	return [2]stats.Sample{l.halves[0].Describe(factor), l.halves[1].Describe(factor)}
}

func (c chainEstimator) conclude(w *walk, logs []batchMeans, trace bool) ([]trial.Outcome, error) {
	kept := w.batches * w.length
	if w.rates {
		w.Statistics.Set(trial.Acceptance, float64(w.accepted)/float64(kept))
	}
	outcomes := make([]trial.Outcome, len(c.integrands))
	for i := range outcomes {
		log, o, statistics := &logs[i], &outcomes[i], w.Statistics
		halves, correlation := trial.AppendHalves(nil, log.describeHalves(c.factor)), 0.0
		for j := range c.Monitored() {
			halves = trial.AppendHalves(halves, logs[len(outcomes)+j].describeHalves(stats.Widen(1)))
		}
		means := make([]float64, len(log.means))
		for k, mean := range log.means {
			means[k] = mean.Mul(c.factor).Float()
		}
		all := &log.halves[0]
		all.Pool(&log.halves[1].Moments)
		estimate, batches := all.Estimate(c.factor), stats.Describe(means)

		*o = trial.Undefined()
		o.Estimate, o.LogSize, o.Rounding = estimate.Value.Float(), estimate.Value.Abs().Log(), estimate.Rounding(float64(w.length)).Float()
		if math.IsInf(o.Estimate, 0) {
			return nil, method.Overflow(o.LogSize)
		}
		o.StdError, o.DF = batches.StdError(), batches.Count-1
		o.Evaluations, o.Hits, o.Misses, o.Thinnest, o.Draws = c.n, log.open.Hits, kept-log.open.Hits, kept, 1
		if o.StdError > o.Rounding {
			// The reciprocal of a variance estimate is too large by df/(df − 2).
			ratio := all.Describe(c.factor).SD / o.StdError
			o.ESS, correlation = ratio*ratio*max(1, o.DF-2)/o.DF, stats.Autocorrelations(means, 1)[1]
		}
		offset := 0.0
		if log.function != nil {
			log.function.Conclude(o)
			offset = o.Estimate - batches.Mean
		}
		for k := 1; trace && k < len(means); k++ {
			soFar := stats.Describe(means[:k])
			if k < 4 {
				soFar.SD = math.NaN() // so few batches give a uselessly wide band
			}
			o.Trace = append(o.Trace, trial.Step{Evaluations: w.BurnIn + int64(k)*w.length, Estimate: soFar.Mean + offset, StdError: soFar.StdError(), DF: soFar.Count - 1})
		}
		statistics.Set(trial.Halves, halves...)
		statistics.Set(trial.BatchCorrelation, correlation)
		o.Statistics, o.Checks, o.Extremes = statistics, log.Checks(all.Mean(0), stats.Wide{}), log.Extremes
	}
	return outcomes, nil
}
