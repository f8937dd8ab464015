package main

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/text/unicode/norm"

	"github.com/mcrun/mcrun/internal/folder"
	"github.com/mcrun/mcrun/internal/label"
	"github.com/mcrun/mcrun/internal/plaintext"
	"github.com/mcrun/mcrun/pkg/report"
	"github.com/mcrun/mcrun/pkg/results"
	"github.com/mcrun/mcrun/pkg/run"
	"github.com/mcrun/mcrun/pkg/spec"
)

// maxWorkers is far above any machine's cores.
const maxWorkers = 4096

func checkWorkers(command *cobra.Command, workers int) error {
	if workers < 0 || workers > maxWorkers {
		return usageError(command, fmt.Errorf("--workers must be from 1 to %d, or 0 for all cores", maxWorkers))
	}
	return nil
}

type runFlags struct {
	overrideFlags
	output                                 string
	workers                                int
	noReport, noTiming, json, quiet, watch bool
}

func newRunCommand() *cobra.Command {
	var f runFlags
	command := &cobra.Command{
		Use:     "run FILE...",
		Short:   "Run experiments, print their summaries and write their result folders",
		Example: "  mcrun run tail.toml\n  mcrun run tail.toml --set c=4.5 --n 1e6 --replicates 50",
		Args:    needFiles,
		RunE:    onExperiments(f.runAll),

		ValidArgsFunction: completeExperiments,
	}
	f.register(command)
	flags := command.Flags()
	flags.StringVarP(&f.output, "output", "o", "reports", "write each result folder under `DIR`")
	flags.IntVar(&f.workers, "workers", 0, "use at most this `count` of cores (default all); the results do not depend on it")
	flags.BoolVar(&f.noReport, "no-report", false, "write the results only, without figures or reports")
	flags.BoolVar(&f.noTiming, "no-timing", false, "write nothing that depends on the clock")
	flags.BoolVar(&f.json, "json", false, "print results.json in place of the summary")
	flags.BoolVarP(&f.quiet, "quiet", "q", false, "print no summary and no progress")
	flags.BoolVar(&f.watch, "watch", false, "run a file again whenever it or its data is saved, until Ctrl-C")
	_ = command.MarkFlagDirname("output") // fails only for a flag that does not exist
	return command
}

// runAll finds every fault of the input before it runs anything.
func (f *runFlags) runAll(command *cobra.Command, paths []string) error {
	if err := checkWorkers(command, f.workers); err != nil {
		return err
	}
	if f.watch {
		return f.watchAll(command, paths)
	}
	experiments, err := f.loadAll(command, paths)
	if err == nil {
		err = f.checkFolders(paths, experiments)
	}
	if err != nil {
		return err
	}
	var verdict error
	for i, experiment := range experiments {
		if i > 0 && f.talks() {
			fmt.Fprintln(command.OutOrStdout())
		}
		r, err := f.runOne(command.Context(), command, experiment)
		if err != nil {
			return failure{errors.Join(err, refreshIndex(f.output, false))}
		}
		if showFailures(command, paths[i], r) {
			verdict = reported(statusFailed)
		}
	}
	if err := refreshIndex(f.output, f.indexes(paths)); err != nil {
		return failure{err}
	}
	if f.indexes(paths) && f.talks() {
		fmt.Fprintf(command.OutOrStdout(), "\nAll the reports: %s\n", plaintext.Line(filepath.Join(f.output, folder.IndexFile)))
	}
	return verdict
}

func (f *runFlags) talks() bool { return !f.quiet && !f.json }

func (f *runFlags) indexes(paths []string) bool { return len(paths) > 1 && !f.noReport }

// refreshIndex writes the index of dir if it is wanted, or if there is one that would otherwise be out of date.
func refreshIndex(dir string, wanted bool) error {
	if wanted || folder.HasIndex(dir) {
		return report.WriteIndex(dir)
	}
	return nil
}

// checkFolders passes over the experiments that are nil.
func (f *runFlags) checkFolders(paths []string, experiments []*spec.Experiment) error {
	for i, experiment := range experiments {
		if experiment == nil {
			continue
		}
		// Some file systems ignore letter case, and how accents are encoded.
		sameName := func(other *spec.Experiment) bool {
			return other != nil && strings.EqualFold(norm.NFC.String(other.Name()), norm.NFC.String(experiment.Name()))
		}
		if earlier := slices.IndexFunc(experiments[:i], sameName); earlier >= 0 {
			return fmt.Errorf("%s and %s would both write to %s: rename one, or run them with different -o", paths[earlier], paths[i], f.dir(experiment))
		}
		if err := folder.Check(f.dir(experiment)); err != nil {
			return err
		}
	}
	if f.indexes(paths) {
		return folder.CheckIndex(f.output)
	}
	return nil
}

func (f *runFlags) dir(experiment *spec.Experiment) string {
	return filepath.Join(f.output, experiment.Name())
}

func (f *runFlags) runOne(ctx context.Context, command *cobra.Command, experiment *spec.Experiment) (*results.Results, error) {
	options := run.Options{Workers: f.workers}
	bar := newProgressBar(command.ErrOrStderr(), experiment.Name())
	if bar != nil && !f.quiet {
		options.Progress = bar.update
	}
	r, err := run.Experiment(ctx, experiment, options)
	bar.erase()
	if err != nil {
		return nil, err
	}
	if f.noTiming {
		r.Timing = nil
	}

	// The folder comes first: a closed pipe ends the process, and must not cost the results.
	var storeErr error
	tellOfEdits(command, f.dir(experiment))
	where := "Report: " + filepath.Join(f.dir(experiment), "report.html")
	if f.noReport {
		where, storeErr = "Results: "+filepath.Join(f.dir(experiment), "results.json"), r.Write(f.dir(experiment))
	} else {
		storeErr = report.Write(f.dir(experiment), r)
	}
	out := command.OutOrStdout()
	switch {
	case f.json:
		var encoded []byte
		if encoded, err = r.JSON(); err == nil {
			_, err = out.Write(encoded)
		}
	case !f.quiet:
		if err = report.Summary(out, r); err == nil && storeErr == nil {
			_, err = fmt.Fprintf(out, "\n%s\n", plaintext.Line(where))
		}
	}
	return r, errors.Join(storeErr, err)
}

// tellOfEdits comes before the files of a result folder are replaced, all but those that are left alone.
func tellOfEdits(command *cobra.Command, dir string, leftAlone ...string) {
	for _, edit := range folder.Edits(dir) {
		if slices.Contains(leftAlone, edit.Name) {
			continue
		}
		fmt.Fprintln(command.ErrOrStderr(), plaintext.Line(fmt.Sprintf("mcrun: %s was edited, and is kept as %s", filepath.Join(dir, edit.Name), edit.Copy)))
	}
}

// showFailures tells of each method, histogram and expectation that failed, once, and reports whether any did.
func showFailures(command *cobra.Command, path string, r *results.Results) bool {
	var failed []string
	for _, row := range r.Rows {
		if row.Error != nil && !slices.Contains(failed, row.Method) {
			failed = append(failed, row.Method)
			fmt.Fprintln(command.ErrOrStderr(), plaintext.Line(fmt.Sprintf("%s: %s failed: %s", path, label.At(row.Method, row.Params), *row.Error)))
		}
	}
	for _, h := range r.Histograms {
		if h.Error != nil {
			failed = append(failed, h.Of)
			fmt.Fprintln(command.ErrOrStderr(), plaintext.Line(fmt.Sprintf("%s: the histogram of %s failed: %s", path, h.Of, *h.Error)))
		}
	}
	for _, e := range r.Expectations {
		if !e.Passed {
			failed = append(failed, e.Text)
			fmt.Fprintln(command.ErrOrStderr(), plaintext.Line(fmt.Sprintf("%s: expected %s, but found %s", path, e.Text, e.Found)))
		}
	}
	return len(failed) > 0
}
