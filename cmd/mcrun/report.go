package main

import (
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"github.com/mcrun/mcrun/internal/store/folder"
	"github.com/mcrun/mcrun/internal/text/plaintext"
	"github.com/mcrun/mcrun/pkg/report"
)

func newReportCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "report FOLDER...",
		Short:   "Render figures and reports again from stored results, without running anything",
		Example: "  mcrun report reports/tail\n  mcrun report reports",
		RunE: func(command *cobra.Command, paths []string) error {
			if len(paths) == 0 {
				return usageError(command, errors.New("name a result folder, or a folder of them"))
			}
			var faults []error
			for _, path := range paths {
				faults = append(faults, renderAll(command, path))
			}
			return errors.Join(faults...)
		},
		ValidArgsFunction: completeFolders,
	}
}

// renderAll goes on past a damaged folder.
func renderAll(command *cobra.Command, path string) error {
	found, err := folder.Find(path)
	if err != nil {
		return err
	}
	defer found.Close()
	if found.Zipped() {
		return fmt.Errorf("%s is a zip file, in which nothing can be written: unpack it first", path)
	}
	var faults []error
	parent := ""
	for _, name := range slices.Sorted(maps.Keys(found.Dirs)) {
		dir := found.Dirs[name]
		if err := command.Context().Err(); err != nil {
			return err
		}
		parent = filepath.Join(dir, "..")
		tellOfEdits(command, dir, "experiment.toml")
		if err := report.Render(dir); err != nil {
			faults = append(faults, err)
		} else {
			fmt.Fprintf(command.OutOrStdout(), "Report: %s\n", plaintext.Line(filepath.Join(dir, "report.html")))
		}
	}
	return errors.Join(append(faults, refreshIndex(parent, len(found.Dirs) > 1))...)
}
