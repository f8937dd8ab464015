package main

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/mcrun/mcrun/internal/lab"
	"github.com/mcrun/mcrun/internal/system/watch"
	"github.com/mcrun/mcrun/internal/text/plaintext"
)

// watchAll runs the files, and then each again when it changes. A fault in a file ends nothing, and leaves its last results as they are.
func (f *runFlags) watchAll(command *cobra.Command, paths []string) error {
	loaders := make([]*lab.Loader, len(paths))
	for i := range loaders {
		var err error
		if loaders[i], err = f.loader(command); err != nil {
			return err
		}
	}
	watcher, err := watch.New(paths)
	if err != nil {
		return err
	}
	defer watcher.Close()
	inputs, stderr := make([]input, len(paths)), command.ErrOrStderr()
	for {
		i, ctx, err := watcher.Next(command.Context())
		if err != nil {
			return err
		}
		if slices.ContainsFunc(inputs, func(in input) bool { return in.name() != "" }) && f.talks() {
			fmt.Fprintln(command.OutOrStdout())
		}
		in, err := load(command, loaders[i], paths[i])
		watcher.Reads(i, in.reads(err))
		if inputs[i] = in; err == nil {
			err = f.runWatched(ctx, command, paths, inputs, i)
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

func (f *runFlags) runWatched(ctx context.Context, command *cobra.Command, paths []string, inputs []input, i int) error {
	if err := f.checkFolders(paths, inputs); err != nil {
		return err
	}
	if err := f.runInput(ctx, command, inputs[i]); err != nil && !errors.Is(err, reported(statusFailed)) {
		return err
	}
	return refreshIndex(f.output, f.indexes(paths))
}
