package main

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"os"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"github.com/mcrun/mcrun/internal/lab"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/render"
	"github.com/mcrun/mcrun/internal/store/checkpoint"
	"github.com/mcrun/mcrun/internal/store/folder"
	"github.com/mcrun/mcrun/internal/system/interrupt"
	"github.com/mcrun/mcrun/internal/text/plaintext"
	"github.com/mcrun/mcrun/pkg/run"
	"github.com/mcrun/mcrun/pkg/spec"
)

// runLab runs the blocks that have no stored results, and only then writes anything, so that the folder is always of one run.
func (f *runFlags) runLab(ctx context.Context, command *cobra.Command, loaded *lab.Lab) error {
	dir := filepath.Join(f.output, loaded.Name)
	loaded.Restore(folder.At(dir), !f.noTiming)
	var unchanged []string
	for _, e := range loaded.Experiments {
		if e.Results != nil {
			unchanged = append(unchanged, e.Label)
			continue
		}
		options := f.options(command, filepath.Join(dir, e.Label))
		options.Notice = func(remark string) { tell(command)(e.Label + ": " + remark) }
		erase := showProgress(command, e.Label, &options, f.quiet)
		r, err := run.Experiment(ctx, e.Experiment, options)
		if erase(); err != nil {
			return failure{err}
		}
		e.Results = r
	}
	if unchanged != nil && !f.quiet {
		tell(command)("unchanged, and not run again: " + source.Join(unchanged, "and"))
	}
	return f.deliverLab(ctx, command, dir, loaded)
}

func (f *outputFlags) deliverLab(ctx context.Context, command *cobra.Command, dir string, loaded *lab.Lab) error {
	var extras *render.Extras
	where := plaintext.Line("Results: " + dir)
	if !f.noReport {
		extras, where = new(f.extras(ctx)), f.reportLine(dir)
	}
	tellBeforeStoring(command, folder.At(dir), folder.LabSource, loaded.Content())
	sources := map[folder.Dir][]byte{}
	for _, e := range loaded.Experiments {
		sources[folder.At(dir).Sub(e.Label)] = e.Results.Source
	}
	announce := func(block folder.Dir) {
		tellBeforeStoring(command, block, "experiment.toml", sources[block])
	}
	faults, err := interrupt.Await(command.Context(), func() ([]spec.Diagnostic, error) {
		return loaded.Write(folder.At(dir), extras, announce)
	})
	if errors.Is(err, context.Canceled) {
		return &checkpoint.Interrupted{Kept: 1, Total: 1, Cause: err}
	}
	for i, e := range loaded.Experiments {
		if i > 0 && f.talks() {
			fmt.Fprintln(command.OutOrStdout())
		}
		err = errors.Join(err, f.print(command, e.Results))
	}
	if f.talks() && err == nil {
		fmt.Fprintf(command.OutOrStdout(), "\n%s\n", where)
	}
	if strays := loaded.Strays(folder.At(dir)); strays != nil {
		tell(command)(fmt.Sprintf("%s still holds %s, which no block is called any more; remove what is not needed", dir, source.Join(strays, "and")))
	}
	failed := showFaults(command, append(blockFailures(loaded), faults...))
	stale := showStale(command, err)
	if err != nil && !stale {
		return failure{err}
	} else if failed || stale {
		return reported(statusFailed)
	}
	return nil
}

// showFaults reports whether there is an error among them.
func showFaults(command *cobra.Command, faults []spec.Diagnostic) bool {
	for _, fault := range faults {
		fmt.Fprintln(command.ErrOrStderr(), fault)
	}
	return slices.ContainsFunc(faults, func(fault spec.Diagnostic) bool { return !fault.Warning })
}

// findStored is folder.Find, for which the file of a lab stands for its folder.
func findStored(path string) (*folder.Found, error) {
	place, err := storedPlace(path)
	if err != nil {
		return nil, err
	}
	return folder.Find(place)
}

// walkStored is the same for folder.Walk.
func walkStored(path string, purpose folder.Purpose) iter.Seq[folder.Member] {
	place, err := storedPlace(path)
	if err != nil {
		return slices.Values([]folder.Member{{Kind: folder.Unopened, Path: path, Err: err}})
	}
	return folder.Walk(place, purpose)
}

// storedPlace returns the folder of a lab's file, and any other path as it is.
func storedPlace(path string) (string, error) {
	inLabFolder := folder.At(filepath.Dir(path)).HoldsLab()
	if inLabFolder && filepath.Base(path) == folder.LabSource { // it may be a link or a pipe, and is not opened here
		return filepath.Dir(path), nil
	}
	if !isOrdinaryFile(path) || !lab.Is(path) {
		return path, nil
	}
	if inLabFolder {
		return filepath.Dir(path), nil
	}
	dir := filepath.Join(defaultOutput, folder.NameFor(path))
	if !folder.At(dir).HoldsLab() {
		return "", fmt.Errorf("%s has no results in %s: run it first, or name the folder that its run has written", path, dir)
	}
	if stored, err := lab.Read(folder.At(dir).AsIfFinished()); err == nil { // the command tells of a damaged folder itself
		if changed := stored.Changed(path); changed != "" {
			return "", fmt.Errorf("%s has changed since %s was written: %s brings that up to date, and runs only the blocks that have changed",
				changed, dir, plaintext.Command("mcrun", "run", plaintext.Path(path)))
		}
	}
	return dir, nil
}

func isOrdinaryFile(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Mode().IsRegular()
}
