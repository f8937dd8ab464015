// Package sir is sampling/importance resampling (Rubin 1988).
//
// From n weighted draws it picks m, with replacement and with chances in proportion to the weights. Those follow the target nearly, if m is far under n.
package sir

import (
	"context"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/estimand"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/setting"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/lang/typeset"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/method/pipeline"
	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/results"
)

// figure shows a resample like a trial's, or for a large n like that of a smaller trial with the same share.
func (r resampling) figure(n int64) trial.Illustrator {
	return func(ctx context.Context, key rng.Key, _ int) (figure results.MethodFigure, err error) {
		o, err := pipeline.NewOverlay(ctx, r.Sampler, key)
		if o == nil {
			return figure, err
		}
		shown := min(n, 2*pipeline.OverlayDraws(r.Pipeline))
		var kept pipeline.Column
		size := max(1, min(pipeline.MaxOverlayDraws, int64(float64(r.size(n))*float64(shown)/float64(n))))
		err = r.resample(ctx, method.Alone(key.Child(0)), shown, size, o.Probe(), kept.Gather)
		figure, _ = o.Figure(kept.X)
		return figure, err
	}
}

// newMethod returns the method with a resample of that size, which the file gives at sizeAt. A size of 0 is a tenth of n.
func newMethod(setup *method.Setup, size int64, sizeAt source.Pos) method.Method {
	setup.Joint = true
	return sirMethod{&pipeline.Recipe{Setup: setup}, size, sizeAt}
}

// sirMethod is the self-normalized pipeline, whose draws are resampled as they stream by.
type sirMethod struct {
	*pipeline.Recipe
	size   int64 // of the resample, if it is given
	sizeAt source.Pos
}

func (m sirMethod) Job(n int64) (trial.Job, error) {
	inner, job, err := m.LayOut(n, false)
	if err != nil {
		return job, err
	} else if m.size/maxCopies > n {
		return job, source.Errorf(m.sizeAt, "n = %d is too small for a resample of %d", n, m.size).
			Fix("raise n to at least %d, or lower resample", soundResample*m.size)
	}
	job.Diagnostics = []trial.Diagnostic{{Name: trial.Distinct}}
	err = resampling{m.Draws(), m.size}.describe(inner, &job)
	return job, err
}

func (m sirMethod) Traits() trial.Traits {
	t := m.Recipe.Traits()
	t.Resampled = true
	return t
}

// Bootstraps implements method.Bootstrapper.
func (sirMethod) Bootstraps() bool { return false }

func (m sirMethod) Sampler() model.Sampler { return resampling{m.Draws(), m.size} }

func (sirMethod) Describe(a *typeset.Account) {
	a.Weighted = true
	a.Mean(`\frac{1}{m} \sum_{j = 1}^{m} g(X_j^*), \quad \mathrm{P}(X_j^* = X_i) \propto w(X_i)`)
	a.Define("m", "is the size of the resample")
	a.InheritProposal()
}

const (
	// A sound resample has at most one point for every soundResample draws, and none may have over maxCopies for each.
	soundResample, maxCopies = 10, 100
	// maxKeptValues is the most that a trial keeps for its resample. A larger one computes its draws a second time.
	maxKeptValues = 1 << 20
	resampleBlock = 256
)

// resampling is the method's sampler.
type resampling struct {
	pipeline.Sampler
	given int64 // the size of the resample, or 0
}

func (r resampling) size(n int64) int64 {
	if r.given > 0 {
		return r.given
	}
	return max(1, n/soundResample)
}

func (r resampling) describe(inner *pipeline.Estimator, job *trial.Job) (err error) {
	size := r.size(job.N)
	job.Estimator, job.Illustrate, job.Details.Resample = resampler{inner, job.N, size, &sync.Pool{}}, r.figure(job.N), results.NumberOf(float64(size))
	if r.Recipe.Tolerance != nil {
		if r.given > 0 {
			return source.Errorf(r.Recipe.Tolerance.At, "tolerance lets the size of a trial grow, but the resample of %s has a fixed one", r.Recipe.Name).
				Fix("remove resample, so that it is a tenth of the draws")
		}
		job.Details.Resample = results.Number{}
		job.Estimator, err = r.Recipe.InStages(job.N, job.Heights, func(n int64) (trial.Estimator, error) {
			stage, err := r.Recipe.Estimator(r.Pipeline, n, false)
			return resampler{stage, n, r.size(n), &sync.Pool{}}, err
		})
	} else if soundResample*size > job.N {
		job.Warnings = append(job.Warnings, results.Warning{Code: results.LargeResample, Message: fmt.Sprintf(
			"The resample has %s points from only %s draws, so many are copies and it is far from an independent sample. "+
				"The standard error allows for that. Raise n to %s, or lower resample.", digits.Count(size), digits.Count(job.N), digits.Count(soundResample*size))})
	}
	return err
}

// resampler is a self-normalized estimator whose draws are then resampled.
type resampler struct {
	*pipeline.Estimator
	n, size int64
	spare   *sync.Pool
}

// Run implements trial.Estimator.
func (r resampler) Run(ctx context.Context, request trial.Request) ([]trial.Outcome, error) {
	request.Trace = false
	t := r.NewTrial(ctx, request)
	defer r.Trials.Put(t)
	kept := &backlog{Team: t.Team, spare: r.spare}
	fits := r.n*int64(r.Outputs()) <= maxKeptValues
	if fits {
		t.Watch = kept.add
	}
	outcomes, err := r.Compute(t)
	if err != nil || math.IsInf(outcomes[0].LogNormalization, -1) {
		return outcomes, err
	}

	p := newStreamingResampler(request.Key, r.size, outcomes[0].LogNormalization+special.Log(float64(r.n)))
	resamples, space := make([]estimand.Series, len(outcomes)), estimand.NewSeriesSpace(resampleBlock)
	functions := make([]*estimand.Batches, len(outcomes))
	for i, e := range r.Averagers {
		if resamples[i] = estimand.NewSeries(); !estimand.IsMean(e.Estimand) {
			functions[i] = estimand.NewBatches(e.Estimand, len(e.Values)+len(e.Ranked))
		}
	}
	var own [][]float64
	var chosen method.Selection
	kept.take = func(columns [][]float64) error {
		return p.pick(columns[r.Averagers[0].LogWeight], &chosen.Indices, func() error {
			picked := chosen.Take(trial.Block{Columns: columns}, 0).Columns
			for i, e := range r.Averagers { // the first pass has refused any value with weight that is not finite
				if resamples[i].Add(picked[e.Values[0]], space); functions[i] != nil && len(picked[0]) > 0 {
					own = own[:0]
					for _, output := range slices.Concat(e.Values, e.Ranked) {
						own = append(own, picked[output])
					}
					functions[i].Add(own)
				}
			}
			return ctx.Err()
		})
	}
	if !fits {
		t.Team, t.Watch = kept, kept.add
		if _, err = r.Compute(t); err != nil {
			return nil, err
		}
	}
	if kept.drain(); kept.err != nil {
		return nil, kept.err
	}
	for i, e := range r.Averagers {
		o, sample := &outcomes[i], resamples[i].Describe(e.Factor)
		weighted := o.StdError
		o.Estimate, o.StdError, o.LogSize, o.Hits = sample.Mean, sample.StdError(), resamples[i].Estimate(e.Factor).Value.Abs().Log(), resamples[i].Hits
		if functions[i] != nil {
			functions[i].Conclude(o)
		}
		o.Statistics.Set(trial.Distinct, float64(p.distinct))
		o.Misses = r.size - o.Hits
		// The resample's own variance adds to that of the weighted mean, which is its expectation.
		o.StdError, o.DF = special.Hypot(weighted, o.StdError), min(o.DF, sample.Count-1)
	}
	return outcomes, nil
}

// Sample implements model.Sampler. It resamples from as many draws as a trial has, or from more to keep a trial's proportion.
func (r resampling) Sample(ctx context.Context, request trial.Request, size int64, probes []compiler.Definition, visit func(trial.Block) error) error {
	n := r.Recipe.LargestBudget()
	n = max(n, int64(min(setting.MaxBudget, float64(n)/float64(r.size(n))*float64(size))))
	return r.resample(ctx, request, n, size, probes, visit)
}

// resample gives its points in the order of the draws, with copies side by side.
func (r resampling) resample(ctx context.Context, request trial.Request, n, size int64, probes []compiler.Definition, visit func(trial.Block) error) error {
	var total stats.Wide
	var scratch []float64
	err := r.Sampler.Sample(ctx, request, n, probes, func(block trial.Block) error {
		scratch = slices.Grow(scratch[:0], len(block.LogWeights))[:len(block.LogWeights)]
		weights, _, faulty := estimand.Exponentiate(scratch, block.LogWeights)
		if faulty != none {
			return &trial.Failure{Message: "the weight of a draw is infinite or not a number", Remedy: "mcrun run names the point"}
		}
		total = total.Add(stats.Scaled(weights.Sum, weights.Exponent))
		return nil
	})
	if err == nil && total.IsZero() {
		err = &trial.Failure{Message: "none of the " + digits.Count(n) + " draws has any weight", Remedy: "use a proposal nearer to the target"}
	}
	if err != nil {
		return err
	}
	p, chosen := newStreamingResampler(request.Key, size, total.Log()), method.Selection{}
	return r.Sampler.Sample(ctx, request, n, probes, func(block trial.Block) error {
		return p.pick(block.LogWeights, &chosen.Indices, func() error { return visit(chosen.Take(block, r.Pipeline.Averagers[0].Factor.Log())) })
	})
}

// none is the index of what is not there.
const none = -1
