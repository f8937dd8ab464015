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

const reportExamples = `  mcrun report reports/tail
  mcrun report reports
  mcrun report lab.md --pdf --figures svg --latex`

func newReportCommand() *cobra.Command {
	f := &extraFlags{}
	command := &cobra.Command{
		Use:               "report FOLDER...",
		Short:             "Render figures and reports again from stored results, without running anything",
		Example:           reportExamples,
		ValidArgsFunction: completeFolders,
		RunE:              f.reportAll,
	}
	f.register(command)
	return command
}

func (f *extraFlags) reportAll(command *cobra.Command, paths []string) error {
	if len(paths) == 0 {
		return usageErrorf(command, "name a result folder, or a folder of them")
	}
	err := f.checkExtras(command)
	if err != nil {
		return err
	}

	batch := reportBatch{flags: f, command: command}
	for _, path := range paths {
		batch.renderAll(path)
	}

	if command.Context().Err() != nil {
		return command.Context().Err()
	}
	if batch.worstStatus != statusFine {
		return reported(batch.worstStatus)
	}
	return nil
}

// reportBatch goes on past each folder that fails, and names it.
type reportBatch struct {
	flags       *extraFlags
	command     *cobra.Command
	worstStatus int
}

// renderAll takes the results at or below a path, but for those that lie aside.
// It then brings their indexes up to date.
func (b *reportBatch) renderAll(path string) {
	members := slices.Collect(walkStored(path, folder.ToRender))
	hasResults := slices.ContainsFunc(members, folder.Member.HasResults)

	var parents []folder.Dir
	renderedIn := map[folder.Dir]int{}
	lastAside := ""
	for _, member := range members {
		switch {
		case b.command.Context().Err() != nil:
			return
		case hasResults && errors.Is(member.Err, folder.ErrZipped): // students keep the zip beside its folder
			tell(b.command, member.Err.Error())
		case member.Kind == folder.Unopened:
			b.showError(member.Path, member.Err)
		case member.Kind == folder.PassedOver:
			tell(b.command, member.Path+" holds no results, and was passed over")
		case member.Aside != "": // it may be an archive, whose reports are to stay as they were
			if member.Aside != lastAside {
				tellf(b.command, "%s holds further results, which are left alone unless you name that folder",
					member.Aside)
			}
			lastAside = member.Aside
		default:
			err := b.render(member)
			b.showError(member.Path, err)

			parent := member.Dir.Above()
			if renderedIn[parent] == 0 {
				parents = append(parents, parent)
			}
			renderedIn[parent]++
		}
	}

	for _, parent := range parents {
		err := refreshIndex(parent, renderedIn[parent] > 1)
		b.showError(parent.Path(folder.IndexFile), err)
	}
}

// showError tells of an error at a place, if there is one. The words in it may come from a hand-in.
func (b *reportBatch) showError(place string, err error) {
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
	status := showError(&message, err)
	b.worstStatus = max(b.worstStatus, status)
	fmt.Fprint(b.command.ErrOrStderr(), plaintext.Lines(message.String()))
}

func (b *reportBatch) render(member folder.Member) (err error) {
	b.tellBeforeRendering(member)

	dir := member.Dir
	extras := b.flags.extras(b.command.Context())
	var faults []spec.Diagnostic
	if member.Kind == folder.OfLab {
		faults, err = lab.Again(dir, extras, b.tellOfLabExperiment)
	} else {
		b.tellIfSuperseded(dir)
		err = render.Again(dir, extras)
	}

	if err == nil {
		fmt.Fprintln(b.command.OutOrStdout(), b.flags.reportLine(dir.String()))
	}
	showDiagnostics(b.command, faults)
	if err == nil && lab.HasError(faults) {
		return failure{errors.New("the report is written, with a mark in place of what it lacks")}
	}
	return err
}

func (b *reportBatch) tellBeforeRendering(member folder.Member) {
	dir := member.Dir
	tellOfEdits(b.command, dir, experimentFile, folder.LabSource)
	for _, note := range verify.OutdatedNotes(member) {
		tell(b.command, note)
	}

	pdf, isForeign := dir.ForeignPDF()
	if isForeign && b.flags.pdf {
		tellf(b.command, "mcrun has no record of writing %s, so a new one leaves it as %s",
			dir.Path(pdf.Name), pdf.Copy)
	} else {
		tellOfForeignPDF(b.command, dir)
	}
}

func (b *reportBatch) tellOfLabExperiment(dir folder.Dir) {
	tellOfEdits(b.command, dir, experimentFile)
	tellOfForeignPDF(b.command, dir)
	b.tellIfSuperseded(dir)
}

// tellIfSuperseded keeps a new report from passing off numbers that a corrected fault may have touched.
func (b *reportBatch) tellIfSuperseded(dir folder.Dir) {
	why := verify.Superseded(dir)
	if why != "" {
		tellf(b.command, "%s: %s", dir, why)
	}
}
