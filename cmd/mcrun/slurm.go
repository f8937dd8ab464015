package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/mcrun/mcrun/internal/store/snapshot"
	"github.com/mcrun/mcrun/internal/system/interrupt"
	"github.com/mcrun/mcrun/internal/system/slurm"
	"github.com/mcrun/mcrun/pkg/run"
	"github.com/mcrun/mcrun/pkg/spec"
)

func (f *runFlags) runOnSlurm(ctx context.Context, command *cobra.Command, experiment *spec.Experiment) error {
	plan := &slurm.Plan{
		Input: snapshot.Of(experiment), Shards: f.slurm, AtOnce: f.atOnce, Args: f.sbatchArgs, Workers: f.workers,
		Resume: f.resume, NoTiming: f.noTiming, NoReport: f.noReport, Again: f.again(),
	}
	status := newStatusLine(command.ErrOrStderr(), experiment.Name(), f.quiet)
	jobs, err := slurm.Prepare(ctx, plan, false, func(remark string) {
		status.erase()
		tell(command)(remark)
	})
	if err != nil {
		return err
	}
	if err := plan.Save(f.dir(experiment)); err != nil {
		return failure{err}
	}
	if f.detach {
		if err = jobs.Detach(ctx, plan.Missing(), 1); errors.Is(err, slurm.ErrLost) {
			return failure{err}
		} else if err != nil {
			plan.Discard()
		}
		return err
	}
	err = jobs.Run(ctx, plan.Missing(), status.show)
	if status.erase(); errors.Is(err, slurm.ErrLost) {
		return failure{err}
	}
	if plan.Discard(); errors.Is(err, slurm.ErrRefused) {
		return err
	} else if err != nil {
		return failure{err}
	}
	if plan.Missing() != nil { // the merge would compute them here, on a login node
		return failure{fmt.Errorf("another run has replaced shards in %s; when it has ended, go on with: %s", f.dir(experiment), plan.Again)}
	}
	return f.mergePlanned(ctx, command, f.dir(experiment), plan, experiment)
}

func (f *outputFlags) mergePlanned(ctx context.Context, command *cobra.Command, dir string, plan *slurm.Plan, experiment *spec.Experiment) error {
	err := f.merge(ctx, command, dir, experiment)
	if err == nil || errors.Is(err, reported(statusFailed)) {
		plan.DiscardShards()
	}
	return err
}

// newJobCommand makes one of the commands that only mcrun's own Slurm jobs run.
func newJobCommand(name string, do func(*cobra.Command, *slurm.Plan, *spec.Experiment, int) error) *cobra.Command {
	return &cobra.Command{
		Use: name + " PLAN NUMBER", Hidden: true, Args: cobra.ExactArgs(2),
		RunE: func(command *cobra.Command, args []string) error {
			plan, err := slurm.Load(args[0])
			number, notNumber := strconv.Atoi(args[1])
			if err = cmp.Or(err, notNumber); err != nil {
				return err
			}
			experiment, err := interrupt.Await(command.Context(), plan.Input.Load)
			if err == nil {
				err = do(command, plan, experiment, number)
			}
			return err
		},
	}
}

// runTask leaves a method's failure for the merge to report.
func runTask(command *cobra.Command, plan *slurm.Plan, experiment *spec.Experiment, index int) error {
	report := plan.ProgressWriter(index)
	options := run.Options{
		Workers: usableCores(plan.Workers), NoTiming: plan.NoTiming, Folder: plan.Folder, Resume: plan.Resume,
		Notice: tell(command), Progress: func(p run.Progress) { report(p.Done, p.Total) },
	}
	options.Notice(fmt.Sprintf("shard %s of %s, workers: %d", plan.Shard(index), experiment.Name(), options.Workers))
	if _, err := run.Shard(command.Context(), experiment, index, plan.Shards, options); err != nil {
		return failure{err}
	}
	return nil
}

// runMergeJob merges, or else submits the missing shards again with a successor to itself.
func runMergeJob(command *cobra.Command, plan *slurm.Plan, experiment *spec.Experiment, tries int) error {
	ctx, missing := command.Context(), plan.Missing()
	if missing != nil && tries < slurm.MaxTries {
		if err := plan.CheckCancelled(ctx, missing); err != nil {
			plan.Discard()
			return failure{err}
		}
		jobs, err := slurm.Prepare(ctx, plan, true, tell(command))
		if err == nil {
			err = jobs.Detach(ctx, missing, tries+1)
		}
		if err != nil {
			return failure{fmt.Errorf("%w\n    go on from a login node with: %s", err, plan.Again)}
		}
		return nil
	}
	var err error
	if missing != nil {
		err = failure{plan.GiveUp(missing, "")}
	} else {
		f := outputFlags{noReport: plan.NoReport, noTiming: plan.NoTiming}
		err = f.mergePlanned(ctx, command, plan.Folder, plan, experiment)
	}
	if ctx.Err() == nil { // a job that is pre-empted starts again
		plan.Discard()
	}
	return cmp.Or(refreshIndex(filepath.Dir(plan.Folder), false), err)
}
