package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/mcrun/mcrun/internal/input"
	"github.com/mcrun/mcrun/internal/store/folder"
	"github.com/mcrun/mcrun/internal/system/interrupt"
	"github.com/mcrun/mcrun/internal/system/slurm"
	"github.com/mcrun/mcrun/pkg/run"
	"github.com/mcrun/mcrun/pkg/spec"
)

// This file has mcrun run --slurm, and the two hidden commands that its jobs run.

func (f *runFlags) runOnSlurm(ctx context.Context, command *cobra.Command, experiment *spec.Experiment) error {
	dir := f.resultFolder(experiment.Name())
	plan := &slurm.Plan{
		Input:    input.SnapshotOf(experiment),
		Shards:   f.slurmShards,
		AtOnce:   f.slurmAtOnce,
		Args:     f.sbatchArgs,
		Workers:  f.workers,
		Resume:   f.resume,
		NoTiming: f.noTiming,
		NoReport: f.noReport,
		Again:    f.commandToResume(),
	}
	status := newStatusLine(command.ErrOrStderr(), experiment.Name(), f.quiet)
	submission, err := slurm.Prepare(ctx, plan, func(remark string) {
		status.erase()
		tell(command, remark)
	})
	if err != nil {
		return err
	}
	err = plan.Save(dir)
	if err != nil {
		return failure{err}
	}

	if f.detach {
		return detach(ctx, submission)
	}

	err = submission.Run(ctx, plan.Missing(), status.show)
	status.erase()
	if errors.Is(err, slurm.ErrLost) { // the jobs may go on, and need their plan
		return failure{err}
	}
	plan.Discard()
	switch {
	case errors.Is(err, slurm.ErrRefused): // the user's options are at fault
		return err
	case err != nil:
		return failure{err}
	case plan.Missing() != nil: // the merge would compute them here, on a login node
		return failure{fmt.Errorf("another run has replaced shards in %s; when it has ended, go on with: %s",
			dir, plan.Again)}
	}
	return f.mergePlanned(ctx, command, dir, plan, experiment)
}

func detach(ctx context.Context, submission *slurm.Submission) error {
	const firstTry = 1
	err := submission.Detach(ctx, submission.Missing(), firstTry)
	if errors.Is(err, slurm.ErrLost) { // the jobs may go on, and need their plan
		return failure{err}
	}
	if err != nil {
		submission.Discard()
	}
	return err
}

func (f *outputFlags) mergePlanned(
	ctx context.Context, command *cobra.Command, dir string, plan *slurm.Plan, experiment *spec.Experiment,
) error {
	err := f.merge(ctx, command, dir, experiment)
	if err == nil || errors.Is(err, errFailed) {
		plan.DiscardShards()
	}
	return err
}

// jobFunc is the work of one of mcrun's own Slurm jobs. Each has its own meaning for the number.
type jobFunc func(command *cobra.Command, plan *slurm.Plan, experiment *spec.Experiment, number int) error

func newJobCommand(name string, work jobFunc) *cobra.Command {
	loadAndWork := func(command *cobra.Command, args []string) error {
		plan, err := slurm.Load(args[0])
		if err != nil {
			return err
		}
		number, err := strconv.Atoi(args[1])
		if err != nil {
			return err
		}
		experiment, err := interrupt.Await(command.Context(), func() (*spec.Experiment, error) {
			return input.Compile(plan.Input)
		})
		if err != nil {
			return err
		}
		return work(command, plan, experiment, number)
	}
	return &cobra.Command{Use: name + " PLAN NUMBER", Hidden: true, Args: cobra.ExactArgs(2), RunE: loadAndWork}
}

// runTask computes one shard. It leaves a method's failure for the merge to report.
func runTask(command *cobra.Command, plan *slurm.Plan, experiment *spec.Experiment, index int) error {
	writeProgress := plan.ProgressWriter(index)
	options := run.Options{
		Workers:  usableCores(plan.Workers),
		NoTiming: plan.NoTiming,
		Folder:   plan.Folder,
		Resume:   plan.Resume,
		Notice:   teller(command),
		Progress: func(progress run.Progress) { writeProgress(progress.Done, progress.Total) },
	}
	tellf(command, "shard %s of %s, workers: %d", plan.Shard(index), experiment.Name(), options.Workers)

	_, err := run.Shard(command.Context(), experiment, index, plan.Shards, options)
	if err != nil {
		return failure{err}
	}
	return nil
}

// runMergeJob merges, or else submits the missing shards again with a successor to itself.
func runMergeJob(command *cobra.Command, plan *slurm.Plan, experiment *spec.Experiment, tries int) error {
	ctx := command.Context()
	missing := plan.Missing()
	if missing != nil && tries < slurm.MaxTries {
		err := plan.TryAgainDetached(ctx, missing, tries, teller(command))
		if err != nil {
			return failure{err}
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
	if ctx.Err() == nil { // a job that is pre-empted starts again, and needs the plan
		plan.Discard()
	}
	indexErr := refreshIndex(folder.At(plan.Folder).Above(), false)
	return cmp.Or(indexErr, err)
}
