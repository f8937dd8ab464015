package render

import (
	"slices"
	"strings"

	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/render/doc"
	"github.com/mcrun/mcrun/internal/render/prose"
	"github.com/mcrun/mcrun/internal/text/plaintext"
	"github.com/mcrun/mcrun/internal/version"
	"github.com/mcrun/mcrun/pkg/plotout"
	"github.com/mcrun/mcrun/pkg/results"
)

// This file is the outline of an experiment's report.

// The levels of headings.
const (
	titleLevel      = 1
	sectionLevel    = 2
	subsectionLevel = 3
)

// experiment is all that can be shown of one, whether in its own report or in a lab.
type experiment struct {
	*run
	notation   notation
	quantities []quantity
	// details has those of each quantity.
	details []quantityDetails
	figures []plotout.Figure
	// tables is the counter of the document that it is shown in.
	tables *tableCounter
}

func newExperiment(r *run, figures []plotout.Figure, notes *noteCounter, tables *tableCounter) *experiment {
	e := &experiment{
		run:        r,
		notation:   newNotation(&r.Experiment),
		quantities: r.quantities(notes),
		figures:    figures,
		tables:     tables,
	}
	for _, q := range e.quantities {
		e.details = append(e.details, q.details())
	}
	return e
}

// experimentReport returns the report of one experiment, which shows those figures.
func experimentReport(r *results.Results, figures []plotout.Figure) *report {
	e := newExperiment(newRun(r, ""), figures, &noteCounter{}, &tableCounter{})

	own := newReport(r.Experiment.Title)
	own.document.Header = experimentHeader(&r.Experiment)
	// The tables are numbered as the sections are made, so these calls are in the order of reading.
	own.document.Body = slices.Concat(
		e.findingSection(),
		e.problemSection(),
		e.methodsSection(),
		sectionOf("Values", e.numbered(constantTables(r.Values))),
		sectionOf("Plots", e.figuresThat(func(f plotout.Figure) bool { return f.Plot })),
		e.resultSections(),
		e.histogramSection(),
		sectionOf("Expectations", e.numbered(expectationTables(r))),
		sectionOf("Discussion", prose.Passage(r.Experiment.Discussion)),
		sectionOf(reproducingHeading, reproducing(r)),
		sectionOf("Appendix: every row", e.appendix()),
	)
	for _, figure := range figures {
		own.figures[figurePath(figure.Name)] = figure
	}
	return own
}

// PendingPage returns the page of an experiment that is still running. It has only the author's own words.
func PendingPage(e *results.Experiment) (html []byte, err error) {
	defer contain(&err)
	pending := newReport(e.Title)
	pending.document.Header = experimentHeader(e)
	pending.document.Body = slices.Concat(
		sectionOf("Finding", doc.Paragraphs(doc.Italic(doc.Plain("The results are still to come.")))),
		sectionOf("Problem", prose.Passage(e.Description)),
		sectionOf("Discussion", prose.Passage(e.Discussion)),
	)
	return pending.html()
}

func experimentHeader(e *results.Experiment) []doc.Element {
	return titleElements(prose.Line(e.Title), nil, nameText(byline(e.Author, e.Course, e.Date)))
}

// titleElements start every report. The subtitle and the byline may be empty.
func titleElements(title, subtitle, byline doc.Text) []doc.Element {
	elements := []doc.Element{doc.Heading{Level: titleLevel, Text: title}}
	return append(elements, doc.Paragraphs(doc.Bold(subtitle), doc.Italic(byline))...)
}

// byline joins those of the author, the course and the date that are given.
func byline(parts ...string) string {
	var given []string
	for _, part := range parts {
		if strings.TrimSpace(part) != "" {
			given = append(given, part)
		}
	}
	return strings.Join(given, " · ")
}

// sectionOf puts a heading above some content. It is empty if that is.
func sectionOf(heading string, content []doc.Element) []doc.Element {
	return headed(sectionLevel, heading, content)
}

func subsectionOf(heading string, content []doc.Element) []doc.Element {
	return headed(subsectionLevel, heading, content)
}

func headed(level int, heading string, content []doc.Element) []doc.Element {
	if len(content) == 0 {
		return nil
	}
	return append([]doc.Element{doc.Heading{Level: level, Text: doc.Plain(heading)}}, content...)
}

// bullets returns a list, or nothing if it would be empty.
func bullets(items []doc.Text) []doc.Element {
	if len(items) == 0 {
		return nil
	}
	return []doc.Element{doc.Bullets(items)}
}

// remark is a note that belongs to no table.
func remark(note string) doc.Warning {
	return doc.Warning{Text: doc.Plain("Note: " + note)}
}

// numbered returns some tables as the next of the document.
func (e *experiment) numbered(tables []doc.Table) []doc.Element {
	var elements []doc.Element
	for _, table := range tables {
		elements = append(elements, e.numberedTable(table))
	}
	return elements
}

// numberedTable starts the table's name with the experiment's label, if it stands in a lab.
func (e *experiment) numberedTable(table doc.Table) doc.Table {
	if e.labLabel == "" {
		return e.tables.numbered("", table)
	}
	return e.tables.numbered(e.labLabel+"-", table)
}

// figuresThat returns those that are wanted. Package plotout has laid them out in the order of the report.
func (e *experiment) figuresThat(isWanted func(plotout.Figure) bool) []doc.Element {
	var elements []doc.Element
	for i, figure := range e.figures {
		if isWanted(figure) {
			elements = append(elements, figureElement(figure, i+1, figurePath(figure.Name)))
		}
	}
	return elements
}

// about starts a text with the name of its quantity, if there are several.
func (e *experiment) about(q quantity, text doc.Text) doc.Text {
	if len(e.quantities) < 2 {
		return text
	}
	return named(q, text)
}

func named(q quantity, text doc.Text) doc.Text {
	return doc.Format("%s: %s", doc.Bold(nameText(q.name())), text)
}

// quantityFindings has the paragraphs of all the quantities.
func (e *experiment) quantityFindings() []doc.Text {
	var all []doc.Text
	for _, q := range e.quantities {
		finding := q.finding()
		all = append(all, e.about(q, finding[0]))
		all = append(all, finding[1:]...)
	}
	return all
}

func (e *experiment) findingSection() []doc.Element {
	answers := append(e.quantityFindings(), constantFinding(e.Values))
	for _, note := range plotNotes(e.Plots) {
		answers = append(answers, doc.Plain(note))
	}
	content := doc.Paragraphs(answers...)

	fits := histogramFinding(e.Histograms)
	if len(content) == 0 && len(fits) == 0 {
		content = doc.Paragraphs(doc.Plain("Nothing is estimated: the results are the figures below."))
	}
	content = append(content, fileWarningList(e.Experiment.Warnings)...)
	content = append(content, doc.Paragraphs(fits, doc.Plain(expectationSentence(e.Expectations)))...)
	return sectionOf("Finding", content)
}

func fileWarningList(warnings []string) []doc.Element {
	if len(warnings) == 0 {
		return nil
	}
	lead := "The file has warnings"
	if len(warnings) == 1 {
		lead = "The file has a warning"
	}

	var items []doc.Text
	for _, warning := range warnings {
		items = append(items, doc.Plain(warning))
	}
	introduction := doc.Format("%s, so it may not say what was meant:", bold(lead))
	return append(doc.Paragraphs(introduction), doc.Bullets(items))
}

// problemSection has its heading even if the file states nothing.
func (e *experiment) problemSection() []doc.Element {
	heading := doc.Heading{Level: sectionLevel, Text: doc.Plain("Problem")}
	return append([]doc.Element{heading}, e.problem()...)
}

// methodsSection has no heading if nothing is estimated. Any methods are then those of the histograms.
func (e *experiment) methodsSection() []doc.Element {
	if len(e.quantities) == 0 {
		return e.methods()
	}
	return sectionOf("Methods", e.methods())
}

func (e *experiment) resultSections() []doc.Element {
	var elements []doc.Element
	for i, q := range e.quantities {
		heading := "Results"
		if len(e.quantities) > 1 {
			heading += " for " + q.name()
		}
		elements = append(elements, doc.Heading{Level: sectionLevel, Text: doc.Plain(heading)})

		details := e.details[i]
		for _, table := range details.tables {
			if table.heading != "" {
				elements = append(elements, doc.Heading{Level: subsectionLevel, Text: doc.Plain(table.heading)})
			}
			elements = append(elements, e.numberedTable(table.Table))
		}

		isOwn := func(f plotout.Figure) bool { return isOfQuantity(f) && f.Integrand == q.name() }
		elements = append(elements, subsectionOf("Figures", e.figuresThat(isOwn))...)
		if !details.leavesDiagnosticsToAppendix() {
			elements = append(elements, subsectionOf("Diagnostics", bullets(details.diagnostics))...)
		}
	}
	return elements
}

func (d quantityDetails) leavesDiagnosticsToAppendix() bool {
	return d.appendix != nil && len(d.diagnostics) > maxRows
}

func (e *experiment) histogramSection() []doc.Element {
	tables := e.numbered(histogramTables(e.Histograms))
	figures := e.figuresThat(func(f plotout.Figure) bool { return f.Histogram })
	if len(tables) == 0 && len(figures) == 0 {
		return nil
	}

	var remarks []doc.Element
	for _, note := range histogramNotes(e.Histograms) {
		remarks = append(remarks, remark(note))
	}
	return sectionOf("Histograms", slices.Concat(tables, remarks, figures))
}

func (e *experiment) appendix() []doc.Element {
	var elements []doc.Element
	for i, q := range e.quantities {
		details := e.details[i]
		var own []doc.Element
		for _, table := range details.appendix {
			own = append(own, e.tables.numbered("appendix-", table))
		}
		if details.leavesDiagnosticsToAppendix() {
			own = append(own, doc.Paragraph{Text: doc.Plain("Diagnostics:")}, doc.Bullets(details.diagnostics))
		}

		if len(e.quantities) > 1 {
			own = subsectionOf(q.name(), own)
		}
		elements = append(elements, own...)
	}
	return elements
}

const reproducingHeading = "Reproducing this report"

// reproducing says how to get the same numbers again, and shows the experiment's file.
func reproducing(r *results.Results) []doc.Element {
	e := &r.Experiment
	if len(e.Functions) > 0 {
		var functions []doc.Text
		for _, name := range e.Functions {
			functions = append(functions, doc.Code(name))
		}
		account := doc.Format("A Go program made this report with mcrun %s, from trials with the seed %s. "+
			"It supplied %s, so only that program can repeat them. The experiment is:",
			version.Number, e.Seed, doc.Join(functions, ", "))
		return []doc.Element{doc.Paragraph{Text: account}, sourceListing(r)}
	}

	account := doc.Format("mcrun %s wrote this report, from trials with the seed %s. "+
		"In its folder, %s confirms its computed numbers,\n"+
		"and any mcrun with numerics version %s gives the same estimates with:",
		version.Number, e.Seed, verifyCommand, r.Numerics)
	file := doc.Plain("That file is:")
	if len(e.Data) > 0 {
		file = doc.Format("That file, whose data are in the folder %s, is:", doc.Code("data"))
	}
	return []doc.Element{
		doc.Paragraph{Text: account},
		doc.Listing{Language: "sh", Code: runCommand("experiment.toml", e.Overrides)},
		doc.Paragraph{Text: file},
		sourceListing(r),
	}
}

var verifyCommand = doc.Code("mcrun verify .")

// sourceListing shows the experiment's file, whatever its encoding and the ends of its lines.
func sourceListing(r *results.Results) doc.Listing {
	return doc.Listing{Language: "toml", Code: source.NewFile("", r.Source).Text}
}

func runCommand(file string, flags []string) string {
	words := []string{"mcrun", "run", file}
	for _, flag := range flags {
		words = append(words, plaintext.PortableWord(flag))
	}
	return strings.Join(words, " ")
}
