package methods

import (
	"slices"

	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/estimand"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/method/anchor"
	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/internal/trial"
)

// This file gives a method its estimands, and what those need that are more than a mean.

// maxJudges elements of a curve, evenly spaced, have their tails fitted and their unseen regions searched.
const maxJudges = 16

// restate applies the method's own target and formulas.
func restate(setup *method.Setup, quantities []model.Quantity) []model.Quantity {
	target, integrand := setup.Options.Get("target"), setup.Options.Get("integrand")
	if target != nil {
		setup.Model = setup.Read.Target(setup.Model, target)
	}
	var definitions []compiler.Definition
	for _, q := range quantities {
		definitions = append(definitions, q.Definition)
	}
	quantities, setup.Model.Estimates = slices.Clone(quantities), slices.Clone(setup.Model.Estimates)
	for i, own := range setup.Read.ByIntegrand(integrand, "integrand", definitions) {
		if q := &quantities[i]; own != nil {
			if q.Formula = setup.Read.Formula(own); q.Estimate {
				setup.Model.Estimates[slices.IndexFunc(setup.Model.Estimates, func(d compiler.Definition) bool { return d.Name == q.Name })] = q.Definition
			}
		}
	}
	setup.Restated = target != nil || integrand != nil
	return quantities
}

// listEstimands makes one for each row.
func listEstimands(setup *method.Setup, quantities []model.Quantity, anchors anchor.Set) {
	for _, q := range quantities {
		all, err := estimand.Of(setup.Read.Scope, q)
		if setup.Log.Add(err) || setup.Restated && setup.Log.Add(estimand.RequireLaw(setup.Read.Scope, len(setup.Model.Factors), q)) {
			return
		}
		first := len(setup.Estimands)
		for i, e := range all {
			if f, ok := e.(*estimand.Function); ok && anchors != nil {
				e = f.Anchored(anchors[first+i])
			}
			setup.Estimands, setup.Judges = append(setup.Estimands, e), append(setup.Judges, first+judgeOf(i, len(all)))
		}
	}
}

// judgeOf returns the nearest of the elements that are judged, which include both ends.
func judgeOf(element, length int) int {
	if length <= maxJudges {
		return element
	}
	nearest := (2*element*(maxJudges-1) + length - 1) / (2 * (length - 1))
	return nearest * (length - 1) / (maxJudges - 1)
}

// judged returns the problem with only the judged estimands, and each row's place among those.
func judged(setup *method.Setup) (problem method.Problem, places []int) {
	problem, places = setup.Problem, make([]int, len(setup.Judges))
	problem.Estimands = nil
	for i, judge := range setup.Judges {
		if judge == i {
			places[i], problem.Estimands = len(problem.Estimands), append(problem.Estimands, setup.Estimands[i])
		}
	}
	for i, judge := range setup.Judges {
		places[i] = places[judge]
	}
	return problem, places
}

func pick[T any](values []T, places []int) []T {
	picked := make([]T, len(places))
	for i, place := range places {
		picked[i] = values[place]
	}
	return picked
}

// describeRows tells a job what its rows are.
func describeRows(setup *method.Setup, job *trial.Job) {
	job.Judges, job.Poolers, job.Constant = setup.Judges, make([]trial.Pooler, len(setup.Estimands)), make([]bool, len(setup.Estimands))
	for i, e := range setup.Estimands {
		switch e := e.(type) {
		case *estimand.Function:
			job.Poolers[i] = e
		case estimand.Mean:
			job.Constant[i] = e.Constant
		}
	}
}

// A survey of a process, whose runs may be long, takes at most as many as loopedSurveyFactor trials do. But leastLoopedSurvey runs cost little more than one, for they go side by side.
// The number of replicates has no say, since the anchors decide the trials, and those must stay the same when more are added.
const loopedSurveyFactor, leastLoopedSurvey = 4, 32

// anchorJobs lets each job find its anchors, if any estimand has some.
func anchorJobs(task model.Task, setup *method.Setup, prepared *model.Method) {
	if !slices.ContainsFunc(setup.Estimands, func(e estimand.Estimand) bool { return !estimand.IsMean(e) }) {
		return
	}
	task.Model.Findings = nil
	again := func(anchors anchor.Set, n int64, survey bool) (*model.Method, error) {
		task := task
		if task.Log = (&source.Log{}); survey {
			task.Tolerance = nil
		}
		if m, _ := build(task, anchors, []int64{n}, survey); m.Jobs != nil {
			return m, nil
		}
		return nil, &trial.Failure{Message: "the estimates take the formulas past the limit on operations", Remedy: "shorten the vectors"}
	}
	for i := range prepared.Jobs {
		job := &prepared.Jobs[i]
		e := &anchor.Estimator{
			Estimands: setup.Estimands, N: job.N, Key: rng.NewKey(setup.Seed, setup.Name).Child(rng.AnchorStreams), Unanchored: job.Estimator, Draws: prepared.Sampler,
			Build: func(anchors anchor.Set, n int64, survey bool) (trial.Estimator, model.Sampler, error) {
				m, err := again(anchors, n, survey)
				if err != nil {
					return nil, nil, err
				}
				return m.Jobs[0].Estimator, m.Sampler, nil
			},
		}
		if job.Looped {
			e.Most = max(leastLoopedSurvey, loopedSurveyFactor*job.N)
		}
		if job.Estimator = e.AsEstimator(); i == len(prepared.Jobs)-1 {
			prepared.Sampler = e
		}
	}
	prepared.AsRun = func(outcomes []trial.Outcome, n int64) (*model.Method, error) {
		return again(anchor.Of(outcomes), n, false)
	}
}

const maxBootstrap, maxBootstrapTallies = 100_000, 1 << 20

// readBootstrap comes once the method is built.
func readBootstrap(setup *method.Setup, built method.Method) {
	v := setup.Options.Get("bootstrap")
	if v == nil {
		return
	}
	setup.Bootstrap = int(setup.Read.Count(v, "bootstrap", 0, maxBootstrap))
	tallies := 0
	for _, e := range setup.Estimands {
		tallies += setup.Bootstrap * (1 + 100*len(e.RankedNear()))
	}
	switch b, ok := built.(method.Bootstrapper); {
	case !ok || !b.Bootstraps():
		setup.Log.Add(source.Errorf(v.At, "the bootstrap resamples independent draws, and those of %s are not", setup.Name).Fix("remove bootstrap; the spread of the trials gives the error of any method"))
	case setup.Tolerance != nil:
		setup.Log.Add(source.Errorf(v.At, "the bootstrap resamples a trial of a fixed size, but tolerance lets that grow").Fix("remove one of the two"))
	case setup.Bootstrap == 1:
		setup.Log.Add(source.Errorf(v.At, "one resample has no spread").Fix("write bootstrap = 200"))
	case tallies > maxBootstrapTallies:
		setup.Log.Add(source.Errorf(v.At, "so many resamples of so many estimates would not fit in memory").Fix("lower bootstrap to %d, or shorten the curves", setup.Bootstrap*maxBootstrapTallies/tallies))
	}
}
