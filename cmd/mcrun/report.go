package main

import (
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"github.com/mcrun/mcrun/internal/render"
	"github.com/mcrun/mcrun/internal/store/folder"
	"github.com/mcrun/mcrun/internal/store/labs"
	"github.com/mcrun/mcrun/internal/store/verify"
	"github.com/mcrun/mcrun/pkg/spec"
)

func newReportCommand() *cobra.Command {
	var f extraFlags
	command := &cobra.Command{
		Use:     "report FOLDER...",
		Short:   "Render figures and reports again from stored results, without running anything",
		Example: "  mcrun report reports/tail\n  mcrun report reports\n  mcrun report lab.md --pdf --figures svg --latex",
		RunE: func(command *cobra.Command, paths []string) error {
			if len(paths) == 0 {
				return usageError(command, errors.New("name a result folder, or a folder of them"))
			}
			if err := f.checkExtras(command); err != nil {
				return err
			}
			var faults []error
			for _, path := range paths {
				faults = append(faults, f.renderAll(command, path))
			}
			return errors.Join(faults...)
		},
		ValidArgsFunction: completeFolders,
	}
	f.register(command)
	return command
}

// renderAll goes on past a damaged folder.
func (f *extraFlags) renderAll(command *cobra.Command, path string) error {
	found, err := findStored(path)
	if err != nil {
		return err
	}
	defer found.Close()
	if found.Zipped() {
		return fmt.Errorf("%s is a zip file, in which nothing can be written: unpack it first", path)
	}
	own := maps.Clone(found.Dirs)
	maps.DeleteFunc(own, func(name, _ string) bool { return found.InLab(name) })
	maps.Copy(own, found.Labs)
	var faults []error
	parent := ""
	for _, name := range slices.Sorted(maps.Keys(own)) {
		if err := command.Context().Err(); err != nil {
			return err
		}
		parent, faults = filepath.Join(own[name], ".."), append(faults, f.render(command, own[name], found.Labs[name] != ""))
	}
	return errors.Join(append(faults, refreshIndex(parent, len(own) > 1))...)
}

func (f *extraFlags) render(command *cobra.Command, dir string, isLab bool) (err error) {
	var faults []spec.Diagnostic
	tellOfEdits(command, dir, "experiment.toml", folder.LabSource)
	if isLab {
		faults, err = labs.Again(dir, f.extras(command.Context()), func(inner string) {
			tellOfEdits(command, inner, "experiment.toml")
			tellIfSuperseded(command, inner)
		})
	} else {
		tellIfSuperseded(command, dir)
		err = render.Again(dir, f.extras(command.Context()))
	}
	if err == nil {
		fmt.Fprintln(command.OutOrStdout(), f.reportLine(dir))
	}
	if showFaults(command, faults) && err == nil {
		return failure{errors.New("the report is written, with a mark in place of what it lacks")}
	}
	return err
}

// tellIfSuperseded keeps a new report from passing off numbers that a corrected fault may have touched.
func tellIfSuperseded(command *cobra.Command, dir string) {
	why := verify.Superseded(dir)
	if why != "" {
		tell(command)(dir + ": " + why)
	}
}
