// Package rejection is von Neumann's rejection sampling (1951).
//
// If p ≤ K·q everywhere, a draw from q that is kept with probability p/(K·q) is an exact draw from p. One in K is kept, if p is normalized.
package rejection

import (
	"context"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/typeset"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/method/pipeline"
	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/results"
)

// newMethod returns rejection sampling under the bound exp(*logBound). If that is nil, a search finds the bound.
func newMethod(setup *method.Setup, logBound *float64) method.Method {
	e := &envelope{}
	setup.Joint, setup.Accept = true, e
	if logBound != nil {
		e.logBound = func() (float64, error) { return *logBound, nil }
	}
	return rejectionMethod{&pipeline.Recipe{Setup: setup, Learner: e}, e}
}

// rejectionMethod is the self-normalized pipeline, with weights of 0 or 1.
type rejectionMethod struct {
	*pipeline.Recipe
	envelope *envelope
}

func (m rejectionMethod) Job(n int64) (trial.Job, error) {
	inner, job, err := m.LayOut(n, m.Tolerance != nil)
	job.Estimator, job.Illustrate = rejecter{inner, len(m.Model.Factors) > 0}, rejectionFigure(m.Draws(), m.envelope)
	return job, err
}

func (m rejectionMethod) Sampler() model.Sampler { return accepter{m.Draws()} }

func (m rejectionMethod) Traits() trial.Traits {
	t := m.Recipe.Traits()
	t.Rejects = true
	return t
}

func (rejectionMethod) Describe(a *typeset.Account) {
	a.Weighted = true
	a.Mean(`\frac{1}{m} \sum_{i \text{ accepted}} g(X_i), \quad \mathrm{P}(\text{accept } X_i) = \frac{w(X_i)}{K}`)
	a.Define("m", "counts the accepted draws")
	a.InheritProposal()
}

// boundSlack is how far rounding may take a draw past the bound.
const boundSlack = 1e-9

// LogWeight implements method.Acceptor. It is NaN where the bound is broken.
func (*envelope) LogWeight(scope *compiler.Scope, logRatio *program.Node) *program.Node {
	logBound, u := scope.Input(compiler.Coordinate{Role: points.Setting}), scope.Input(compiler.Coordinate{})
	excess := logRatio.Sub(logBound)
	holds := excess.LessEqual(logBound.Abs().Times(1e-15).Plus(boundSlack))
	return u.Const(0).Where(u.Less(excess.Exp()), math.Inf(-1)).Where(holds, math.NaN())
}

// Explain implements method.Acceptor.
func (*envelope) Explain(settings []float64, logRatio float64, point string) *trial.Failure {
	logBound := settings[0]
	show := func(log float64) string {
		if math.Abs(log) > 700 {
			return "exp(" + digits.Short(log, 12) + ")"
		}
		return digits.Short(special.Exp(log), max(4, min(12, 2-digits.Decade(logRatio-logBound, 1))))
	}
	return &trial.Failure{
		Message: fmt.Sprintf("target ÷ proposal is %s%s, above the bound %s", show(logRatio), point, show(logBound)),
		Remedy:  "set bound to the greatest value of that ratio; if it has none, choose a proposal with heavier tails",
	}
}

// envelope gives each trial the bound, at no cost to its budget: that belongs to
// the two laws, and finding it never evaluates the integrand.
type envelope struct{ logBound func() (float64, error) }

func (*envelope) Share() float64 { return 0 }

func (e *envelope) Prepare(recipe *pipeline.Recipe, _ *pipeline.Pipeline) []float64 {
	if e.logBound == nil {
		e.logBound = sync.OnceValues(func() (float64, error) { return findLogBound(&recipe.Problem) })
	}
	return []float64{math.MaxFloat64}
}

func (e *envelope) Learn(_ *pipeline.Trial, c pipeline.TrialPlan, _ *[]results.Series) error {
	log, err := e.logBound()
	c.Plan.Settings = []float64{log}
	c.Statistics.Set(trial.LogBound, log)
	return err
}

func (*envelope) Annotate(job *trial.Job) {
	job.Diagnostics = []trial.Diagnostic{{Name: trial.Acceptance}, {Name: trial.LogBound, Constant: true}}
}

// rejecter is a self-normalized estimator whose weights are 0 or 1.
type rejecter struct {
	*pipeline.Estimator
	unnormalized bool
}

// Run implements trial.Estimator.
func (r rejecter) Run(ctx context.Context, request trial.Request) ([]trial.Outcome, error) {
	outcomes, err := r.Estimator.Run(ctx, request)
	for i := range outcomes {
		o := &outcomes[i]
		proposed, accepted := float64(o.Evaluations), math.Round(o.ESS)
		o.Statistics.Set(trial.Acceptance, accepted/proposed)
		o.ESS = math.NaN()
		// The delta method has divided by the proposals less one. The accepted draws are the sample.
		o.StdError, o.DF = o.StdError*math.Sqrt(accepted/(accepted-1)*(proposed-1)/proposed), accepted-1
		if accepted < 2 {
			o.StdError, o.DF = math.NaN(), math.NaN()
		}
		o.Draws, o.Thinnest, o.Misses = accepted, int64(accepted), int64(accepted)-o.Hits
		if o.LogNormalization += o.Statistics.First(trial.LogBound); !r.unnormalized {
			o.LogNormalization = math.NaN()
		}
	}
	return outcomes, err
}

// accepter proposes until it has accepted enough draws, and passes on only those.
type accepter struct{ pipeline.Sampler }

// maxRefusals in a row end a sample.
const maxRefusals = 100_000_000

// Sample implements model.Sampler.
func (a accepter) Sample(ctx context.Context, request trial.Request, n int64, probes []compiler.Definition, visit func(trial.Block) error) error {
	var kept method.Selection
	refused := 0
	return method.UnlessEnough(a.Sampler.Sample(ctx, request, math.MaxInt64/2, probes, func(block trial.Block) error {
		if slices.ContainsFunc(block.LogWeights, math.IsNaN) {
			return &trial.Failure{Message: "a draw breaks the bound, or its weight is not a number", Remedy: "mcrun run names the point"}
		}
		for i, log := range block.LogWeights {
			if refused++; log == 0 && n > 0 {
				kept.Indices, refused, n = append(kept.Indices, i), 0, n-1
			}
		}
		if refused > maxRefusals {
			return &trial.Failure{Message: digits.Count(maxRefusals) + " proposals in a row were rejected", Remedy: "use a proposal nearer to the target"}
		}
		if err := visit(kept.Take(block, a.Pipeline.Averagers[0].Factor.Log())); err != nil || n > 0 {
			return err
		}
		return method.ErrEnough
	}))
}
