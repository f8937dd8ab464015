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
	// maxValues is the most numbers that a trial may hold.
	maxValues = 1 << 26
	// shownTrials is the number that the figure follows.
	shownTrials = 4
	// maxShownBudget is the most evaluations that each of those may take.
	maxShownBudget = 1 << 16
)

// Simulator is a kind of population method.
type Simulator interface {
	// Prepare comes once the problem is compiled. It returns the least n that will do. Faults go to the log.
	Prepare(setup *method.Setup, problem *pipeline.ScoreModel) (leastBudget int)
	// Simulate runs one trial. line is what the figure shows of it.
	Simulate(r *Run) (sample *Sample, line []results.Point, err error)
	// Annotate adds its diagnostics and remedies to a job.
	Annotate(job *trial.Job)
	// Chart makes the figure, from the lines of the first trials.
	Chart(lines [][]results.Point) results.Chart
	// Describe writes the method's account for the report.
	Describe(a *typeset.Account)
}

// Method takes from the weighted pipeline what is averaged, and gives it the points of a Simulator.
type Method struct {
	*pipeline.Recipe
	simulator Simulator
	// problem is what the simulator sees: the weight and the events, as functions of normal scores.
	problem     *pipeline.ScoreModel
	leastBudget int64
}

// New returns one that has not been compiled.
func New(setup *method.Setup, s Simulator) *Method {
	m := &Method{Recipe: &pipeline.Recipe{Setup: setup}, simulator: s}
	m.UseScores()
	return m
}

// RefuseTolerance logs an error if the file has a tolerance, for a method whose points depend on one another.
func RefuseTolerance(setup *method.Setup) {
	if setup.Tolerance == nil {
		return
	}
	const message = "tolerance needs each trial's own standard error, which the particles of %s do not give"
	setup.Log.Add(source.Errorf(setup.Tolerance.At, message, setup.Name).
		Fix("remove tolerance; accuracy tells what n would be needed"))
}

// Compile implements method.Method.
func (m *Method) Compile() {
	RefuseTolerance(m.Setup)
	if m.Failed() {
		return
	}
	m.Recipe.Compile()
	if m.Failed() {
		return
	}
	const forProcess = `use kind = "adaptive", or kind = "importance" with a proposal for the steps`
	err := m.RequireUnseeded(m.Draws().Pipeline, m.At, m.Name, forProcess)
	if err != nil {
		m.Log.Add(err)
		return
	}

	m.problem = m.NewScoreModel(false)
	if m.problem.Dimensions == 0 {
		m.Log.Add(source.Errorf(m.At, "%s has nothing to move, because the integrand uses no variable", m.Name).
			Fix("use one in the integrand"))
		return
	}
	m.leastBudget = int64(m.simulator.Prepare(m.Setup, m.problem))
}

// Job implements method.Method.
func (m *Method) Job(n int64) (trial.Job, error) {
	averager, job, err := m.LayOut(n, false)

	// A point has its scores, a value and a weight.
	mostPoints := int64(maxValues / (2 + m.problem.Dimensions))
	if err == nil && n > mostPoints {
		err = source.Errorf(m.At, "%s points would not fit in memory", digits.Count(n)).
			Fix("lower n to %d, and raise replicates", mostPoints)
	} else if n < m.leastBudget {
		err = m.TooSmall(n, float64(m.leastBudget))
	}

	job.Estimator = estimator{Method: m, averager: averager, n: n}
	job.Illustrate = m.figure(min(n, max(maxShownBudget, m.leastBudget)))
	m.simulator.Annotate(&job)
	return job, err
}

// Traits implements method.Method.
func (m *Method) Traits() trial.Traits {
	return trial.Traits{SelfNormalized: m.Normalize, Resampled: true, Interacting: true, Even: m.Even}
}

// Bootstraps implements method.Bootstrapper. Points that depend on one another cannot be bootstrapped.
func (*Method) Bootstraps() bool {
	return false
}

// Sampler implements method.Method.
func (m *Method) Sampler() model.Sampler {
	return m
}

// Describe implements method.Method.
func (m *Method) Describe(a *typeset.Account) {
	m.simulator.Describe(a)
}

func (m *Method) newRun(ctx context.Context, request trial.Request, n int64) *Run {
	r := &Run{
		Evaluator:   pipeline.NewScoreEvaluator(m.problem.Transform, int(n)),
		Left:        int(n),
		dimensions:  m.problem.Dimensions,
		team:        request.Team,
		interrupted: ctx.Err,
	}
	r.Stream.Seed(request.Key.Child(method.MainStreams))
	return r
}

// planOf returns the plan by which the pipeline takes count points of a sample.
func (m *Method) planOf(sample *Sample, count int64) *points.Plan {
	return &points.Plan{Runs: points.Even(1, count), Dependent: true, Map: sample, Cube: m.Draws().Pipeline.Uniforms()}
}

// estimator runs the trials of one job.
type estimator struct {
	*Method
	averager *pipeline.Estimator
	n        int64
}

// Run implements trial.Estimator.
func (e estimator) Run(ctx context.Context, request trial.Request) ([]trial.Outcome, error) {
	r := e.newRun(ctx, request, e.n)
	r.faults.problem = e.problem
	sample, _, err := e.simulator.Simulate(r)
	if err != nil {
		return nil, err
	}

	request.Trace = false
	request.Team = trial.Uncounted{Team: request.Team} // the points have been counted as evaluations already
	if r.faults.found != nil {
		// The pipeline puts the fault at that point into words.
		_, err := e.average(ctx, request, r.faults.found, sample.size())
		if err != nil {
			return nil, err
		}
	}

	outcomes, err := e.average(ctx, request, sample, sample.size())
	for i := range outcomes {
		outcomes[i].Evaluations = e.n - int64(r.Left)
		outcomes[i].Statistics = r.Statistics
	}
	return outcomes, err
}

// average has the pipeline estimate everything from count points of a sample.
func (e estimator) average(
	ctx context.Context, request trial.Request, sample *Sample, count int64,
) ([]trial.Outcome, error) {
	averager := *e.averager
	averager.Plan = e.planOf(sample, count)
	return averager.Run(ctx, request)
}

// Sample implements model.Sampler. It passes on n points of one trial, evenly spaced, or in a replay all of them.
func (m *Method) Sample(
	ctx context.Context, request trial.Request, n int64, probes []compiler.Definition, visit func(trial.Block) error,
) error {
	budget := m.LargestBudget()
	if request.Replay {
		budget = n
	}
	sample, _, err := m.simulator.Simulate(m.newRun(ctx, request, budget))
	if err != nil {
		return err
	}

	if request.Replay {
		n = sample.size()
		request.Trace = false // as in estimator.Run
	}
	return m.Draws().SampleBy(ctx, request, m.planOf(sample, n), probes, visit)
}

// Named implements model.Sampler.
func (m *Method) Named() []compiler.Definition {
	return m.Recipe.Named()
}

// figure runs the first trials again, each with the budget n.
func (m *Method) figure(n int64) trial.Illustrator {
	return func(ctx context.Context, key rng.Key, replicates int) (results.MethodFigure, error) {
		var lines [][]results.Point
		for replicate := range min(replicates, shownTrials) {
			request := method.Alone(key.Child(uint64(replicate)))
			_, line, err := m.simulator.Simulate(m.newRun(ctx, request, n))
			if err != nil {
				return results.MethodFigure{}, err
			}
			lines = append(lines, line)
		}
		return results.MethodFigure{Charts: []results.Chart{m.simulator.Chart(lines)}}, nil
	}
}
