package main

import (
	"slices"

	"github.com/mcrun/mcrun/internal/lab"
	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/internal/render"
	"github.com/mcrun/mcrun/internal/store/snapshot"
	"github.com/mcrun/mcrun/pkg/plotout"
	"github.com/mcrun/mcrun/pkg/results"
	"github.com/mcrun/mcrun/pkg/spec"
)

// draft is one version of the file in a preview, with the results that it has so far. They are kept in memory only.
type draft interface {
	// waiting lists the blocks that have no results yet. One that an edit has not touched is equal to that of the draft before.
	waiting() []block
	keep(block, *results.Results) error
	// page shows what there is so far. Its faults include the warnings of the file.
	page() (html []byte, faults []spec.Diagnostic, err error)
}

// block is one of a lab's experiments, or a lone one.
type block struct {
	name       string
	experiment *spec.Experiment
}

// labDraft relies on the lab's loader, which hands each unchanged experiment on to the next draft.
type labDraft struct{ lab *lab.Lab }

func (d labDraft) waiting() []block {
	var blocks []block
	for _, e := range d.lab.Experiments {
		if e.Results == nil {
			blocks = append(blocks, block{e.Label, e.Experiment})
		}
	}
	return blocks
}

func (d labDraft) keep(b block, r *results.Results) error {
	for _, e := range d.lab.Experiments {
		if e.Experiment == b.experiment {
			e.Results = r
		}
	}
	return nil
}

func (d labDraft) page() ([]byte, []spec.Diagnostic, error) {
	html, faults, err := d.lab.Page()
	return html, slices.Concat(blockFailures(d.lab), faults, d.lab.Warnings), err
}

// experimentDraft is that of a file which is one experiment.
type experimentDraft struct {
	// latest has the prose. The block is the first version that differs from it in nothing else.
	latest *spec.Experiment
	block  block

	results *results.Results
	figures []plotout.Figure
}

func newExperimentDraft(experiment *spec.Experiment, before draft) *experimentDraft {
	old, ok := before.(*experimentDraft)
	if ok && snapshot.Of(old.latest).SameButForProse(snapshot.Of(experiment)) {
		return &experimentDraft{latest: experiment, block: old.block, results: old.results, figures: old.figures}
	}
	return &experimentDraft{latest: experiment, block: block{experiment.Name(), experiment}}
}

func (d *experimentDraft) waiting() []block {
	if d.results != nil {
		return nil
	}
	return []block{d.block}
}

func (d *experimentDraft) keep(_ block, r *results.Results) error {
	figures, err := plotout.Figures(r)
	if err != nil {
		return err
	}
	d.results = r
	d.figures = figures
	return nil
}

func (d *experimentDraft) page() ([]byte, []spec.Diagnostic, error) {
	latest := (*model.Handle)(d.latest).Open()
	if d.results == nil {
		html, err := render.PendingPage(&latest.Description)
		return html, d.latest.Warnings(), err
	}

	shown := &d.results.Experiment
	shown.Title = latest.Description.Title
	shown.Author = latest.Description.Author
	shown.Course = latest.Description.Course
	shown.Date = latest.Description.Date
	shown.Description = latest.Description.Description
	shown.Discussion = latest.Description.Discussion
	shown.SHA256 = latest.Description.SHA256
	shown.Warnings = latest.Description.Warnings
	d.results.Source = latest.Source

	html, err := render.Page(d.results, d.figures)
	return html, d.latest.Warnings(), err
}
