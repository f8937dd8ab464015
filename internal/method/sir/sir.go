// Package sir is sampling/importance resampling (Rubin 1988).
//
// From n weighted draws it picks m, with replacement and with chances in proportion to the weights. Those follow the
// target nearly, if m is far under n. The estimate is their plain mean. Its expectation, given the draws, is their
// weighted mean, so resampling only adds variance: what it gives is a sample without weights.
//
// The draws stream by twice. The first pass is the self-normalized pipeline, and gives the sum of the weights. The
// second picks the resample.
package sir

import (
	"context"
	"fmt"
	"sync"

	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/lang/typeset"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/method/pipeline"
	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/internal/text/caution"
	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/internal/text/plural"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/results"
)

const (
	// drawsPerPick is the least ratio n/m at which a resample is nearly independent. It is also the default.
	drawsPerPick = 10
	// maxPicksPerDraw is the greatest ratio m/n that is allowed.
	maxPicksPerDraw = 100
)

// newMethod returns the method with a resample of that size, which the file gives at sizeAt. A size of 0 is a tenth of
// n.
func newMethod(setup *method.Setup, size int64, sizeAt source.Pos) method.Method {
	setup.Joint = true
	return sirMethod{Recipe: &pipeline.Recipe{Setup: setup}, givenSize: size, sizeAt: sizeAt}
}

// sirMethod is the self-normalized pipeline, whose draws are resampled as they stream by.
type sirMethod struct {
	*pipeline.Recipe
	// givenSize is m, or 0 if the file gives none.
	givenSize int64
	sizeAt    source.Pos
}

// resampleSize returns m for a trial of n draws.
func (m sirMethod) resampleSize(n int64) int64 {
	if m.givenSize > 0 {
		return m.givenSize
	}
	return max(1, n/drawsPerPick)
}

// Job implements method.Method.
func (m sirMethod) Job(n int64) (trial.Job, error) {
	weighted, job, err := m.LayOut(n, false)
	if err != nil {
		return job, err
	}
	if m.givenSize/maxPicksPerDraw > n {
		return job, source.Errorf(m.sizeAt, "n = %d is too small for a resample of %d", n, m.givenSize).
			Fix("raise n to at least %d, or lower resample", drawsPerPick*m.givenSize)
	}
	job.Diagnostics = []trial.Diagnostic{{Name: trial.Distinct}}
	job.Illustrate = m.figure(job.N)
	if m.Tolerance != nil {
		job.Estimator, err = m.inStages(job)
		return job, err
	}

	size := m.resampleSize(job.N)
	job.Estimator = m.newEstimator(weighted, job.N)
	job.Details.Resample = results.NumberOf(float64(size))
	if drawsPerPick*size > job.N {
		job.Warnings = append(job.Warnings, largeResample(size, job.N))
	}
	return job, nil
}

func (m sirMethod) newEstimator(weighted *pipeline.Estimator, n int64) estimator {
	return estimator{weighted: weighted, n: n, size: m.resampleSize(n), spareColumns: &sync.Pool{}}
}

// inStages returns the estimator of a job with a tolerance. Each stage resamples its own draws.
func (m sirMethod) inStages(job trial.Job) (trial.Estimator, error) {
	if m.givenSize > 0 {
		const message = "tolerance lets the size of a trial grow, but the resample of %s has a fixed one"
		return nil, source.Errorf(m.Tolerance.At, message, m.Name).
			Fix("remove resample, so that it is a tenth of the draws")
	}
	return m.InStages(job.N, job.Heights, func(n int64) (trial.Estimator, error) {
		weighted, err := m.Estimator(m.Draws().Pipeline, n, false)
		return m.newEstimator(weighted, n), err
	})
}

func largeResample(size, n int64) results.Warning {
	fact := fmt.Sprintf("The resample has %s from only %s, "+
		"so many are copies and it is far from an independent sample. The standard error allows for that.",
		plural.Count(size, "point"), plural.Count(n, "draw"))
	advice := caution.Advicef("Raise n to %s, or lower resample.", digits.Count(drawsPerPick*size))
	return caution.New(results.LargeResample, fact, advice)
}

// Traits implements method.Method.
func (m sirMethod) Traits() trial.Traits {
	t := m.Recipe.Traits()
	t.Resampled = true
	return t
}

// Bootstraps implements method.Bootstrapper.
func (sirMethod) Bootstraps() bool {
	return false
}

// Sampler implements method.Method.
func (m sirMethod) Sampler() model.Sampler {
	return sampler{Sampler: m.Draws(), method: m}
}

// Describe implements method.Method.
func (sirMethod) Describe(a *typeset.Account) {
	a.Weighted = true
	a.Mean(`\frac{1}{m} \sum_{j = 1}^{m} g(X_j^*), \quad \mathrm{P}(X_j^* = X_i) \propto w(X_i)`)
	a.Define("m", "is the size of the resample")
	a.InheritProposal()
}

// figure shows a resample like a trial's, or for a large n like that of a smaller trial with the same ratio m/n.
func (m sirMethod) figure(n int64) trial.Illustrator {
	s := sampler{Sampler: m.Draws(), method: m}
	return func(ctx context.Context, key rng.Key, _ int) (results.MethodFigure, error) {
		overlay, err := pipeline.NewOverlay(ctx, s.Sampler, key)
		if overlay == nil {
			return results.MethodFigure{}, err
		}
		draws := min(n, 2*pipeline.OverlayDraws(s.Pipeline))
		size := int64(float64(m.resampleSize(n)) * float64(draws) / float64(n))
		size = max(1, min(pipeline.MaxOverlayDraws, size))

		var picked pipeline.Column
		err = s.resample(ctx, method.Alone(key.Child(0)), draws, size, overlay.Probe(), picked.Gather)
		figure, _ := overlay.Figure(picked.X)
		return figure, err
	}
}
