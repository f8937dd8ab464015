package main

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/mcrun/mcrun/internal/input"
	"github.com/mcrun/mcrun/internal/lab"
	"github.com/mcrun/mcrun/internal/store/folder"
	"github.com/mcrun/mcrun/internal/system/watch"
	"github.com/mcrun/mcrun/internal/text/plaintext"
)

// watchAll runs the files, and then each again when it changes.
// A fault in a file ends nothing, and leaves its last results as they are.
func (f *runFlags) watchAll(command *cobra.Command, paths []string) error {
	var loaders []*lab.Loader
	for range paths {
		loader, err := f.newLoader(command)
		if err != nil {
			return err
		}
		loaders = append(loaders, loader)
	}
	watcher, err := watch.New(paths)
	if err != nil {
		return err
	}
	defer watcher.Close()

	stderr := command.ErrOrStderr()
	files := make([]input.File, len(paths))
	for {
		i, untilChanged, err := watcher.Next(command.Context())
		if err != nil {
			return err
		}
		if slices.ContainsFunc(files, input.File.IsLoaded) && f.printsSummary() {
			fmt.Fprintln(command.OutOrStdout())
		}

		files[i], err = load(command, loaders[i], paths[i])
		watcher.Reads(i, files[i].Reads(err))
		if err == nil {
			err = f.runWatched(untilChanged, command, files, i)
		}

		switch {
		case command.Context().Err() != nil:
			return command.Context().Err()
		case errors.Is(err, context.Canceled):
			fmt.Fprintln(stderr, plaintext.Line(paths[i]), "has changed; starting again")
		default:
			showError(stderr, err)
			if watcher.Idle() {
				fmt.Fprintln(stderr, "Watching for changes; Ctrl-C stops.")
			}
		}
	}
}

// runWatched runs the i-th of the files.
func (f *runFlags) runWatched(ctx context.Context, command *cobra.Command, files []input.File, i int) error {
	err := f.checkFolders(files)
	if err != nil {
		return err
	}
	err = f.runFile(ctx, command, files[i])
	if err != nil && !errors.Is(err, errFailed) {
		return err
	}
	return refreshIndex(folder.At(f.output), f.wantsIndex(files))
}
