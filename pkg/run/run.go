// Package run runs the trials of an experiment on all cores and summarizes them.
// Neither the number of workers, nor shards, nor an interruption ever changes a bit of the results.
package run

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"time"

	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/internal/store/checkpoint"
	"github.com/mcrun/mcrun/internal/store/snapshot"
	"github.com/mcrun/mcrun/internal/study"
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
	// Resume takes from the checkpoint and the shards in Folder every trial that would come out the same, and computes only the others.
	// It is refused for an experiment that uses a function of spec.WithFunction.
	Resume bool
	// Notice, if set, is told in a sentence what has been resumed, and if the checkpoint cannot be written, which does not stop a run.
	Notice func(string)
}

const olderTrials = "stored trials of numerics version %d were used; they may keep less for the warnings, and may not be repeatable bit for bit, " +
	"so run the experiment afresh for a full check"

// Progress counts evaluations of the integrand, without those that are resumed.
type Progress struct {
	Done, Total int64
	// Underway is how much is done of the long runs of processes that Done does not count yet.
	Underway float64
}

// Experiment runs every trial of every method. A method that fails is no error: its rows say why, and the others are complete.
// If ctx ends first, Experiment returns within a second, with an error that wraps ctx's. A worker may go on to the end of its block of draws.
func Experiment(ctx context.Context, experiment *spec.Experiment, options Options) (*results.Results, error) {
	started := time.Now()
	l, err := compute(ctx, experiment, checkpoint.Shard{}, options)
	if err != nil {
		return nil, err
	}
	defer l.close()
	if err := l.finish(ctx, nil); ctx.Err() != nil {
		return nil, l.stopped(ctx, err)
	} else if err != nil && !l.broken {
		l.warn(err)
	}
	r, err := interrupt.Await(ctx, func() (*results.Results, error) {
		return study.Summarize(ctx, (*model.Handle)(experiment).Open(), finished(l.jobs), func(count int, do func(int)) error { return inParallel(ctx, l.Workers, count, do) })
	})
	if err := cmp.Or(err, l.shelf.Err()); err != nil {
		return nil, l.stopped(ctx, err)
	}
	if r.Numerics = l.store.Header.Numerics; r.Numerics != version.Numerics {
		r.Experiment.Notes = append(slices.Clip(r.Experiment.Notes), fmt.Sprintf(olderTrials, r.Numerics))
	}
	r.Timing.Workers, r.Timing.Seconds, r.Timing.Resumed = l.Workers, time.Since(started).Seconds(), l.restored
	if options.NoTiming {
		r.Timing = nil
	}
	return r, nil
}

// Shard runs the index-th of count balanced shares of the trials, from 1, and stores it in options.Folder. It always goes on
// from its own unfinished work there. When all shards are in one folder, Experiment with Resume joins them.
// A method that fails is no error here either: the failures say why. An experiment that uses a function of spec.WithFunction is refused.
func Shard(ctx context.Context, experiment *spec.Experiment, index, count int, options Options) (failures []string, err error) {
	shard := checkpoint.Shard{Index: index, Count: count}
	if !shard.Valid() || options.Folder == "" {
		return nil, fmt.Errorf("run: a shard needs a Folder, and 1 ≤ index ≤ count ≤ %d", checkpoint.MaxShards)
	}
	l, err := compute(ctx, experiment, shard, options)
	if err != nil {
		return nil, err
	}
	defer l.close()
	if err := l.finish(ctx, snapshot.Of(experiment)); err != nil {
		return nil, l.stopped(ctx, fmt.Errorf("cannot write %s: %w", shard.Path(options.Folder), err))
	}
	told := map[string]bool{}
	for _, j := range l.jobs {
		if j.failure != nil && !told[j.Method.Name] {
			failures, told[j.Method.Name] = append(failures, label.At(j.Method.Name, j.Point.Params, j.Point.Labels)+" failed: "+j.explainFailure()), true
		}
	}
	return failures, nil
}

func open(experiment *spec.Experiment) (*model.Experiment, error) {
	if experiment == nil || (*model.Handle)(experiment).Open() == nil {
		return nil, errors.New("run: the experiment must come from spec.Load or spec.Parse")
	}
	return (*model.Handle)(experiment).Open(), nil
}

// compute returns the ledger with every trial of the shard, or of the whole run. The caller closes it.
func compute(ctx context.Context, experiment *spec.Experiment, shard checkpoint.Shard, options Options) (*checkpointer, error) {
	e, err := open(experiment)
	if err != nil {
		return nil, err
	}
	if names := e.Description.Functions; len(names) > 0 && (options.Resume || shard.Valid()) {
		return nil, fmt.Errorf("run: the experiment uses %s, and mcrun cannot tell whether stored trials came from the same code: "+
			"run it whole, with Experiment and without Resume", label.GoFunctions(names))
	}
	if options.Resume && options.Folder == "" {
		return nil, errors.New("run: Resume needs a Folder")
	}
	if options.Workers <= 0 {
		options.Workers = runtime.GOMAXPROCS(0)
	}
	jobs := plan(e)
	if shard.Valid() {
		deal(jobs, shard)
	}
	options, err = choose(ctx, e, jobs, options)
	if err != nil {
		return nil, err
	}
	l := newCheckpointer(e, jobs, shard, options)
	if l.restore(ctx); ctx.Err() != nil {
		l.close()
		return nil, context.Cause(ctx)
	}
	if err := execute(ctx, jobs, options, l.saveIfDue); err != nil {
		l.save()
		l.close()
		return nil, l.stopped(ctx, err)
	}
	return l, nil
}
