package main

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/mcrun/mcrun/internal/input"
	"github.com/mcrun/mcrun/internal/store/checkpoint"
	"github.com/mcrun/mcrun/internal/store/folder"
	"github.com/mcrun/mcrun/internal/system/interrupt"
	"github.com/mcrun/mcrun/pkg/results"
	"github.com/mcrun/mcrun/pkg/run"
	"github.com/mcrun/mcrun/pkg/spec"
)

// mergeFlags are those of mcrun merge.
type mergeFlags struct {
	outputFlags
	force bool
}

const mergeExamples = `  mcrun run tail.toml --shard 1/2
  mcrun run tail.toml --shard 2/2
  mcrun merge reports/tail`

func newMergeCommand() *cobra.Command {
	f := &mergeFlags{}
	command := &cobra.Command{
		Use:               "merge FOLDER...",
		Short:             "Join the shards of a run into the results that one run would give",
		Example:           mergeExamples,
		ValidArgsFunction: completeFolders,
		RunE:              f.mergeAll,
	}
	f.register(command)
	command.Flags().BoolVar(&f.force, "force", false, "merge even if the folder has newer results of another run")
	return command
}

// shardedFolder is a result folder whose shards can be merged, and their experiment.
type shardedFolder struct {
	dir        folder.Dir
	experiment *spec.Experiment
}

// mergeAll finds every fault of the shards before it merges any.
func (f *mergeFlags) mergeAll(command *cobra.Command, paths []string) error {
	if len(paths) == 0 {
		return usageErrorf(command, "name a result folder with shards, or a folder of them")
	}
	err := f.checkExtras(command)
	if err != nil {
		return err
	}
	folders, err := f.loadShards(command, paths)
	if err != nil {
		return err
	}

	wantsIndex := len(folders) > len(paths) && !f.noReport // some path is a folder of them
	var outcome error
	for i, sharded := range folders {
		if i > 0 && f.printsSummary() {
			fmt.Fprintln(command.OutOrStdout())
		}
		err := f.merge(command.Context(), command, sharded.dir.String(), sharded.experiment)
		if errors.Is(err, errFailed) {
			outcome = err
		} else if err != nil {
			return err
		}

		err = refreshIndex(sharded.dir.Above(), wantsIndex)
		if err != nil {
			return failure{err}
		}
	}
	return outcome
}

func (f *mergeFlags) loadShards(command *cobra.Command, paths []string) (folders []shardedFolder, err error) {
	var faults []error
	for _, path := range paths {
		dirs := checkpoint.Sharded(path)
		if dirs == nil {
			faults = append(faults,
				fmt.Errorf("%s holds no shards: name a folder that mcrun run --shard I/N has written", path))
		}
		for _, dir := range dirs {
			experiment, err := interrupt.Await(command.Context(), func() (*spec.Experiment, error) {
				return input.OfShards(dir, f.force, teller(command))
			})
			faults = append(faults, err)
			folders = append(folders, shardedFolder{dir, experiment})
		}
	}
	return folders, errors.Join(faults...)
}

// merge is a run that finds all its trials done.
func (f *outputFlags) merge(
	ctx context.Context,
	command *cobra.Command,
	dir string,
	experiment *spec.Experiment,
) error {
	options := run.Options{Workers: usableCores(0), NoTiming: f.noTiming, Folder: dir, Resume: true}
	r, err := run.Experiment(ctx, experiment, options)
	if err != nil {
		return failure{err}
	}

	isTimed := func(row results.RowTiming) bool { return row.CPUSeconds.Known() }
	if r.Timing != nil && !slices.ContainsFunc(r.Timing.Rows, isTimed) {
		r.Timing = nil // the shards were run with --no-timing
	}
	return f.deliver(command, dir, experiment, r)
}
