package main

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/internal/render"
	"github.com/mcrun/mcrun/internal/store/checkpoint"
	"github.com/mcrun/mcrun/internal/store/folder"
	"github.com/mcrun/mcrun/internal/system/interrupt"
	"github.com/mcrun/mcrun/internal/text/plaintext"
	"github.com/mcrun/mcrun/pkg/report"
	"github.com/mcrun/mcrun/pkg/results"
	"github.com/mcrun/mcrun/pkg/spec"
)

// outputFlags say what becomes of results, whichever command has made them.
type outputFlags struct {
	extraFlags
	noReport, noTiming, json, quiet bool
}

func (f *outputFlags) register(command *cobra.Command) {
	f.extraFlags.register(command)
	flags := command.Flags()
	flags.BoolVar(&f.noReport, "no-report", false, "write the results only, without figures or reports")
	flags.BoolVar(&f.noTiming, "no-timing", false, "write nothing that depends on the clock")
	flags.BoolVar(&f.json, "json", false, "print results.json in place of the summary")
	flags.BoolVarP(&f.quiet, "quiet", "q", false, "print no summary and no progress")
}

func (f *outputFlags) talks() bool { return !f.quiet && !f.json }

// tell prints a remark that is no error.
func tell(command *cobra.Command) func(string) {
	return func(remark string) { fmt.Fprintln(command.ErrOrStderr(), "mcrun:", plaintext.Line(remark)) }
}

// deliver stores results in their folder, and prints them.
func (f *outputFlags) deliver(command *cobra.Command, dir string, r *results.Results) error {
	// The folder comes first: a closed pipe ends the process, and must not cost the results.
	tellBeforeStoring(command, folder.At(dir), "experiment.toml", r.Source)
	where, err := interrupt.Await(command.Context(), func() (string, error) {
		if f.noReport {
			return plaintext.Line("Results: " + filepath.Join(dir, "results.json")), r.Write(dir)
		}
		return f.reportLine(dir), render.Write(folder.At(dir), r, f.extras(command.Context()))
	})
	if errors.Is(err, context.Canceled) {
		return err
	}
	if err = errors.Join(err, f.print(command, r)); err == nil && f.talks() {
		_, err = fmt.Fprintf(command.OutOrStdout(), "\n%s\n", where)
	}
	return err
}

func (f *outputFlags) print(command *cobra.Command, r *results.Results) error {
	if f.json {
		encoded, err := r.JSON()
		if err == nil {
			_, err = command.OutOrStdout().Write(encoded)
		}
		return err
	} else if f.quiet {
		return nil
	}
	return report.Summary(command.OutOrStdout(), r)
}

// refreshIndex writes the index of dir if it is wanted, or if there is one that would otherwise be out of date.
func refreshIndex(dir string, wanted bool) error { return refreshIndexOf(folder.At(dir), wanted) }

func refreshIndexOf(dir folder.Dir, wanted bool) error {
	if wanted || dir.HasIndex() {
		return render.WriteIndex(dir)
	}
	return nil
}

// tellOfEdits comes before the files of a result folder are replaced, all but those that are left alone.
func tellOfEdits(command *cobra.Command, dir folder.Dir, leftAlone ...string) {
	for _, edit := range dir.Edits() {
		if slices.Contains(leftAlone, edit.Name) {
			continue
		}
		tell(command)(fmt.Sprintf("%s was edited, and is kept as %s", dir.Path(edit.Name), edit.Copy))
	}
}

// tellOfForeignPDF comes before a new report is stored. The file may have been printed by hand, or the folder copied without its list of files.
func tellOfForeignPDF(command *cobra.Command, dir folder.Dir) {
	pdf, isForeign := dir.ForeignPDF()
	if isForeign {
		remedy := plaintext.Command("mcrun", "report", plaintext.Path(dir.String()), "--pdf")
		tell(command)(dir.Path(pdf.Name) + " may have old numbers, but is left alone, for mcrun has no record of writing it; print a new one with: " + remedy)
	}
}

// tellBeforeStoring names the user's files that a run's results affect: edited ones, and a PDF that mcrun did not write.
// The folder's copy of its input stays in place if it is what has been run, edited or not.
func tellBeforeStoring(command *cobra.Command, dir folder.Dir, input string, content []byte) {
	if dir.HasContent(input, content) {
		tellOfEdits(command, dir, input)
	} else {
		tellOfEdits(command, dir)
	}
	tellOfForeignPDF(command, dir)
}

// showStale shows an error that tells of stale files, and reports whether it is one. All else is stored then, and further runs can go on.
func showStale(command *cobra.Command, err error) bool {
	if !folder.IsStale(err) {
		return false
	}
	fmt.Fprintln(command.ErrOrStderr(), "mcrun:", plaintext.Lines(err.Error()))
	return true
}

// conclude delivers results, and returns the run's verdict.
func (f *outputFlags) conclude(command *cobra.Command, dir string, experiment *spec.Experiment, r *results.Results) error {
	err := f.deliver(command, dir, r)
	if errors.Is(err, context.Canceled) {
		return &checkpoint.Interrupted{Kept: 1, Total: 1, Cause: err}
	}
	stale := showStale(command, err)
	if err != nil && !stale {
		return failure{err}
	}
	failed := showFailures(command, pathOf(experiment), r)
	if failed || stale {
		return reported(statusFailed)
	}
	return nil
}

func pathOf(experiment *spec.Experiment) string { return (*model.Handle)(experiment).Open().Path }
