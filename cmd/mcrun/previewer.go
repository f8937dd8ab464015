package main

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/mcrun/mcrun/internal/system/preview"
	"github.com/mcrun/mcrun/pkg/spec"
)

// statusPeriod is how often the status of a running block is brought up to date.
const statusPeriod = 200 * time.Millisecond

// previewer keeps the page in step with its file. Blocks run in the background, one at a time, and the page is
// shown after each save and after each block. A block goes on running for as long as the file still has it.
type previewer struct {
	command *cobra.Command
	server  *preview.Server
	output  string
	workers int

	// draft is the file as it last was without an error, and loadErr is the error that it has now.
	draft   draft
	loadErr error
	// runErr stops further blocks until the next save.
	runErr error

	// job is nil, or is running the block.
	job   *preview.Job
	block block

	// printed has the faults that the terminal has shown since the last save.
	printed []string
}

// follow returns when the command is interrupted.
func (p *previewer) follow(saved <-chan struct{}, reload func() (input, error)) {
	ctx := p.command.Context()
	clock := time.NewTicker(statusPeriod)
	defer clock.Stop()
	for {
		var finished <-chan struct{} // without a job it is nil, and never ready
		if p.job != nil {
			finished = p.job.Done
		}
		select {
		case <-ctx.Done():
			return
		case <-clock.C:
			if p.job != nil {
				p.showStatus()
			}
			continue
		case <-saved:
			p.take(reload())
		case <-finished:
			p.collect()
		}
		if ctx.Err() != nil {
			return
		}
		p.startNext()
		p.show()
	}
}

// take goes over to a new version of the file. One with an error leaves the running block alone, for the slip may be in the prose.
func (p *previewer) take(in input, err error) {
	p.loadErr = err
	p.runErr = nil
	p.printed = nil
	if err != nil {
		return
	}
	for _, warning := range in.warnings() { // loading has printed them
		p.printed = append(p.printed, warning.String())
	}
	if in.lab != nil {
		in.lab.Recall(filepath.Join(p.output, in.lab.Name))
		p.draft = labDraft{in.lab}
	} else {
		p.draft = newExperimentDraft(in.experiment, p.draft)
	}
	if p.job != nil && !slices.Contains(p.draft.waiting(), p.block) {
		p.job.Stop()
		p.job = nil
	}
}

func (p *previewer) collect() {
	p.runErr = p.job.Err
	if p.runErr == nil {
		p.runErr = p.draft.keep(p.block, p.job.Results)
	}
	p.job = nil
}

func (p *previewer) startNext() {
	if p.job != nil || p.draft == nil || p.runErr != nil {
		return
	}
	waiting := p.draft.waiting()
	if len(waiting) == 0 {
		return
	}
	p.block = waiting[0]
	p.job = preview.Start(p.command.Context(), p.block.name, p.block.experiment, p.workers)
	p.showStatus()
}

func (p *previewer) showStatus() {
	if p.job == nil {
		p.server.Working("")
		return
	}
	status := p.job.Status()
	others := len(p.draft.waiting()) - 1
	if others > 0 {
		status += fmt.Sprintf("; %d more to run", others)
	}
	p.server.Working(status)
}

// show renders the draft. If the file has an error now, that is shown over it.
func (p *previewer) show() {
	var page []byte
	var faults []spec.Diagnostic
	var renderErr error
	if p.draft != nil {
		page, faults, renderErr = p.draft.page()
	}
	if p.loadErr != nil {
		faults = nil // they name the lines of an earlier version
	}
	err := cmp.Or(p.loadErr, p.runErr, renderErr)

	var texts []string
	failed := err != nil
	for _, fault := range faults {
		texts = append(texts, fault.String())
		failed = failed || !fault.Warning
	}
	if err != nil {
		texts = append(texts, errorText(err))
	}
	p.server.Show(page, strings.Join(texts, "\n"), failed)
	p.showStatus()

	for _, text := range texts {
		if !slices.Contains(p.printed, text) {
			p.printed = append(p.printed, text)
			fmt.Fprintln(p.command.ErrOrStderr(), text)
		}
	}
}

// errorText is as any other command would print the error.
func errorText(err error) string {
	var text strings.Builder
	exitStatus(err, &text)
	return strings.TrimSuffix(text.String(), "\n")
}
