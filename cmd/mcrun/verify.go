package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/mcrun/mcrun/internal/store/verify"
	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/internal/text/plaintext"
	"github.com/mcrun/mcrun/pkg/report"
	"github.com/mcrun/mcrun/pkg/run"
)

// shownFaults of a folder are listed. An edited seed makes every number one.
const shownFaults = 12

func newVerifyCommand() *cobra.Command {
	var workers int
	command := &cobra.Command{
		Use:     "verify FOLDER...",
		Short:   "Run stored experiments and labs again, and confirm their results, trials and reports",
		Example: "  mcrun verify reports/tail\n  mcrun verify handed-in.zip",
		RunE: func(command *cobra.Command, paths []string) (verdict error) {
			if len(paths) == 0 {
				return usageError(command, errors.New("name a result folder, a folder of them, or a zip file"))
			}
			if err := checkWorkers(command, workers); err != nil {
				return err
			}
			for _, path := range paths {
				confirmed, err := verifyAll(command, path, workers)
				if err != nil {
					return err
				} else if !confirmed {
					verdict = reported(statusFailed)
				}
			}
			return verdict
		},
	}
	command.Flags().IntVar(&workers, "workers", 0, "use at most this `count` of cores (default all)")
	return command
}

func verifyAll(command *cobra.Command, path string, workers int) (confirmed bool, err error) {
	found, err := findStored(path)
	if err != nil {
		return false, err
	}
	defer found.Close()
	root := path
	if dir := found.Labs[""]; dir != "" && !found.Zipped() {
		root = dir
	}
	confirmed = true
	refuted := map[string][]string{} // the labels of the experiments that are not confirmed, by lab
	for _, name := range slices.Sorted(maps.Keys(found.Dirs)) {
		shown, options := path, run.Options{Workers: usableCores(workers)}
		if !found.Lone {
			shown = filepath.Join(root, name)
		}
		erase := showProgress(command, name, &options, false)
		v, err := verify.Folder(command.Context(), found.Dirs[name], options)
		if erase(); errors.Is(err, context.Canceled) {
			return false, err
		} else if err != nil { // a damaged folder is not confirmed, and the others may still be
			v = &verify.Verdict{Faults: []string{err.Error()}}
		}
		if err := showVerdict(command.OutOrStdout(), shown, v); err != nil {
			return false, err
		}
		if lab, label, _ := strings.Cut(name, "/"); len(v.Faults) > 0 {
			if confirmed = false; label == "" {
				lab, label = "", lab
			}
			refuted[lab] = append(refuted[lab], label)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(found.Labs)) {
		v := verify.Lab(found.Labs[name], refuted[name])
		if err := showVerdict(command.OutOrStdout(), filepath.Join(root, name), v); err != nil {
			return false, err
		}
		confirmed = confirmed && len(v.Faults) == 0
	}
	return confirmed, nil
}

func showVerdict(out io.Writer, path string, v *verify.Verdict) error {
	switch path = plaintext.Line(path); {
	case len(v.Faults) > 0:
		fmt.Fprintf(out, "%s: NOT verified\n", path)
	case v.Comparison != nil:
		fmt.Fprintf(out, "%s: consistent with a new run\n", path)
	case v.Lab && !v.TextChecked:
		fmt.Fprintf(out, "%s: its experiments are verified, but no report was checked\n", path)
	case v.Lab:
		fmt.Fprintf(out, "%s: verified, with every number in its text\n", path)
	default:
		fmt.Fprintf(out, "%s: verified, with its %s trials\n", path, digits.Count(int64(v.Trials)))
	}
	for _, fault := range v.Faults[:min(len(v.Faults), shownFaults)] {
		fmt.Fprintf(out, "  %s\n", plaintext.Lines(fault))
	}
	if more := len(v.Faults) - shownFaults; more > 0 {
		fmt.Fprintf(out, "  and %s more\n", digits.Count(int64(more)))
	}
	for _, note := range v.Notes[:min(len(v.Notes), shownFaults)] {
		fmt.Fprintf(out, "  note: %s\n", plaintext.Line(note))
	}
	if v.Comparison != nil {
		return report.Comparison(out, v.Comparison)
	}
	return nil
}
