package render

import (
	"slices"
	"strconv"

	"github.com/mcrun/mcrun/internal/render/doc"
	"github.com/mcrun/mcrun/internal/render/printer"
	"github.com/mcrun/mcrun/internal/store/upgrade"
	"github.com/mcrun/mcrun/internal/study/verdict"
	"github.com/mcrun/mcrun/internal/text/label"
	"github.com/mcrun/mcrun/pkg/results"
)

// quantity is what a report has for one integrand or estimate: a [section], or for a long vector a [curve].
type quantity interface {
	name() string
	// finding returns the paragraphs that answer the question: the answer first, and any doubts last.
	finding() []doc.Text
	details() quantityDetails
	// summarize writes the same for a terminal.
	summarize(out *printer.Terminal)
	// dropMarks is for a finding that stands apart from its notes.
	dropMarks()
}

// quantityDetails are what a page shows of a quantity beside its finding and its figures.
type quantityDetails struct {
	tables []headedTable
	// appendix has the full tables, if those are too long to read and the others are their digest.
	appendix    []doc.Table
	diagnostics []doc.Text
}

// headedTable starts a subsection of an experiment's report, unless its heading is empty.
type headedTable struct {
	doc.Table
	heading string
}

func withoutHeadings(tables []doc.Table) []headedTable {
	var headed []headedTable
	for _, table := range tables {
		headed = append(headed, headedTable{Table: table})
	}
	return headed
}

// run is the results of one experiment, with what all its quantities look up.
type run struct {
	*results.Results
	verdicts *verdict.Index
	// accounts are by the names of the methods.
	accounts map[string]*results.Account
	// labLabel is that of its code block, which also names its own folder. It is empty outside a lab.
	labLabel string
}

func newRun(r *results.Results, labLabel string) *run {
	accounts := map[string]*results.Account{}
	for _, method := range r.Experiment.Methods {
		accounts[method.Name] = upgrade.AccountOf(&r.Experiment, method.Name)
	}
	return &run{Results: r, verdicts: verdict.Read(r), accounts: accounts, labLabel: labLabel}
}

// quantities returns them in the order of the file. Their notes are numbered on from those that a counter has.
func (r *run) quantities(counter *noteCounter) []quantity {
	rowsOf := map[string][]int{}
	for i, row := range r.Rows {
		rowsOf[row.Integrand] = append(rowsOf[row.Integrand], i)
	}

	var all []quantity
	var first *section
	for _, integrand := range r.Experiment.Integrands {
		rows := rowsOf[integrand.Name]
		switch {
		case integrand.Length <= label.ShortCurve:
			s := newSection(r, integrand, rows, counter)
			if first == nil {
				first = s
			}
			s.first = first
			all = append(all, s)
		case integrand.Element == 1: // the rows of its other elements follow
			all = append(all, newCurve(r, integrand, r.Rows[rows[0]:][:len(rows)*integrand.Length], counter))
		}
	}
	return all
}

// hasWarningsBesideRows reports whether the file, a plot or a histogram has any.
func (r *run) hasWarningsBesideRows() bool {
	hasWarnings := func(h results.Histogram) bool { return len(h.Warnings) > 0 }
	return len(r.Experiment.Warnings) > 0 || plotNotes(r.Plots) != nil || slices.ContainsFunc(r.Histograms, hasWarnings)
}

// noteCounter numbers the notes of a whole document.
type noteCounter struct {
	count int
}

// noteList has the notes of one quantity, each once.
type noteList struct {
	counter *noteCounter
	notes   []doc.Note
}

// add returns the note with that heading and message, which gets the next number if it is new.
func (list *noteList) add(heading, message string) doc.Note {
	for _, note := range list.notes {
		if note.Heading == heading && note.Message == message {
			return note
		}
	}

	list.counter.count++
	note := doc.Note{
		Mark:          strconv.Itoa(list.counter.count),
		Heading:       heading,
		Message:       message,
		QuotesFormula: heading == failedWord,
	}
	list.notes = append(list.notes, note)
	return note
}

func marksOf(notes []doc.Note) []string {
	var marks []string
	for _, note := range notes {
		marks = append(marks, note.Mark)
	}
	return marks
}
