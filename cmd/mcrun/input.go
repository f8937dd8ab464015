package main

import (
	"context"
	"errors"
	"iter"
	"slices"

	"github.com/spf13/cobra"

	"github.com/mcrun/mcrun/internal/input"
	"github.com/mcrun/mcrun/internal/lab"
	"github.com/mcrun/mcrun/internal/store/folder"
	"github.com/mcrun/mcrun/internal/system/interrupt"
)

// This file loads what a command is given, and shows what is wrong with it.

// commandFunc does the work of a command, given its arguments.
type commandFunc = func(command *cobra.Command, args []string) error

func needFiles(command *cobra.Command, paths []string) error {
	if len(paths) == 0 {
		return usageErrorf(command, "name at least one experiment file or lab")
	}
	return nil
}

// onExperiments adapts a command that takes files to be given folders and patterns too.
func onExperiments(run commandFunc) commandFunc {
	return func(command *cobra.Command, args []string) error {
		paths, err := input.Expand(args)
		if _, isEmpty := errors.AsType[*input.EmptyFolderError](err); isEmpty {
			return usageError(command, err)
		}
		if err != nil {
			return err
		}
		return run(command, paths)
	}
}

// loadAll checks every file, and shows all errors and warnings. It returns the files even if some have errors.
func (f *overrideFlags) loadAll(command *cobra.Command, paths []string) (files []input.File, lastErr error) {
	for _, path := range paths {
		loader, err := f.newLoader(command)
		if err != nil {
			return nil, err
		}

		file, err := load(command, loader, path)
		if errors.Is(err, context.Canceled) {
			return nil, err
		}
		if err != nil {
			lastErr = reported(showError(command.ErrOrStderr(), err))
		}
		files = append(files, file)
	}
	return files, lastErr
}

// load shows the warnings of a file that has no error.
func load(command *cobra.Command, loader *lab.Loader, path string) (input.File, error) {
	file, err := interrupt.Await(command.Context(), func() (input.File, error) { return input.Load(loader, path) })
	showDiagnostics(command, file.Warnings())
	return file, err
}

// walkStored is folder.Walk, for which the file of a lab stands for its folder.
func walkStored(path string, purpose folder.Purpose) iter.Seq[folder.Member] {
	place, err := input.StoredPlace(path)
	if err != nil {
		return slices.Values([]folder.Member{{Kind: folder.Unopened, Path: path, Err: err}})
	}
	return folder.Walk(place, purpose)
}
