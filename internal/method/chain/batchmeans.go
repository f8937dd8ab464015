package chain

import (
	"context"
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/estimand"
	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/maths/vec"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/trial"
)

// chainEstimator averages the integrands along a chain. Its states are dependent,
// so the standard error comes from the means of long batches, which nearly are not.
type chainEstimator struct {
	*Chain
	n      int64
	figure *figure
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
	keepTraces := make([]func(), len(requests))
	for k, request := range requests {
		logs[k] = make([]batchMeans, len(c.integrands)+c.Monitored())
		for j := range logs[k] {
			logs[k][j] = batchMeans{open: estimand.NewSeries(), halves: [2]estimand.Series{estimand.NewSeries(), estimand.NewSeries()}}
			if j < len(c.integrands) && c.Setup.Judges[j] == j {
				logs[k][j].Reset(request.Largest)
			}
			if request.Replicate < rankedChains && (j >= len(c.integrands) || c.Setup.Judges[j] == j) {
				logs[k][j].thinned = &[2]stats.Thinned{}
			}
			if j < len(c.integrands) && c.columns[j] != nil {
				logs[k][j].function = estimand.NewBatches(c.Setup.Estimands[j], len(c.columns[j]))
			}
		}
		walks[k] = &walk{key: request.Key, replicate: request.Replicate, visited: c.newVisitedStates(request.Replicate)}
		walks[k].visit = func(step, span int64, states [][]float64) error {
			return o.observe(walks[k], logs[k], step, span, states)
		}
		if c.n == c.figure.n && request.Replicate < c.figure.chains() {
			keepTraces[k] = c.figure.follow(walks[k])
		}
	}
	c.run(ctx, requests[0].Team, c.n, c.n, walks)

	outcomes, faults := make([][]trial.Outcome, len(requests)), make([]error, len(requests))
	for k, w := range walks {
		if faults[k] = w.err; w.err == nil {
			outcomes[k], faults[k] = c.conclude(w, logs[k], requests[k].Trace)
		}
		if w.err == nil && keepTraces[k] != nil {
			keepTraces[k]()
		}
	}
	return outcomes, faults
}

// rankedChains, the first, keep what the rank-normalized R-hat needs.
const rankedChains = 256

// batchMeans follows one integrand, or one component, along a chain.
type batchMeans struct {
	open   estimand.Series
	means  []stats.Wide // of the complete batches
	counts []float64    // their draws
	halves [2]estimand.Series
	// thinned has some draws of each half, for their ranks. It may be nil.
	thinned *[2]stats.Thinned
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

func (o *observer) observe(w *walk, logs []batchMeans, step, span int64, states [][]float64) error {
	plan := w.Schedule
	for from := max(0, plan.BurnIn-step); from < span; {
		batch, done := (step+from-plan.BurnIn)/plan.length, (step+from-plan.BurnIn)%plan.length
		to := min(span, from+plan.length-done)
		half := int(2 * batch / plan.batches)
		o.part = method.Clip(o.part, states, from, min(to, int64(len(states[0]))))
		if w.visited != nil {
			w.visited.add(o.part)
		}
		if err := o.add(logs, half, o.part); err != nil {
			return err
		}
		for j := 0; j < len(logs) && done+to-from == plan.length; j++ {
			logs[j].cut(half)
		}
		from = to
	}
	return nil
}

// add takes some states of one batch.
func (o *observer) add(logs []batchMeans, half int, states [][]float64) error {
	if len(states[0]) == 0 {
		return nil
	}
	o.results = method.Clip(o.results, o.values, 0, int64(len(states[0])))
	o.evaluator.Bind(o.Chain.observer, states, nil).Into(o.results...)
	further := o.results[len(o.integrands):]
	for j, own := range o.columns {
		if own != nil {
			if lane, column := logs[j].function.Add(further[:len(own)]); lane != none {
				return o.Blame(o.Weight, states, lane, own[column])
			}
			further = further[len(own):]
		}
	}
	o.results = append(o.results[:len(o.integrands)], states[:o.Monitored()]...)
	for j, column := range o.results {
		log := &logs[j]
		if faulty := log.open.Add(column, o.space); faulty != none { // a state itself is always finite
			return o.Blame(o.Weight, states, faulty, o.integrands[j])
		}
		if j < len(o.integrands) && o.Setup.Judges[j] == j {
			log.NoteSummands(stats.Column{Values: column}, 1)
		}
		if log.thinned != nil {
			log.thinned[half].Add(column)
		}
	}
	return nil
}

// cut ends a batch, unless it has no draw.
func (l *batchMeans) cut(half int) {
	if l.open.Count() == 0 {
		return
	}
	l.means, l.counts = append(l.means, l.open.Mean(0)), append(l.counts, l.open.Count())
	l.halves[half].Pool(&l.open.Moments)
	if l.open.Reset(); l.function != nil {
		l.function.Cut()
	}
}

// outline adds the quantiles of both halves.
func (l *batchMeans) outline(quantiles []float64) []float64 {
	for half := 0; half < 2 && l.thinned != nil; half++ {
		quantiles = l.thinned[half].AppendOutline(quantiles)
	}
	return quantiles
}

func (l *batchMeans) describeHalves(factor stats.Wide) [2]stats.Sample {
	return [2]stats.Sample{l.halves[0].Describe(factor), l.halves[1].Describe(factor)}
}

func (c chainEstimator) conclude(w *walk, logs []batchMeans, trace bool) ([]trial.Outcome, error) {
	if logs[0].halves[0].Count() == 0 || logs[0].halves[1].Count() == 0 {
		return nil, &trial.Failure{Message: "the chain has made next to no draws after its burn-in", Remedy: "raise n"}
	}
	kept := int64(vec.Sum(logs[0].counts))
	if w.proposed > 0 {
		w.Statistics.Set(trial.Acceptance, w.accepted/w.proposed)
	}
	outcomes := make([]trial.Outcome, len(c.integrands))
	for i := range outcomes {
		log, o, statistics := &logs[i], &outcomes[i], w.Statistics
		halves, correlation := trial.AppendHalves(nil, log.describeHalves(c.factor)), 0.0
		for j := range c.Monitored() {
			halves = trial.AppendHalves(halves, logs[len(outcomes)+j].describeHalves(stats.Widen(1)))
		}
		outlines := log.outline(nil)
		for j := 0; i == 0 && j < c.Monitored(); j++ { // the first row has these for all
			outlines = logs[len(outcomes)+j].outline(outlines)
		}
		if outlines != nil {
			statistics.Set(trial.Outlines, outlines...)
		}
		if i == 0 && w.visited != nil {
			statistics.Set(trial.Visited, slices.Clone(w.visited.values)...)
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
		if o.StdError, o.DF = batches.StdError(), batches.Count-1; c.Uneven > 0 {
			o.StdError = stats.Pool(means, log.counts).StdError
		}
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
		o.Statistics, o.Checks, o.Extremes = statistics.With(o.Statistics), log.Checks(all.Mean(0), stats.Wide{}), log.Extremes
	}
	return outcomes, nil
}
