package render

import (
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/mcrun/mcrun/internal/lang/labtext"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/render/doc"
	"github.com/mcrun/mcrun/internal/render/prose"
	"github.com/mcrun/mcrun/pkg/plotout"
	"github.com/mcrun/mcrun/pkg/results"
)

// This file puts into a lab what a code block shows of its experiment, by the names after its "#| show:".

var (
	sectionNames = []string{
		"finding", "problem", "methods", "results", "tables", "figures", "diagnostics", "plots", "histograms",
		"discussion", "appendix", "all",
	}
	tableNames = []string{
		"summary", "estimates", "variance-reduction", "accuracy", "convergence", "cost", "values", "statistics", "fits",
		"expectations",
	}

	// FigureNames are the first words of those of all figures. Each stands for all that start with it, as chain does
	// for chain-2.
	FigureNames = []string{
		"running", "trials", "ratios", "efficiency", "coverage", "rates", "sweep", "draws", "pairs", "control",
		"strata", "points", "tuning", "rejection", "resample", "chain", "mixture", "ess", "stages", "levels", "curve",
		"plot", "histogram",
	}

	// groups are the names that stand for several others.
	groups = map[string][]string{
		"tables":     {"estimates", "variance-reduction", "accuracy", "convergence", "cost"},
		"results":    {"tables", "figures", "diagnostics"},
		"histograms": {"statistics", "fits", "histogram"},
		"plots":      {"plot"},
		"all": {
			"finding", "problem", "methods", "values", "plots", "results", "histograms", "expectations", "discussion",
		},
	}

	shownByDefault = []string{"finding", "summary", "values", "plots", "histograms"}
)

// showNothing may be a code block's only name.
const showNothing = "none"

// checkShown logs the names that no report has. The results may be nil.
func checkShown(b *labtext.CodeBlock, r *results.Results, log *source.Log) {
	known := slices.Concat(sectionNames, tableNames, FigureNames)
	for _, name := range b.Show {
		if name.Text == showNothing && len(b.Show) == 1 {
			continue
		}

		stem, number, _ := strings.Cut(name.Text, "-")
		switch {
		case !slices.Contains(known, name.Text) && !slices.Contains(FigureNames, stem):
			problem := source.Errorf(name.At, "a report has nothing called %s", name.Text).
				Fix("choose among the sections %s; the tables %s; and the figures %s",
					source.Join(sectionNames, "and"), source.Join(tableNames, "and"), source.Join(FigureNames, "and"))
			log.Add(problem.Suggest(name.Text, known))
		case r != nil && stem == "plot" && number != "" && !hasPlot(r, number):
			problem := source.Errorf(name.At, "%s has no [[plot]] number %s", b.Label.Text, number)
			log.Add(problem.Fix("they count from 1, and it has %d", len(r.Plots)))
		}
	}
}

func hasPlot(r *results.Results, number string) bool {
	return slices.ContainsFunc(r.Plots, func(plot results.Plot) bool { return strconv.Itoa(plot.Number) == number })
}

// experiment returns the one with a label. Its notes get their numbers when it is first shown.
func (c *composer) experiment(label string) *experiment {
	if c.experiments[label] == nil {
		r := c.lab.Results[label]
		c.experiments[label] = newExperiment(newRun(r, label), plotout.Layout(r), &c.notes, &c.tables)
	}
	return c.experiments[label]
}

// display gathers what one code block shows. It shows no table, figure or note twice.
type display struct {
	composer   *composer
	experiment *experiment
	elements   []doc.Element

	shownTables  []doc.Table
	shownFigures memory
	shownNotes   map[doc.Note]bool
}

// show returns what takes the place of a code block.
func (c *composer) show(b *labtext.CodeBlock) []doc.Element {
	label := b.Label.Text
	if c.lab.isPending(label) {
		return doc.Paragraphs(doc.Italic(doc.Format("The results of %s are still to come.", doc.Code(label))))
	}

	e := c.experiment(label)
	d := &display{composer: c, experiment: e, shownFigures: memory{}, shownNotes: map[doc.Note]bool{}}
	if b.Show == nil {
		for _, name := range shownByDefault {
			d.show(name)
		}
	}
	for _, name := range b.Show {
		isFound := d.show(name.Text)
		if !isFound && name.Text != showNothing {
			problem := source.Warningf(name.At, "%s has no %s to show", label, name.Text)
			c.log.Add(problem.Fix("it has %s", source.Join(e.offers(), "and")))
		}
	}
	if len(d.elements) > 0 {
		d.addWarnings()
	}

	if b.Echo {
		return append([]doc.Element{sourceListing(e.Results)}, d.elements...)
	}
	return d.elements
}

// offers lists the names of an experiment's tables and figures.
func (e *experiment) offers() []string {
	var names []string
	for _, name := range tableNames {
		if len(e.tablesCalled(name, memory{})) > 0 {
			names = append(names, name)
		}
	}
	for _, figure := range e.figures {
		names = append(names, figure.Name)
	}
	return names
}

// show adds all that a name stands for, and reports whether the experiment has any such thing.
func (d *display) show(name string) (isFound bool) {
	for _, member := range groups[name] {
		hasMember := d.show(member)
		isFound = isFound || hasMember
	}

	passage := d.experiment.passageCalled(name)
	d.elements = append(d.elements, passage...)

	tables := d.experiment.tablesCalled(name, d.composer.explained)
	for _, table := range tables {
		d.addTable(table)
	}

	figures := d.experiment.figuresCalled(name)
	for _, figure := range figures {
		d.addFigure(figure)
	}
	return isFound || len(passage)+len(tables)+len(figures) > 0
}

// passageCalled returns the section of running text with a name, without its heading.
func (e *experiment) passageCalled(name string) []doc.Element {
	switch name {
	case "finding":
		return e.labFinding()
	case "problem":
		return e.problem()
	case "methods":
		return e.methods()
	case "discussion":
		return prose.Passage(e.Experiment.Discussion)
	case "diagnostics":
		return e.labDiagnostics()
	}
	return nil
}

func (e *experiment) labDiagnostics() []doc.Element {
	var elements []doc.Element
	for i, q := range e.quantities {
		if diagnostics := e.details[i].diagnostics; len(diagnostics) > 0 {
			lead := doc.Paragraph{Text: e.about(q, doc.Plain("Diagnostics:"))}
			elements = append(elements, lead, doc.Bullets(diagnostics))
		}
	}
	return elements
}

// tablesCalled returns those with a name. explained has the meanings of columns that need not be given again.
func (e *experiment) tablesCalled(name string, explained memory) []doc.Table {
	if name == "summary" {
		return e.mainTables(explained)
	}

	var found []doc.Table
	for i, q := range e.quantities {
		for _, table := range e.details[i].tablesCalled(name) {
			table.Caption = e.about(q, table.Caption)
			found = append(found, table)
		}
	}
	if name == "estimates" && found == nil { // a long curve has only its summary
		return e.mainTables(explained)
	}

	others := slices.Concat(constantTables(e.Values), histogramTables(e.Histograms), expectationTables(e.Results))
	for _, table := range others {
		if table.Name == name {
			found = append(found, table)
		}
	}
	return found
}

func (d quantityDetails) tablesCalled(name string) []doc.Table {
	if name == "appendix" {
		return d.appendix
	}
	var found []doc.Table
	for _, table := range d.tables {
		if table.Name == name {
			found = append(found, table.Table)
		}
	}
	return found
}

func (e *experiment) figuresCalled(name string) []plotout.Figure {
	var found []plotout.Figure
	for _, figure := range e.figures {
		if startsWithWords(figure.Name, name) || name == "figures" && isOfQuantity(figure) {
			found = append(found, figure)
		}
	}
	return found
}

// addTable lets references find it as tbl-LABEL-NAME, and the code block's first as tbl-LABEL.
func (d *display) addTable(table doc.Table) {
	notes := table.Notes
	table.Notes = nil
	isSame := func(other doc.Table) bool { return reflect.DeepEqual(other, table) }
	if slices.ContainsFunc(d.shownTables, isSame) {
		return
	}
	d.shownTables = append(d.shownTables, table)

	table = d.experiment.numberedTable(table)
	for _, id := range []string{table.Name, d.experiment.labLabel} {
		d.composer.nameNumber(tablePrefix+"-"+id, tablePrefix, strconv.Itoa(table.Number))
	}
	d.elements = append(d.elements, table)
	d.addNotes(notes)
}

// addNotes adds those that are new. If the last element is a table, they become its own.
func (d *display) addNotes(notes []doc.Note) {
	for _, note := range notes {
		if d.shownNotes[note] {
			continue
		}
		d.shownNotes[note] = true

		last := len(d.elements) - 1
		if table, isTable := d.elements[last].(doc.Table); isTable {
			table.Notes = append(table.Notes, note)
			d.elements[last] = table
		} else {
			d.elements = append(d.elements, note)
		}
	}
}

// addFigure lets references find it as fig-LABEL-NAME, and the first of its kind or of the code block by less.
func (d *display) addFigure(figure plotout.Figure) {
	isNew := d.shownFigures.isNew(figure.Name)
	if !isNew {
		return
	}
	c := d.composer
	c.figureCount++

	label := d.experiment.labLabel
	name := label + "-" + figure.Name
	stem, _, _ := strings.Cut(figure.Name, "-")
	for _, id := range []string{name, label + "-" + stem, label} {
		c.nameNumber(figurePrefix+"-"+id, figurePrefix, strconv.Itoa(c.figureCount))
	}

	path := figurePath(name)
	c.report.figures[path] = figure
	c.figureOwners[path] = label

	element := figureElement(figure, c.figureCount, path)
	element.Caption = element.Caption.TrimSpace()
	d.elements = append(d.elements, element)
}

// addWarnings ends a code block with every doubt about its experiment that has not been shown with a table, so that
// none can be hidden.
func (d *display) addWarnings() {
	e := d.experiment
	said := memory{}
	for i, q := range e.quantities {
		details := e.details[i]
		for _, table := range details.tables {
			d.addNotes(table.Notes)
		}
		if s, isSection := q.(*section); isSection && details.appendix != nil {
			d.addBoxes(said.newOnes([]doc.Text{s.smallerBudgetsWarning()}))
		}
	}

	var remarks []doc.Text
	for _, note := range slices.Concat(plotNotes(e.Plots), histogramNotes(e.Histograms)) {
		remarks = append(remarks, remark(note).Text)
	}
	d.addBoxes(said.newOnes(remarks))
	d.addBoxes(d.composer.fileWarnings(e.labLabel))
}

func (d *display) addBoxes(warnings []doc.Text) {
	for _, warning := range warnings {
		d.elements = append(d.elements, doc.Warning{Text: warning})
	}
}

// smallerBudgetsWarning names the warnings of the rows that only the appendix has, or is empty.
func (s *section) smallerBudgetsWarning() doc.Text {
	largest := slices.Max(s.experiment.N)
	var codes []doc.Text
	for _, l := range filterLines(s.lines, func(l line) bool { return l.N < largest }) {
		for _, warning := range l.Warnings {
			codes = append(codes, bold(string(warning.Code)))
		}
	}
	if codes == nil {
		return nil
	}
	return doc.Format("At a smaller n, some rows have %s. %s has their notes.",
		doc.Enumerate(memory{}.newOnes(codes), "or"), s.placeOfAllRows())
}

// fileWarnings returns those of an experiment's text, and the expectations that have failed, the first time that
// anything of it is shown.
func (c *composer) fileWarnings(label string) []doc.Text {
	r := c.lab.Results[label]
	var warnings []doc.Text
	for _, warning := range r.Experiment.Warnings {
		lead := doc.Bold(doc.Format("The experiment %s has a warning", doc.Code(label)))
		warnings = append(warnings, doc.Format("%s, so it may not say what was meant: %s", lead, warning))
	}
	for _, claim := range failedOnes(r.Expectations) {
		lead := doc.Bold(doc.Format("An expectation of %s FAILED", doc.Code(label)))
		warnings = append(warnings, doc.Format("%s: expected %s, but found %s.", lead, claim.Text, claim.Found))
	}
	return c.warned.newOnes(warnings)
}
