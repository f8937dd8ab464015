// Package run runs the trials of an experiment on all cores and summarizes them.
// The number of workers never changes a bit of the results.
package run

import (
	"context"
	"errors"
	"runtime"
	"time"

	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/pkg/results"
	"github.com/mcrun/mcrun/pkg/spec"
)

// numerics must be raised whenever the same file and seed would give other bits, or other warnings.
const numerics = 1

// Options says how to run. The zero value suits most programs.
type Options struct {
	// Workers is the most goroutines that compute at once. 0 means one for each core.
	Workers int
	// Progress, if set, is called about ten times a second and once at the end, never concurrently.
	Progress func(Progress)
}

// Progress counts evaluations of the integrand.
type Progress struct {
	Done, Total int64
}

// Experiment runs every trial of every method. A method that fails is no error:
// its rows say why, and the others are complete. If ctx ends first, so does the run, with ctx's error.
func Experiment(ctx context.Context, experiment *spec.Experiment, options Options) (*results.Results, error) {
	if experiment == nil || (*model.Handle)(experiment).Open() == nil {
		return nil, errors.New("run: the experiment must come from spec.Load or spec.Parse")
	}
	e, started := (*model.Handle)(experiment).Open(), time.Now()
	if options.Workers <= 0 {
		options.Workers = runtime.GOMAXPROCS(0)
	}
	jobs := plan(e)
	if err := execute(ctx, jobs, e.Description.Replicates, options); err != nil {
		return nil, err
	}
	r, err := summarize(ctx, e, jobs)
	if err != nil {
		return nil, err
	}
	r.Timing.Workers, r.Timing.Seconds = options.Workers, time.Since(started).Seconds()
	return r, nil
}
