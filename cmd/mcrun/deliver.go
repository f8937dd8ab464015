package main

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"github.com/mcrun/mcrun/internal/failures"
	"github.com/mcrun/mcrun/internal/input"
	"github.com/mcrun/mcrun/internal/render"
	"github.com/mcrun/mcrun/internal/store/folder"
	"github.com/mcrun/mcrun/internal/system/interrupt"
	"github.com/mcrun/mcrun/internal/text/plaintext"
	"github.com/mcrun/mcrun/pkg/report"
	"github.com/mcrun/mcrun/pkg/results"
	"github.com/mcrun/mcrun/pkg/spec"
)

// experimentFile is the name of the copy of an experiment in its result folder.
const experimentFile = "experiment.toml"

// outputFlags say what becomes of results, whichever command has made them.
type outputFlags struct {
	extraFlags
	noReport bool
	noTiming bool
	json     bool
	quiet    bool
}

func (f *outputFlags) register(command *cobra.Command) {
	f.extraFlags.register(command)
	flags := command.Flags()
	flags.BoolVar(&f.noReport, "no-report", false, "write the results only, without figures or reports")
	flags.BoolVar(&f.noTiming, "no-timing", false, "write nothing that depends on the clock")
	flags.BoolVar(&f.json, "json", false, "print results.json in place of the summary")
	flags.BoolVarP(&f.quiet, "quiet", "q", false, "print no summary and no progress")
}

// printsSummary reports whether standard output is for a person to read.
func (f *outputFlags) printsSummary() bool { return !f.quiet && !f.json }

// deliver stores results in their folder, prints them, and tells what has failed in them.
func (f *outputFlags) deliver(
	command *cobra.Command, dir string, experiment *spec.Experiment, r *results.Results,
) error {
	// The folder comes first: a closed pipe ends the process, and must not cost the results.
	where, err := f.store(command, dir, r)
	if errors.Is(err, context.Canceled) {
		return interruptedAfterTrials(err)
	}

	err = errors.Join(err, f.print(command, r))
	if err == nil && f.printsSummary() {
		_, err = fmt.Fprintf(command.OutOrStdout(), "\n%s\n", where)
	}

	isStale := folder.IsStale(err)
	if err != nil && !isStale {
		return failure{err}
	}
	if isStale {
		showStale(command, err)
	}
	sentences := failures.Of(r)
	showFailures(command, experiment, sentences)
	if isStale || sentences != nil {
		return errFailed
	}
	return nil
}

// store returns the line that says where the results are.
func (f *outputFlags) store(command *cobra.Command, dir string, r *results.Results) (where string, err error) {
	tellBeforeStoring(command, folder.At(dir), experimentFile, r.Source)
	return interrupt.Await(command.Context(), func() (string, error) {
		if f.noReport {
			return plaintext.Line("Results: " + filepath.Join(dir, "results.json")), r.Write(dir)
		}
		return f.reportLine(dir), render.Write(folder.At(dir), r, f.extras(command.Context()))
	})
}

func (f *outputFlags) print(command *cobra.Command, r *results.Results) error {
	if f.printsSummary() {
		return report.Summary(command.OutOrStdout(), r)
	}
	if !f.json {
		return nil
	}

	encoded, err := r.JSON()
	if err != nil {
		return err
	}
	_, err = command.OutOrStdout().Write(encoded)
	return err
}

func showFailures(command *cobra.Command, experiment *spec.Experiment, sentences []string) {
	path := input.Model(experiment).Path
	for _, sentence := range sentences {
		fmt.Fprintln(command.ErrOrStderr(), plaintext.Line(path+": "+sentence))
	}
}

// showStale prints an error that tells of stale files. All else is stored then, and further runs can go on.
func showStale(command *cobra.Command, err error) {
	fmt.Fprintln(command.ErrOrStderr(), "mcrun:", plaintext.Lines(err.Error()))
}

// refreshIndex writes the index of dir if it is wanted, or if there is one that would otherwise be out of date.
// The reports in dir then link to it, or to their lab if dir is that of one.
func refreshIndex(dir folder.Dir, isWanted bool) error {
	var err error
	if isWanted || dir.HasIndex() {
		err = render.WriteIndex(dir)
	}
	render.LinkReports(dir)
	return err
}

// tellBeforeStoring names the user's files that a run's results affect: edited ones, and a PDF that mcrun did not
// write. The folder's copy of its input stays in place if it has the content that has been run, edited or not.
func tellBeforeStoring(command *cobra.Command, dir folder.Dir, copyName string, content []byte) {
	if dir.HasContent(copyName, content) {
		tellOfEdits(command, dir, copyName)
	} else {
		tellOfEdits(command, dir)
	}
	tellOfForeignPDF(command, dir)
}

// tellOfEdits comes before the files of a result folder are replaced, all but those that are left alone.
func tellOfEdits(command *cobra.Command, dir folder.Dir, leftAlone ...string) {
	for _, edit := range dir.Edits() {
		if !slices.Contains(leftAlone, edit.Name) {
			tellf(command, "%s was edited, and is kept as %s", dir.Path(edit.Name), edit.Copy)
		}
	}
}

// tellOfForeignPDF comes before a new report is stored.
// The file may have been printed by hand, or the folder copied without its list of files.
func tellOfForeignPDF(command *cobra.Command, dir folder.Dir) {
	pdf, isForeign := dir.ForeignPDF()
	if !isForeign {
		return
	}
	remedy := plaintext.Command("mcrun", "report", plaintext.Path(dir.String()), "--pdf")
	tellf(command, "%s may have old numbers, but is left alone, for mcrun has no record of writing it; "+
		"print a new one with: %s", dir.Path(pdf.Name), remedy)
}
