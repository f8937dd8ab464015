package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/render"
	"github.com/mcrun/mcrun/internal/store/checkpoint"
	"github.com/mcrun/mcrun/internal/store/folder"
	"github.com/mcrun/mcrun/internal/store/labs"
	"github.com/mcrun/mcrun/internal/system/interrupt"
	"github.com/mcrun/mcrun/internal/text/plaintext"
	"github.com/mcrun/mcrun/pkg/run"
	"github.com/mcrun/mcrun/pkg/spec"
)

// runLab runs the blocks that have no stored results, and only then writes anything, so that the folder is always of one run.
func (f *runFlags) runLab(ctx context.Context, command *cobra.Command, lab *labs.Lab) error {
	dir := filepath.Join(f.output, lab.Name)
	lab.Restore(dir, !f.noTiming)
	var unchanged []string
	for _, e := range lab.Experiments {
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
	return f.deliverLab(ctx, command, dir, lab)
}

func (f *outputFlags) deliverLab(ctx context.Context, command *cobra.Command, dir string, lab *labs.Lab) error {
	var extras *render.Extras
	where := plaintext.Line("Results: " + dir)
	if !f.noReport {
		extras, where = new(f.extras(ctx)), f.reportLine(dir)
	}
	tellOfEdits(command, dir)
	faults, err := interrupt.Await(command.Context(), func() ([]spec.Diagnostic, error) {
		return lab.Write(dir, extras, func(inner string) { tellOfEdits(command, inner) })
	})
	if errors.Is(err, context.Canceled) {
		return &checkpoint.Interrupted{Kept: 1, Total: 1, Cause: err}
	}
	for i, e := range lab.Experiments {
		if i > 0 && f.talks() {
			fmt.Fprintln(command.OutOrStdout())
		}
		err = errors.Join(err, f.print(command, e.Results))
	}
	if f.talks() && err == nil {
		fmt.Fprintf(command.OutOrStdout(), "\n%s\n", where)
	}
	if strays := lab.Strays(dir); strays != nil {
		tell(command)(fmt.Sprintf("%s still holds %s, which no block is called any more; remove what is not needed", dir, source.Join(strays, "and")))
	}
	failed := showFaults(command, append(blockFailures(lab), faults...))
	if err != nil {
		return failure{err}
	} else if failed {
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
	if info, err := os.Stat(path); err != nil || info.IsDir() || !labs.Is(path) {
		return folder.Find(path)
	} else if folder.HoldsLab(filepath.Dir(path)) {
		return folder.Find(filepath.Dir(path))
	}
	dir := filepath.Join(defaultOutput, folder.NameFor(path))
	if !folder.HoldsLab(dir) {
		return nil, fmt.Errorf("%s has no results in %s: run it first, or name the folder that its run has written", path, dir)
	}
	if stored, err := labs.Read(dir); err == nil { // the command tells of a damaged folder itself
		if changed := stored.Changed(path); changed != "" {
			return nil, fmt.Errorf("%s has changed since %s was written: %s brings that up to date, and runs only the blocks that have changed",
				changed, dir, plaintext.Command("mcrun", "run", plaintext.Path(path)))
		}
	}
	return folder.Find(dir)
}
