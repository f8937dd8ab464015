package main

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/mcrun/mcrun/internal/render"
	"github.com/mcrun/mcrun/internal/store/folder"
	"github.com/mcrun/mcrun/internal/store/labs"
	"github.com/mcrun/mcrun/internal/store/verify"
	"github.com/mcrun/mcrun/internal/text/plaintext"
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
			batch := reportBatch{extraFlags: &f, command: command}
			for _, path := range paths {
				batch.renderAll(path)
			}
			return batch.verdict()
		},
		ValidArgsFunction: completeFolders,
	}
	f.register(command)
	return command
}

// reportBatch goes on past each folder that fails, and names it.
type reportBatch struct {
	*extraFlags
	command *cobra.Command
	// status is the worst so far.
	status int
}

func (b *reportBatch) verdict() error {
	if err := b.command.Context().Err(); err != nil {
		return err
	}
	if b.status != statusFine {
		return reported(b.status)
	}
	return nil
}

// show tells of an error at a place, if there is one. The words in it may come from a hand-in.
func (b *reportBatch) show(place string, err error) {
	if err == nil || errors.Is(err, context.Canceled) {
		return
	}
	if !strings.Contains(err.Error(), place) {
		err = fmt.Errorf("%s: %w", place, err)
	}
	if folder.IsStale(err) {
		err = failure{err}
	}
	var message strings.Builder
	b.status = max(b.status, exitStatus(err, &message))
	fmt.Fprint(b.command.ErrOrStderr(), plaintext.Lines(message.String()))
}

// renderAll takes the results at a path, or if it has none itself, those of each hand-in below it.
func (b *reportBatch) renderAll(path string) {
	hasOwn := false
	for member := range findAllStored(path, folder.LeaveZips) {
		switch {
		case b.command.Context().Err() != nil:
			return
		case hasOwn && errors.Is(member.Err, folder.ErrZipped): // students keep the zip beside its folder
			tell(b.command)(member.Err.Error())
		case member.Err != nil:
			b.show(member.Path, member.Err)
		case member.Found == nil:
			tell(b.command)(member.Path + " holds no results, and was passed over")
		case hasOwn: // it may be an archive, whose reports are to stay as they were
			tell(b.command)(member.Path + " holds further results, which are left alone unless you name that folder")
		default:
			hasOwn = member.Path == path
			b.renderFound(member.Found)
		}
	}
}

func (b *reportBatch) renderFound(found *folder.Found) {
	own := maps.Clone(found.Dirs)
	maps.DeleteFunc(own, func(name string, _ folder.Dir) bool { return found.InLab(name) })
	maps.Copy(own, found.Labs)
	for _, name := range slices.Sorted(maps.Keys(own)) {
		if b.command.Context().Err() != nil {
			return
		}
		_, isLab := found.Labs[name]
		b.show(own[name].String(), b.render(b.command, own[name], isLab))
	}
	b.show(found.Parent.Path(folder.IndexFile), refreshIndexOf(found.Parent, len(own) > 1))
}

func (f *extraFlags) render(command *cobra.Command, dir folder.Dir, isLab bool) (err error) {
	var faults []spec.Diagnostic
	tellOfEdits(command, dir, "experiment.toml", folder.LabSource)
	if isLab {
		faults, err = labs.Again(dir, f.extras(command.Context()), func(inner folder.Dir) {
			tellOfEdits(command, inner, "experiment.toml")
			tellIfSuperseded(command, inner)
		})
	} else {
		tellIfSuperseded(command, dir)
		err = render.Again(dir, f.extras(command.Context()))
	}
	if err == nil {
		fmt.Fprintln(command.OutOrStdout(), f.reportLine(dir.String()))
	}
	if showFaults(command, faults) && err == nil {
		return failure{errors.New("the report is written, with a mark in place of what it lacks")}
	}
	return err
}

// tellIfSuperseded keeps a new report from passing off numbers that a corrected fault may have touched.
func tellIfSuperseded(command *cobra.Command, dir folder.Dir) {
	why := verify.Superseded(dir)
	if why != "" {
		tell(command)(dir.String() + ": " + why)
	}
}
