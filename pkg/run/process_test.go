package run_test

import (
	"bytes"
	"context"
	"errors"
	"math"
	"testing"

	"github.com/mcrun/mcrun/internal/dev/suite"
	"github.com/mcrun/mcrun/pkg/run"
	"github.com/mcrun/mcrun/pkg/spec"
)

const filteredWalk = `integrand = "x + k"
method = ["antithetic", "sobol", "smc"]
[[process]]
until = "abs(x) > 3"
count = "k"
start = { x = 0 }
draw = { z = "normal(0, 1)" }
next = { x = "x + z" }
log_likelihood = "-x^2 / 10"
`

func TestWorkersChangeNoByteOfAProcess(t *testing.T) {
	suite.Long(t)
	t.Parallel()
	var trials [][]byte
	for _, workers := range []int{1, 5} {
		files, err := runText(t, filteredWalk, workers, spec.WithN(40_000), spec.WithReplicates(2)).Encode()
		if err != nil {
			t.Fatal(err)
		}
		trials = append(trials, files["trials.csv"])
	}
	if !bytes.Equal(trials[0], trials[1]) {
		t.Error("the trials depend on the workers")
	}
}

// With common numbers, one more step adds to each run just its last draw, whose mean over a trial has the SD 1/√n.
func TestASweepSharesItsNumbersStepByStep(t *testing.T) {
	t.Parallel()
	r := runText(t, `n = 100
integrand = "x"
sweep = { last = [400, 401] }
process = { steps = "last", start.x = 0, draw.z = "normal(0, 1)", next.x = "x + z" }`, 0, spec.WithReplicates(50))
	for i, first := range r.Rows[0].Trials {
		gap := r.Rows[1].Trials[i].Estimate.Float64() - first.Estimate.Float64()
		if gap == 0 || math.Abs(gap) > 4.5/10 {
			t.Errorf("trial %d moves by %v", i+1, gap)
		}
	}
}

func TestOneLongRunShowsProgressAndCanBeStopped(t *testing.T) {
	t.Parallel()
	experiment, err := spec.Parse("a.toml", []byte(`n = 1
replicates = 1
integrand = "x"
process = { steps = 1e10, max_steps = 1e10, start.x = 0, draw.z = "normal(0, 1)", next.x = "x + z" }`))
	if err != nil {
		t.Fatal(err)
	}
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	_, err = run.Experiment(ctx, experiment, run.Options{Progress: func(p run.Progress) {
		if p.Done == 0 && p.Underway > 0 {
			stop()
		}
	}})
	if !errors.Is(err, context.Canceled) {
		t.Error(err)
	}
}

func TestFiguresOfEndlessRuns(t *testing.T) {
	suite.Long(t)
	t.Parallel()
	r := runText(t, `histogram = { of = "k", draws = 8 }
plot = { y = "path(x)", draws = 8 }
process = { until = "x > 0", count = "k", start.x = 0, draw.z = "normal(-0.3, 1)", next.x = "x + z" }`, 0)
	if h := r.Histograms[0]; len(h.Warnings) != 1 || h.Draws == 0 || h.Draws == 8 {
		t.Errorf("the histogram has %d draws, and warns %v", h.Draws, h.Warnings)
	}
	if p := r.Plots[0]; p.Error != nil || len(p.Chart.Panels[0].Layers[0].Lines) != 8 {
		t.Errorf("the plot is %v, %s", p.Error, p.Chart.Caption)
	}
}
