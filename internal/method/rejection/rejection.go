// Package rejection is von Neumann's rejection sampling (1951).
//
// If p ≤ K·q everywhere, a draw from q that is kept with probability p/(K·q) is an exact draw from p. One in K is kept,
// if p is normalized. For the target 2x on (0, 1) and a uniform proposal, say, K is 2: a draw x is kept with the
// probability x, and half of them are.
//
// The method is the self-normalized pipeline with weights of 0 or 1. If the file gives no K, bound.go finds it.
package rejection

import (
	"context"
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/typeset"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/method/pipeline"
	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/internal/trial"
)

const (
	// maxRefusals in a row end a sample.
	maxRefusals = 100_000_000
	// unlimited is a number of proposals that no sample reaches.
	unlimited = math.MaxInt64 / 2
)

// newMethod returns rejection sampling under the bound exp(*logBound). If that is nil, a search finds the bound.
func newMethod(setup *method.Setup, logBound *float64) method.Method {
	e := &envelope{}
	if logBound != nil {
		e.logBound = func() (float64, error) { return *logBound, nil }
	}
	setup.Joint = true
	setup.Accept = e
	return rejectionMethod{Recipe: &pipeline.Recipe{Setup: setup, Learner: e}, envelope: e}
}

type rejectionMethod struct {
	*pipeline.Recipe
	envelope *envelope
}

// Job implements method.Method.
func (m rejectionMethod) Job(n int64) (trial.Job, error) {
	weighted, job, err := m.LayOut(n, m.Tolerance != nil)
	job.Estimator = estimator{Estimator: weighted, hasFactors: len(m.Model.Factors) > 0}
	job.Illustrate = figure(m.Draws(), m.envelope)
	return job, err
}

// Sampler implements method.Method.
func (m rejectionMethod) Sampler() model.Sampler {
	return sampler{m.Draws()}
}

// Traits implements method.Method.
func (m rejectionMethod) Traits() trial.Traits {
	t := m.Recipe.Traits()
	t.Rejects = true
	return t
}

// Describe implements method.Method.
func (rejectionMethod) Describe(a *typeset.Account) {
	a.Weighted = true
	a.Mean(`\frac{1}{m} \sum_{i \text{ accepted}} g(X_i), \quad \mathrm{P}(\text{accept } X_i) = \frac{w(X_i)}{K}`)
	a.Define("m", "counts the accepted draws")
	a.InheritProposal()
}

// estimator is a self-normalized one whose weights are 0 or 1.
type estimator struct {
	*pipeline.Estimator
	// hasFactors says that the target has a normalizing constant to estimate.
	hasFactors bool
}

// Run implements trial.Estimator.
func (e estimator) Run(ctx context.Context, request trial.Request) ([]trial.Outcome, error) {
	outcomes, err := e.Estimator.Run(ctx, request)
	for i := range outcomes {
		e.countOnlyAccepted(&outcomes[i])
	}
	return outcomes, err
}

// countOnlyAccepted turns the outcome of all the proposals, with their weights, into that of the accepted draws.
func (e estimator) countOnlyAccepted(o *trial.Outcome) {
	proposed := float64(o.Evaluations)
	accepted := math.Round(o.ESS) // (Σw)²/Σw² counts the weights that are 1
	o.Statistics.Set(trial.Acceptance, accepted/proposed)
	o.ESS = math.NaN()
	o.Draws = accepted
	o.Thinnest = int64(accepted)
	o.Misses = int64(accepted) - o.Hits

	if accepted >= 2 {
		// The delta method has divided by the proposals less one. The accepted draws are the sample.
		o.StdError *= math.Sqrt(accepted / (accepted - 1) * (proposed - 1) / proposed)
		o.DF = accepted - 1
	} else {
		o.StdError = math.NaN()
		o.DF = math.NaN()
	}

	if e.hasFactors { // the constant is K times the share accepted
		o.LogNormalization += o.Statistics.First(trial.LogBound)
	} else {
		o.LogNormalization = math.NaN()
	}
}

// sampler proposes until it has accepted enough draws, and passes on only those.
type sampler struct {
	pipeline.Sampler
}

// Sample implements model.Sampler.
func (s sampler) Sample(
	ctx context.Context, request trial.Request, n int64, probes []compiler.Definition, visit func(trial.Block) error,
) error {
	var accepted method.Selection
	wanted := n
	refusals := 0
	logWeight := s.Pipeline.Averagers[0].Factor.Log()

	proposals := int64(unlimited)
	if request.Replay { // a trial's budget counts its proposals
		proposals = n
	}

	err := s.Sampler.Sample(ctx, request, proposals, probes, func(block trial.Block) error {
		if slices.ContainsFunc(block.LogWeights, math.IsNaN) {
			return &trial.Failure{
				Message: "a draw breaks the bound, or its weight is not a number",
				Remedy:  "mcrun run names the point",
			}
		}
		for i, log := range block.LogWeights {
			refusals++
			if log == 0 && wanted > 0 {
				accepted.Indices = append(accepted.Indices, i)
				refusals = 0
				wanted--
			}
		}
		if refusals > maxRefusals {
			return &trial.Failure{
				Message: digits.Count(maxRefusals) + " proposals in a row were rejected",
				Remedy:  "use a proposal nearer to the target",
			}
		}

		err := visit(accepted.Take(block, logWeight))
		if err != nil {
			return err
		}
		if wanted == 0 {
			return method.ErrEnough
		}
		return nil
	})
	return method.UnlessEnough(err)
}
