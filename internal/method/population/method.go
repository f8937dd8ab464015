package population

import (
	"context"

	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/lang/typeset"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/method/pipeline"
	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/results"
)

const (
	// A trial holds at most maxValues numbers.
	maxValues = 1 << 26
	// The figure follows shownTrials, of at most maxShown evaluations.
	shownTrials, maxShown = 4, 1 << 16
)

// Simulator is a kind of such a method.
type Simulator interface {
	// Prepare comes once the problem is compiled. It returns the least n that will do. Faults go to the log.
	Prepare(setup *method.Setup, l *pipeline.Landscape) (least int)
	// Simulate runs one trial. line is what its figure shows of that.
	Simulate(r *Run) (cloud *Cloud, line []results.Point, err error)
	// Annotate adds its diagnostics and remedies to a job.
	Annotate(job *trial.Job)
	Chart(lines [][]results.Point) results.Chart
	Describe(a *typeset.Account)
}

// Method takes from the weighted pipeline what is averaged, and gives it the points of a Simulator.
type Method struct {
	*pipeline.Recipe
	simulator Simulator
	landscape *pipeline.Landscape
	least     int
}

// New returns one that has not been compiled.
func New(setup *method.Setup, s Simulator) *Method {
	m := &Method{Recipe: &pipeline.Recipe{Setup: setup}, simulator: s}
	m.UseScores()
	return m
}

// RefuseTolerance does so for a method whose points depend on one another.
func RefuseTolerance(setup *method.Setup) {
	if setup.Tolerance != nil {
		setup.Log.Add(source.Errorf(setup.Tolerance.At, "tolerance needs each trial's own standard error, which the particles of %s do not give", setup.Name).Fix("remove tolerance; accuracy tells what n would be needed"))
	}
}

// Compile implements method.Method.
func (m *Method) Compile() {
	if RefuseTolerance(m.Setup); m.Failed() {
		return
	}
	if m.Recipe.Compile(); m.Failed() || m.Log.Add(m.RequireUnseeded(m.Draws().Pipeline, m.At, m.Name, `use kind = "adaptive", or kind = "importance" with a proposal for the steps`)) {
		return
	}
	if m.landscape = m.NewLandscape(false); m.landscape.Dimensions == 0 {
		m.Log.Add(source.Errorf(m.At, "%s has nothing to move, because the integrand uses no variable", m.Name).Fix("use one in the integrand"))
		return
	}
	m.least = m.simulator.Prepare(m.Setup, m.landscape)
}

// Job implements method.Method.
func (m *Method) Job(n int64) (trial.Job, error) {
	e, job, err := m.LayOut(n, false)
	if most := int64(maxValues / (2 + m.landscape.Dimensions)); err == nil && n > most {
		err = source.Errorf(m.At, "%s points would not fit in memory", digits.Count(n)).Fix("lower n to %d, and raise replicates", most)
	} else if n < int64(m.least) {
		err = m.TooSmall(n, float64(m.least))
	}
	job.Estimator, job.Illustrate = estimator{m, e, n}, m.figure(min(n, max(maxShown, int64(m.least))))
	m.simulator.Annotate(&job)
	return job, err
}

// Traits implements method.Method.
func (m *Method) Traits() trial.Traits {
	return trial.Traits{SelfNormalized: m.Normalize, Resampled: true, Interacting: true, Even: m.Even}
}

// Bootstraps implements method.Bootstrapper.
func (*Method) Bootstraps() bool { return false }

// Sampler implements method.Method.
func (m *Method) Sampler() model.Sampler { return m }

// Describe implements method.Method.
func (m *Method) Describe(a *typeset.Account) { m.simulator.Describe(a) }

func (m *Method) newRun(ctx context.Context, request trial.Request, n int64) *Run {
	r := &Run{Surveyor: pipeline.NewSurveyor(m.landscape.Transform, int(n)), Left: int(n), dimensions: m.landscape.Dimensions, team: request.Team, interrupted: ctx.Err}
	r.Stream.Seed(request.Key.Child(method.MainStreams))
	return r
}

func (m *Method) plan(cloud *Cloud, count int64) *points.Plan {
	return &points.Plan{Runs: points.Even(1, count), Dependent: true, Map: cloud, Cube: m.Draws().Pipeline.Uniforms()}
}

type estimator struct {
	*Method
	averager *pipeline.Estimator
	n        int64
}

// Run implements trial.Estimator.
func (e estimator) Run(ctx context.Context, request trial.Request) ([]trial.Outcome, error) {
	r := e.newRun(ctx, request, e.n)
	r.watch.landscape = e.landscape
	cloud, _, err := e.simulator.Simulate(r)
	if err != nil {
		return nil, err
	}
	// Its points have been counted as evaluations already.
	averager := *e.averager
	averager.Plan, request.Trace, request.Team = e.plan(cloud, int64(len(cloud.logWeights))), false, trial.Uncounted{Team: request.Team}
	if r.watch.found != nil { // the pipeline puts its fault into words
		lone := averager
		lone.Plan = e.plan(r.watch.found, int64(len(cloud.logWeights)))
		if _, err := lone.Run(ctx, request); err != nil {
			return nil, err
		}
	}
	outcomes, err := averager.Run(ctx, request)
	for i := range outcomes {
		outcomes[i].Evaluations, outcomes[i].Statistics = e.n-int64(r.Left), r.Statistics
	}
	return outcomes, err
}

// Sample implements model.Sampler. It passes on n points of one trial, evenly spaced.
func (m *Method) Sample(ctx context.Context, request trial.Request, n int64, probes []compiler.Definition, visit func(trial.Block) error) error {
	cloud, _, err := m.simulator.Simulate(m.newRun(ctx, request, m.LargestBudget()))
	if err != nil {
		return err
	}
	return m.Draws().SampleBy(ctx, request, m.plan(cloud, n), probes, visit)
}

// Named implements model.Sampler.
func (m *Method) Named() []compiler.Definition { return m.Recipe.Named() }

func (m *Method) figure(n int64) trial.Illustrator {
	return func(ctx context.Context, key rng.Key, replicates int) (figure results.MethodFigure, err error) {
		lines := make([][]results.Point, min(replicates, shownTrials))
		for k := 0; k < len(lines) && err == nil; k++ {
			_, lines[k], err = m.simulator.Simulate(m.newRun(ctx, method.Alone(key.Child(uint64(k))), n))
		}
		return results.MethodFigure{Charts: []results.Chart{m.simulator.Chart(lines)}}, err
	}
}
