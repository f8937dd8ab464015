package main

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/mcrun/mcrun/internal/lab"
	"github.com/mcrun/mcrun/internal/render"
	"github.com/mcrun/mcrun/internal/store/folder"
	"github.com/mcrun/mcrun/internal/text/plaintext"
	"github.com/mcrun/mcrun/internal/verify"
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

// renderAll takes the results at or below a path, but for those that lie aside, and then brings their indexes up to date.
func (b *reportBatch) renderAll(path string) {
	members := slices.Collect(walkStored(path, folder.ToRender))
	hasResults := slices.ContainsFunc(members, func(m folder.Member) bool { return m.Kind == folder.OfResults || m.Kind == folder.OfLab })
	lastAside := ""
	var parents []folder.Dir
	rendered := map[folder.Dir]int{} // by parent
	for _, member := range members {
		switch {
		case b.command.Context().Err() != nil:
			return
		case hasResults && errors.Is(member.Err, folder.ErrZipped): // students keep the zip beside its folder
			tell(b.command)(member.Err.Error())
		case member.Kind == folder.Unopened:
			b.show(member.Path, member.Err)
		case member.Kind == folder.PassedOver:
			tell(b.command)(member.Path + " holds no results, and was passed over")
		case member.Aside != "": // it may be an archive, whose reports are to stay as they were
			if member.Aside != lastAside {
				tell(b.command)(member.Aside + " holds further results, which are left alone unless you name that folder")
			}
			lastAside = member.Aside
		default:
			b.show(member.Path, b.render(b.command, member))
			parent := member.Dir.Above()
			if rendered[parent] == 0 {
				parents = append(parents, parent)
			}
			rendered[parent]++
		}
	}
	for _, parent := range parents {
		b.show(parent.Path(folder.IndexFile), refreshIndexOf(parent, rendered[parent] > 1))
	}
}

func (f *extraFlags) render(command *cobra.Command, member folder.Member) (err error) {
	var faults []spec.Diagnostic
	dir := member.Dir
	tellOfEdits(command, dir, "experiment.toml", folder.LabSource)
	for _, note := range outdatedNotes(member) {
		tell(command)(note)
	}
	pdf, isForeign := dir.ForeignPDF()
	if isForeign && f.pdf {
		tell(command)(fmt.Sprintf("mcrun has no record of writing %s, so a new one leaves it as %s", dir.Path(pdf.Name), pdf.Copy))
	} else {
		tellOfForeignPDF(command, dir)
	}
	if member.Kind == folder.OfLab {
		faults, err = lab.Again(dir, f.extras(command.Context()), func(inner folder.Dir) {
			tellOfEdits(command, inner, "experiment.toml")
			tellOfForeignPDF(command, inner)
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
