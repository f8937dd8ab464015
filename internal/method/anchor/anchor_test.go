package anchor_test

import (
	"context"
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/mcrun/mcrun/internal/dev/runtest"
	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/method/anchor"
	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/internal/trial"
)

// farVariance has a mean so great that, without an anchor, the variance would be lost to rounding.
const farVariance = `n = 4096
estimate = "var(x)"
target = { x = "normal(1e9, 1)" }`

func plainMethod(t *testing.T, text string) *model.Method {
	return runtest.Open(runtest.Load(t, text)).Points[0].Methods[0]
}

func find(t *testing.T, m *model.Method) *anchor.Runner {
	runner, err := anchor.Find(t.Context(), m, m.Jobs[0], trial.Alone{})
	if err != nil {
		t.Fatal(err)
	}
	return runner
}

func runTrial(t *testing.T, runner *anchor.Runner, replicate uint64) []trial.Outcome {
	outcomes, err := runner.Run(t.Context(),
		trial.Request{Key: rng.NewKey(1, "test").Child(replicate), Team: trial.Alone{}})
	if err != nil {
		t.Fatal(err)
	}
	return outcomes
}

func TestAMeanIsNeverCompiledAgain(t *testing.T) {
	m := plainMethod(t, "integrand = 'x'\ntarget.x = 'normal()'")
	compilations := runtest.CountCompilations(m)
	runner := find(t, m)
	runTrial(t, runner, 0)
	if anchor.Needed(m.Jobs[0]) || runner.Method() != m || compilations.Load() != 0 {
		t.Errorf("it has been compiled %d times", compilations.Load())
	}
}

func TestTrialsShareTheProgramThatFindHasCompiled(t *testing.T) {
	m := plainMethod(t, farVariance)
	compilations := runtest.CountCompilations(m)
	runner := find(t, m)
	byFind := compilations.Swap(0)

	stdError := math.Sqrt(2.0 / 4096) // of the variance of so many standard normal draws
	for replicate := range uint64(20) {
		outcomes := runTrial(t, runner, replicate)
		if estimate := outcomes[0].Estimate; !(math.Abs(estimate-1) < 5*stdError) {
			t.Errorf("the variance is %v, want 1 ± %v", estimate, stdError)
		}
		asRun, err := anchor.AsRun(runner.Method(), 4096, outcomes)
		if err != nil || asRun != runner.Method() {
			t.Errorf("trial %d has not run the anchored method: %v", replicate, err)
		}
	}
	if byFind < 2 || compilations.Load() != 0 {
		t.Errorf("Find has compiled %d times, and the trials %d times", byFind, compilations.Load())
	}
}

// misleadingPilots compiles the pilots for another model than the trials.
type misleadingPilots struct {
	model.Config
	forPilots compiler.Model
}

func (c misleadingPilots) Compile(problem model.Problem, log *source.Log, within *compiler.Compilation) *model.Method {
	if problem.NoBootstrap {
		problem.Model = c.forPilots
	}
	return c.Config.Compile(problem, log, within)
}

func TestATrialFarFromItsAnchorsRunsAgain(t *testing.T) {
	m := plainMethod(t, farVariance)
	nearZero := plainMethod(t, strings.Replace(farVariance, "1e9", "0", 1))
	m.Config = misleadingPilots{Config: m.Config, forPilots: nearZero.Problem.Model}
	runner := find(t, m)

	outcome := runTrial(t, runner, 0)[0]
	shared := runner.Method().Problem.Anchors[0][0]
	if !(math.Abs(shared) < 1) {
		t.Errorf("the job's anchor is %v, and so has not stayed the pilot's", shared)
	}
	if own := outcome.Sums.Anchors[0]; !(math.Abs(own-1e9) < 1) {
		t.Errorf("the trial's anchor is %v, want about 1e9", own)
	}
	if stdError := math.Sqrt(2.0 / 4096); !(math.Abs(outcome.Estimate-1) < 5*stdError) {
		t.Errorf("the variance is %v, want 1 ± %v", outcome.Estimate, stdError)
	}
}

func TestStoredOutcomesGiveTheMethodAsItWasRun(t *testing.T) {
	outcomes := runTrial(t, find(t, plainMethod(t, farVariance)), 0)
	asRun, err := anchor.AsRun(plainMethod(t, farVariance), 4096, outcomes)
	if err != nil {
		t.Fatal(err)
	}
	request := trial.Request{Key: rng.NewKey(1, "test").Child(0), Team: trial.Alone{}}
	again, err := asRun.Jobs[0].Run(t.Context(), request)
	if err != nil || again[0].Estimate != outcomes[0].Estimate || again[0].StdError != outcomes[0].StdError {
		t.Errorf("got %+v, %v, want %+v", again, err, outcomes)
	}
}

func TestAnInterruptedPilotGivesNoAnchors(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	m := plainMethod(t, farVariance)
	runner, err := anchor.Find(ctx, m, m.Jobs[0], trial.Alone{})
	if runner != nil || !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, %v", runner, err)
	}
}
