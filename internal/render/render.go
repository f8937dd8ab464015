// Package render shows results to people: as a summary for a terminal, and as a report in Markdown, HTML and LaTeX.
// It sees results alone, and knows no method.
//
// This package decides what is said. It builds that as typed data, a [doc.Document], which package printer writes in
// each format. Which method is best it takes from package verdict, and only words it.
//
//	results          ──render──┐
//	                           ├─▶ doc.Document ──printer──▶ terminal, report.md, report.html, tables/*.tex
//	an author's text ──prose───┘
//
// Where to find what:
//
//	experiment.go   the results of one run, by quantity: section.go for a number, and curve.go for a long vector
//	finding*.go     the answer, and the sentences after it
//	notes*.go       the warnings, merged by their causes
//	tables.go       which tables an experiment gets. overview.go condenses a long study
//	columns.go      the columns of every table of rows, with their meanings. A new column is one line there
//	cells*.go       how each figure of a row is rounded
//	report.go       the outline of an experiment's report; summary.go that for a terminal, and index.go the index
//	lab*.go         a lab: its text, what its code blocks show, and its references
//	value*.go       a lab's inline values
//	files.go        the files of a report
package render

import (
	"context"
	"errors"

	"github.com/mcrun/mcrun/internal/render/printer"
	"github.com/mcrun/mcrun/internal/store/folder"
	"github.com/mcrun/mcrun/pkg/plotout"
	"github.com/mcrun/mcrun/pkg/results"
)

// layout must be raised whenever a release would give another report of the same results, its style included, for
// mcrun verify renders a report again and compares.
const layout = "mcrun report layout 3"

// CalloutHint is the first line of a callout in report.md.
const CalloutHint = printer.CalloutHint

// Write makes dir a complete result folder. If rendering fails, the results are stored all the same.
func Write(dir folder.Dir, r *results.Results, extras Extras) error {
	files, err := r.Encode()
	if err != nil {
		return err
	}
	renderErr := addReport(files, r, extras)
	if errors.Is(renderErr, context.Canceled) { // the earlier report stays, with its PDF
		return renderErr
	}
	return errors.Join(renderErr, dir.Replace(files))
}

// Again renders a result folder from its stored results, which it leaves as they are.
func Again(dir folder.Dir, extras Extras) error {
	// extraErr is the fault of an extra, such as the PDF. The other files are written all the same.
	var extraErr error
	renderStored := func() (map[string][]byte, error) {
		r, err := results.ReadFolder(dir)
		if err != nil {
			return nil, err
		}
		files := map[string][]byte{}
		err = addReport(files, r, extras)
		if len(files) == 0 {
			return files, err
		}
		if !dir.HasForeignSummary() { // the folder of an earlier release gets its first
			files[folder.SummaryFile] = r.SummaryCSV()
		}
		extraErr = err
		return files, nil
	}
	isKept := func(name string) bool { return !IsRendered(name) }

	err := dir.Update(renderStored, isKept)
	return errors.Join(extraErr, err)
}

// addReport draws an experiment's figures, and adds the files of its report.
func addReport(files map[string][]byte, r *results.Results, extras Extras) (err error) {
	defer contain(&err)
	figures, err := plotout.Figures(r)
	if err != nil {
		return err
	}
	return experimentReport(r, figures, false).addTo(files, extras)
}

// Page returns report.html for the preview, whose notes give advice. It takes figures that have been drawn of the same rows.
func Page(r *results.Results, figures []plotout.Figure) (html []byte, err error) {
	defer contain(&err)
	return experimentReport(r, figures, true).html()
}

// Text returns the texts of a report that leaves out its figures, which take most of the time to render.
func Text(r *results.Results) (Texts, error) {
	return experimentReport(r, nil, false).texts()
}

// WholeText returns the texts of an experiment's report as it is stored, with the captions of its figures.
func WholeText(r *results.Results) (texts Texts, err error) {
	defer contain(&err)
	return experimentReport(r, plotout.Layout(r), false).texts()
}
