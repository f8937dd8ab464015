// Package run runs the trials of an experiment on all cores and summarizes them.
// Neither the number of workers, nor shards, nor an interruption ever changes a bit of the results.
package run

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/internal/store/checkpoint"
	"github.com/mcrun/mcrun/internal/store/snapshot"
	"github.com/mcrun/mcrun/internal/system/interrupt"
	"github.com/mcrun/mcrun/internal/text/label"
	"github.com/mcrun/mcrun/internal/version"
	"github.com/mcrun/mcrun/pkg/results"
	"github.com/mcrun/mcrun/pkg/spec"
)

// Options says how to run. The zero value suits most programs.
type Options struct {
	// Workers is the most goroutines that compute at once. 0 means one for each core.
	Workers int
	// Progress, if set, is called about ten times a second and once at the end, never concurrently.
	Progress func(Progress)
	// NoTiming leaves what depends on the clock out of the results, the finished checkpoint and a shard.
	NoTiming bool

	// Folder, if set, is the result folder in which finished trials are checkpointed. Its results are left alone.
	Folder string
	// Resume takes from the checkpoint and the shards in Folder every trial that would come out the same, and computes
	// only the others. It is refused for an experiment that uses a function of spec.WithFunction.
	Resume bool
	// Notice, if set, is told in a sentence what has been resumed, and if the checkpoint cannot be written, which does
	// not stop a run.
	Notice func(string)
}

// Progress counts evaluations of the integrand, without those that are resumed.
type Progress struct {
	Done  int64
	Total int64
	// Underway is how much is done of the long runs of processes that Done does not count yet.
	Underway float64
}

const olderTrials = "stored trials of numerics version %d were used; they may keep less for the warnings, " +
	"and may not be repeatable bit for bit, so run the experiment afresh for a full check"

// Experiment runs every trial of every method. A method that fails is no error: its rows say why, and the others are
// complete. If ctx ends first, Experiment returns within a second, with an error that wraps ctx's. A worker may go on
// to the end of its block of draws.
func Experiment(ctx context.Context, experiment *spec.Experiment, options Options) (*results.Results, error) {
	started := time.Now()
	s, err := compute(ctx, experiment, checkpoint.Shard{}, options)
	if err != nil {
		return nil, err
	}
	c := s.checkpointer
	defer c.close()

	err = c.finish(ctx, nil)
	if ctx.Err() != nil {
		return nil, c.stopped(ctx, err)
	}
	if err != nil && !c.broken {
		c.warn(err)
	}

	r, err := interrupt.Await(ctx, func() (*results.Results, error) { return s.summarize(ctx) })
	err = cmp.Or(err, c.shelf.Err())
	if err != nil {
		return nil, c.stopped(ctx, err)
	}

	r.Numerics = c.store.Header.Numerics
	if r.Numerics != version.Numerics {
		r.Experiment.Notes = append(slices.Clip(r.Experiment.Notes), fmt.Sprintf(olderTrials, r.Numerics))
	}
	if r.Timing != nil {
		r.Timing.Workers = s.options.Workers
		r.Timing.Seconds = time.Since(started).Seconds()
		r.Timing.Resumed = c.restored
	}
	return r, nil
}

// Shard runs the index-th of count balanced shares of the trials, from 1, and stores it in options.Folder. It always
// goes on from its own unfinished work there. When all shards are in one folder, Experiment with Resume joins them.
// A method that fails is no error here either: the failures say why. An experiment that uses a function of
// spec.WithFunction is refused.
func Shard(
	ctx context.Context, experiment *spec.Experiment, index, count int, options Options,
) (failures []string, err error) {
	shard := checkpoint.Shard{Index: index, Count: count}
	if !shard.Valid() || options.Folder == "" {
		return nil, fmt.Errorf("run: a shard needs a Folder, and 1 ≤ index ≤ count ≤ %d", checkpoint.MaxShards)
	}
	s, err := compute(ctx, experiment, shard, options)
	if err != nil {
		return nil, err
	}
	c := s.checkpointer
	defer c.close()

	e := s.phase.Experiment()
	err = c.finish(ctx, snapshot.New(e.Path, e.Source, &e.Description))
	if err != nil {
		return nil, c.stopped(ctx, fmt.Errorf("cannot write %s: %w", shard.Path(options.Folder), err))
	}
	return firstFailures(s.jobs), nil
}

// firstFailures tells of the first job of each method that has failed.
func firstFailures(jobs []*job) []string {
	var failures []string
	told := map[string]bool{}
	for _, j := range jobs {
		if j.failure == nil || told[j.Method.Name] {
			continue
		}
		told[j.Method.Name] = true
		name := label.At(j.Method.Name, j.Point.Params, j.Point.Labels)
		failures = append(failures, name+" failed: "+j.explainFailure())
	}
	return failures
}

func open(experiment *spec.Experiment) (*model.Experiment, error) {
	if experiment == nil || (*model.Handle)(experiment).Open() == nil {
		return nil, errors.New("run: the experiment must come from spec.Load or spec.Parse")
	}
	return (*model.Handle)(experiment).Open(), nil
}
