package render

import (
	"bytes"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/mcrun/mcrun/internal/lang/labtext"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/text/plaintext"
	"github.com/mcrun/mcrun/pkg/plotout"
	"github.com/mcrun/mcrun/pkg/results"
)

// This file puts into a lab what a block shows of its experiment.

// What a block may show. A figure's name stands for all that start with it, as chain does for chain-2.
var (
	sectionNames = []string{"finding", "problem", "methods", "results", "tables", "figures", "diagnostics", "plots", "histograms", "discussion", "appendix", "all"}
	tableNames   = []string{"summary", "estimates", "variance-reduction", "accuracy", "convergence", "cost", "values", "statistics", "fits", "expectations"}
	// FigureNames are the first words of those of all figures.
	FigureNames = strings.Fields("running trials ratios efficiency coverage rates sweep draws pairs control strata points tuning rejection resample chain mixture ess stages levels curve plot histogram")

	defaultShown = []string{"finding", "summary", "values", "plots", "histograms"}
	groups       = map[string][]string{
		"tables": {"estimates", "variance-reduction", "accuracy", "convergence", "cost"}, "results": {"tables", "figures", "diagnostics"},
		"histograms": {"statistics", "fits", "histogram"}, "plots": {"plot"},
		"all": {"finding", "problem", "methods", "values", "plots", "results", "histograms", "expectations", "discussion"},
	}
)

func checkShown(b *labtext.Block, r *results.Results, log *source.Log) {
	names := slices.Concat(sectionNames, tableNames, FigureNames)
	for _, name := range b.Show {
		stem, rest, _ := strings.Cut(name.Text, "-")
		switch {
		case name.Text == "none" && len(b.Show) == 1:
		case !slices.Contains(names, name.Text) && !slices.Contains(FigureNames, stem):
			log.Add(source.Errorf(name.At, "a report has nothing called %s", name.Text).
				Fix("choose among the sections %s; the tables %s; and the figures %s", source.Join(sectionNames, "and"), source.Join(tableNames, "and"), source.Join(FigureNames, "and")).Suggest(name.Text, names))
		case r != nil && stem == "plot" && rest != "" && !slices.ContainsFunc(r.Plots, func(p results.Plot) bool { return strconv.Itoa(p.Number) == rest }):
			log.Add(source.Errorf(name.At, "%s has no [[plot]] number %s", b.Label.Text, rest).Fix("they count from 1, and it has %d", len(r.Plots)))
		}
	}
}

// exhibit is one experiment, laid out for a lab.
type exhibit struct {
	*page
	label   string
	results *results.Results
	parts   []part
	figures []plotout.Figure
}

func (c *composer) exhibit(label string) *exhibit {
	if c.exhibits[label] == nil {
		r := c.Results[label]
		e := &exhibit{label: label, results: r, parts: parts(r, c.notes), figures: plotout.Layout(r)}
		for _, p := range e.parts {
			switch c.notes += p.noted(); p := p.(type) {
			case *section:
				p.home = plaintext.Code(label)
			case *curve:
				p.file = label + "/" + p.file
			}
		}
		e.page = newPage(r, e.parts, nil, &c.numbering)
		e.InLab, c.exhibits[label] = true, e
	}
	return c.exhibits[label]
}

// display is what one block shows.
type display struct {
	*composer
	e          *exhibit
	paragraphs []string
	shown      memory
}

func (c *composer) block(b *labtext.Block) string {
	if c.isPending(b.Label.Text) {
		return pendingBlock(b.Label.Text)
	}
	d := &display{composer: c, e: c.exhibit(b.Label.Text), shown: memory{}}
	if c.prefix = b.Label.Text + "-"; b.Echo {
		d.add(plaintext.CodeBlock("toml", d.e.Source))
	}
	echoed := len(d.paragraphs)
	for i := 0; b.Show == nil && i < len(defaultShown); i++ {
		d.show(defaultShown[i])
	}
	for _, name := range b.Show {
		if !d.show(name.Text) && name.Text != "none" {
			c.log.Add(source.Warningf(name.At, "%s has no %s to show", b.Label.Text, name.Text).Fix("it has %s", source.Join(d.e.offers(), "and")))
		}
	}
	if len(d.paragraphs) > echoed {
		d.addWarnings()
	}
	return strings.Join(d.paragraphs, "\n\n")
}

// offers lists its tables and figures.
func (e *exhibit) offers() (names []string) {
	for _, name := range tableNames {
		if e.tablesCalled(name, memory{}) != nil {
			names = append(names, name)
		}
	}
	for _, f := range e.figures {
		names = append(names, f.Name)
	}
	return names
}

func (d *display) add(paragraphs ...string) bool {
	paragraphs = slices.DeleteFunc(slices.Clone(paragraphs), func(p string) bool { return strings.TrimSpace(p) == "" })
	d.paragraphs = append(d.paragraphs, paragraphs...)
	return len(paragraphs) > 0
}

// show reports whether the experiment has any such thing.
func (d *display) show(name string) (found bool) {
	for _, inner := range groups[name] {
		found = d.show(inner) || found
	}
	switch e := d.e; name {
	case "finding":
		return d.add(e.finding()...)
	case "problem", "methods":
		var markdown bytes.Buffer
		if err := markdownTemplate.ExecuteTemplate(&markdown, name, e.page); err != nil {
			panic(err) // the template is compiled in
		}
		return d.add(strings.TrimSpace(markdown.String()))
	case "discussion":
		return d.add(prose(e.Discussion))
	case "diagnostics":
		for _, s := range e.Sections {
			if lines := slices.Concat(s.Details, s.MoreDetails); lines != nil {
				found = d.add(e.naming(s.Name)+"Diagnostics:", "- "+strings.Join(lines, "\n- "))
			}
		}
	}
	for _, t := range d.e.tablesCalled(name, d.explained) {
		found = true
		d.addTable(t)
	}
	for _, f := range d.e.figures {
		if f.Name == name || strings.HasPrefix(f.Name, name+"-") || name == "figures" && !f.Plot && !f.Histogram {
			found = true
			d.addFigure(f)
		}
	}
	return found
}

// naming goes before what is said of one of several quantities.
func (e *exhibit) naming(name string) string {
	if !e.Several {
		return ""
	}
	return "**" + plaintext.Markdown(strings.TrimSpace(name)) + "**: "
}

func (e *exhibit) finding() []string {
	all := e.jointFinding()
	if all == nil {
		for _, s := range e.Sections {
			all = slices.Concat(all, []string{e.naming(s.Name) + s.Finding[0]}, s.Finding[1:])
		}
	}
	return append(all, e.ValueFinding, e.FitFinding, e.Expected)
}

func (e *exhibit) tablesCalled(name string, explained memory) (found []tablePage) {
	if name == "summary" {
		return e.mainTables(explained)
	}
	for _, s := range e.Sections {
		own := s.Tables
		if name == "appendix" {
			own = s.Appendix
		}
		for _, t := range own {
			if t.Caption = e.naming(s.Name) + t.Caption; t.Name == name || name == "appendix" {
				found = append(found, t)
			}
		}
	}
	if name == "estimates" && found == nil && e.Sections != nil { // a long curve has only its summary
		return e.mainTables(explained)
	}
	return append(found, slices.DeleteFunc(slices.Concat(e.Values, e.HistogramTables, e.Expectations), func(t tablePage) bool { return t.Name != name })...)
}

func (d *display) addTable(t tablePage) {
	if d.shown.fresh([]string{t.Name + t.Caption + t.Markdown}) == nil {
		return
	}
	number := d.Table(t.Name)
	for _, id := range []string{d.numbering.tables[number-1], d.e.label} {
		d.target("tbl-"+id, "Table", number)
	}
	d.add(fmt.Sprintf("**Table %d.** %s", number, t.Caption), t.Markdown)
	d.addNotes(t.Notes...)
}

// addNotes leaves out those that the block has already.
func (d *display) addNotes(notes ...string) {
	for _, note := range d.shown.fresh(notes) {
		d.add("> " + note)
	}
}

func (d *display) addFigure(f plotout.Figure) {
	id := d.e.label + "-" + f.Name
	if d.shown.fresh([]string{id}) == nil {
		return
	}
	d.figureCount++
	stem, _, _ := strings.Cut(f.Name, "-")
	for _, name := range []string{id, d.e.label + "-" + stem, d.e.label} {
		d.target("fig-"+name, "Figure", d.figureCount)
	}
	d.figures[figurePath(id)], d.owners[figurePath(id)] = f, d.e.label
	var markdown bytes.Buffer
	if err := markdownTemplate.ExecuteTemplate(&markdown, "figures", []figurePage{{f, d.figureCount, figurePath(id)}}); err != nil {
		panic(err) // the template is compiled in
	}
	d.add(strings.TrimSpace(markdown.String()))
}

// addWarnings ends a block with every doubt about its experiment that has not been shown with a table.
func (d *display) addWarnings() {
	for i, s := range d.e.Sections {
		for _, t := range s.Tables {
			d.addNotes(t.Notes...)
		}
		if own, ok := d.e.parts[i].(*section); ok && s.Appendix != nil {
			d.addNotes(own.smallerBudgetsNote())
		}
	}
	for _, note := range slices.Concat(d.e.PlotNotes, d.e.FitNotes) {
		d.addNotes("Note: " + plaintext.Markdown(note))
	}
	d.addNotes(d.fileWarnings(d.e.label)...)
}
