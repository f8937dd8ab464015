package main

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/internal/system/watch"
	"github.com/mcrun/mcrun/internal/text/plaintext"
	"github.com/mcrun/mcrun/pkg/spec"
)

// watchAll runs the files, and then each again when it changes. A fault in a file ends nothing, and leaves its last results as they are.
func (f *runFlags) watchAll(command *cobra.Command, paths []string) error {
	overrides, err := f.overrides(command)
	if err != nil {
		return err
	}
	watcher, err := watch.New(paths)
	if err != nil {
		return err
	}
	defer watcher.Close()
	experiments, stderr := make([]*spec.Experiment, len(paths)), command.ErrOrStderr()
	for {
		i, ctx, err := watcher.Next(command.Context())
		if err != nil {
			return err
		}
		if slices.ContainsFunc(experiments, func(e *spec.Experiment) bool { return e != nil }) && f.talks() {
			fmt.Fprintln(command.OutOrStdout())
		}
		experiment, err := loadOne(command, paths[i], overrides)
		watcher.Reads(i, dataPaths(experiment, err))
		if experiments[i] = experiment; err == nil {
			err = f.runWatched(ctx, command, paths, experiments, i)
		}
		switch {
		case command.Context().Err() != nil:
			return command.Context().Err()
		case errors.Is(err, context.Canceled):
			fmt.Fprintln(stderr, plaintext.Line(paths[i]), "has changed; starting again")
		default:
			if exitStatus(err, stderr); watcher.Idle() {
				fmt.Fprintln(stderr, "Watching for changes; Ctrl-C stops.")
			}
		}
	}
}

func (f *runFlags) runWatched(ctx context.Context, command *cobra.Command, paths []string, experiments []*spec.Experiment, i int) error {
	if err := f.checkFolders(paths, experiments); err != nil {
		return err
	}
	if err := f.runHere(ctx, command, experiments[i]); err != nil && !errors.Is(err, reported(statusFailed)) {
		return err
	}
	return refreshIndex(f.output, f.indexes(paths))
}

// dataPaths lists the data files that were read, or looked for, in loading an experiment.
func dataPaths(experiment *spec.Experiment, err error) []string {
	if experiment != nil {
		return (*model.Handle)(experiment).Open().DataPaths
	}
	if fault, ok := errors.AsType[*spec.Error](err); ok {
		return fault.DataFiles
	}
	return nil
}
