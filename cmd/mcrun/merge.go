package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/internal/store/checkpoint"
	"github.com/mcrun/mcrun/internal/store/folder"
	"github.com/mcrun/mcrun/internal/system/interrupt"
	"github.com/mcrun/mcrun/pkg/results"
	"github.com/mcrun/mcrun/pkg/run"
	"github.com/mcrun/mcrun/pkg/spec"
)

func newMergeCommand() *cobra.Command {
	var f outputFlags
	var force bool
	command := &cobra.Command{
		Use:     "merge FOLDER...",
		Short:   "Join the shards of a run into the results that one run would give",
		Example: "  mcrun run tail.toml --shard 1/2\n  mcrun run tail.toml --shard 2/2\n  mcrun merge reports/tail",
		RunE: func(command *cobra.Command, paths []string) error {
			if len(paths) == 0 {
				return usageError(command, errors.New("name a result folder with shards, or a folder of them"))
			}
			if err := f.checkExtras(command); err != nil {
				return err
			}
			return f.mergeAll(command, paths, force)
		},
		ValidArgsFunction: completeFolders,
	}
	f.register(command)
	command.Flags().BoolVar(&force, "force", false, "merge even if the folder has newer results of another run")
	return command
}

// mergeAll finds every fault of the shards before it merges any.
func (f *outputFlags) mergeAll(command *cobra.Command, paths []string, force bool) (verdict error) {
	var dirs []string
	var experiments []*spec.Experiment
	var faults []error
	for _, path := range paths {
		found := checkpoint.Sharded(path)
		if found == nil {
			faults = append(faults, fmt.Errorf("%s holds no shards: name a folder that mcrun run --shard I/N has written", path))
		}
		for _, dir := range found {
			experiment, err := interrupt.Await(command.Context(), func() (*spec.Experiment, error) { return loadShards(command, dir, force) })
			dirs, experiments, faults = append(dirs, dir), append(experiments, experiment), append(faults, err)
		}
	}
	if err := errors.Join(faults...); err != nil {
		return err
	}
	for i, dir := range dirs {
		if i > 0 && f.talks() {
			fmt.Fprintln(command.OutOrStdout())
		}
		if err := f.merge(command.Context(), command, dir, experiments[i]); errors.Is(err, reported(statusFailed)) {
			verdict = err
		} else if err != nil {
			return err
		}
		if err := refreshIndex(filepath.Join(dir, ".."), len(dirs) > len(paths) && !f.noReport); err != nil {
			return failure{err}
		}
	}
	return verdict
}

func loadShards(command *cobra.Command, dir string, force bool) (*spec.Experiment, error) {
	input, err := checkpoint.Survey(dir, force)
	err = cmp.Or(err, folder.At(dir).Check())
	if err != nil {
		return nil, err
	}
	if changed, missing := input.Changed(); changed != "" && !missing {
		tell(command)(fmt.Sprintf("%s has changed since the shards in %s ran; their results are of it as it was", changed, dir))
	}
	experiment, err := input.Load()
	if err != nil {
		return nil, err
	}
	why := (*model.Handle)(experiment).Open().Corrections.Since(checkpoint.OldestShard(dir))
	if why != "" {
		tell(command)(fmt.Sprintf("%s has shards of an older mcrun, whose trials may be wrong (%s), so those are computed again here", dir, why))
	}
	return experiment, nil
}

// merge is a run that finds all its trials done.
func (f *outputFlags) merge(ctx context.Context, command *cobra.Command, dir string, experiment *spec.Experiment) error {
	r, err := run.Experiment(ctx, experiment, run.Options{Workers: usableCores(0), NoTiming: f.noTiming, Folder: dir, Resume: true})
	if err != nil {
		return failure{err}
	}
	if r.Timing != nil && !slices.ContainsFunc(r.Timing.Rows, func(row results.RowTiming) bool { return row.CPUSeconds.Known() }) {
		r.Timing = nil // the shards were run with --no-timing
	}
	return f.conclude(command, dir, experiment, r)
}
