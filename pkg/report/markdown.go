package report

import (
	"bytes"
	_ "embed" // for the templates
	"fmt"
	"slices"
	"strings"
	"text/template"

	"github.com/mcrun/mcrun/internal/digits"
	"github.com/mcrun/mcrun/internal/label"
	"github.com/mcrun/mcrun/internal/plaintext"
	"github.com/mcrun/mcrun/internal/source"
	"github.com/mcrun/mcrun/pkg/methods"
	"github.com/mcrun/mcrun/pkg/plotout"
	"github.com/mcrun/mcrun/pkg/results"
)

// layout must be raised whenever the same results would give other tables, or other numbers in the finding. mcrun verify renders those again.
const layout = "mcrun report layout 1"

//go:embed report.md.tmpl
var markdownSource string

var markdownTemplate = template.Must(template.New("report.md").Funcs(template.FuncMap{
	"text": plaintext.Markdown, "code": plaintext.Code, "fenced": plaintext.CodeBlock, "prose": prose,
	"join": strings.Join, "trim": strings.TrimSpace, "percent": func(share float64) string { return digits.Percent(share, 6) },
}).Parse(markdownSource))

// page is what the template shows. Its plain strings are Markdown already, and those of Experiment are the user's text.
type page struct {
	results.Experiment
	Byline, Design, Level, Command, Source       string
	Numerics                                     int
	Several, Paired, Timed                       bool
	Accounts                                     []account
	Fits, Wanted, Expectations, Expected, Layout string
	Swept                                        []results.Definition
	FitFinding                                   string
	FitNotes                                     []string
	Histograms                                   []figurePage
	Sections                                     []sectionPage
}

type account struct {
	results.Method
	Summary string
}

type sectionPage struct {
	results.Integrand
	Finding, Estimates, Comparison, Accuracy, Rates, Needed string
	Details, Notes                                          []string
	Figures                                                 []figurePage
	First                                                   bool // explanations go with the first section only
}

type figurePage struct {
	plotout.Figure
	Number int
	Path   string
}

func renderMarkdown(r *results.Results, figures []plotout.Figure) ([]byte, error) {
	e := r.Experiment
	p := page{
		Experiment: e, Design: design(&e), Level: digits.Percent(e.Level, 6), Numerics: r.Numerics,
		Command: command(&e), Source: source.NewFile("", r.Source).Text, Several: len(e.Integrands) > 1, Timed: r.Timing != nil,
	}
	byline := slices.DeleteFunc([]string{e.Author, e.Course, e.Date}, func(part string) bool { return strings.TrimSpace(part) == "" })
	p.Byline = plaintext.Markdown(strings.TrimSpace(strings.Join(byline, " · ")))
	p.Layout, p.Wanted = layout, digits.Typeset(accuracyText(e.WantedAccuracy()))
	p.Expectations, p.Expected = expectationTable(r.Expectations, true).markdown(1), expectationSentence(r.Expectations)
	for _, axis := range e.Sweep {
		var values []string
		for _, x := range axis.Values {
			values = append(values, label.Value(x))
		}
		p.Swept = append(p.Swept, results.Definition{Name: axis.Name, Formula: strings.Join(values, ", ")})
	}
	told := map[string]bool{}
	for _, method := range e.Methods {
		p.Accounts = append(p.Accounts, account{method, summaryOf(method.Kinds, told)})
	}
	p.Paired = told["antithetic"]
	for i, s := range sections(r) {
		p.Sections = append(p.Sections, s.page(figures, i == 0))
	}
	fits, notes := histogramTable(r.Histograms)
	p.Fits, p.FitNotes, p.FitFinding = fits.markdown(2), notes, fitFinding(r.Histograms)
	p.Histograms = figurePages(figures, func(f plotout.Figure) bool { return f.Histogram })
	var buffer bytes.Buffer
	err := markdownTemplate.Execute(&buffer, p)
	return buffer.Bytes(), err
}

// summaryOf explains the kinds that have not been explained yet.
func summaryOf(names []string, told map[string]bool) string {
	var parts []string
	for _, kind := range methods.Kinds() {
		if slices.Contains(names, kind.Name) && !told[kind.Name] {
			parts, told[kind.Name] = append(parts, kind.Summary), true
		}
	}
	return plaintext.Markdown(strings.Join(parts, " "))
}

func command(e *results.Experiment) string {
	words := []string{"mcrun", "run", "experiment.toml"}
	for _, override := range e.Overrides {
		words = append(words, plaintext.ShellWord(override))
	}
	return strings.Join(words, " ")
}

func (s *section) page(figures []plotout.Figure, first bool) sectionPage {
	p := sectionPage{
		Integrand: s.integrand, Finding: s.finding(), First: first,
		Estimates: s.estimateTable().markdown(1), Comparison: s.comparisonTable().markdown(1),
		Accuracy: s.accuracyTable().markdown(1), Rates: s.rateTable().markdown(1), Needed: s.neededTable().markdown(1),
	}
	for _, d := range s.diagnoses() {
		p.Details = append(p.Details, "**"+plaintext.Markdown(d.heading)+"**: "+plaintext.Markdown(digits.Typeset(d.text))+".")
	}
	for _, n := range s.notes {
		text := n.text
		if n.heading != failedHeading { // a failure quotes a formula, which must stay as it was written
			text = digits.Typeset(text)
		}
		p.Notes = append(p.Notes, fmt.Sprintf(`\[%d\] **%s**: %s`, n.number, plaintext.Markdown(n.heading), plaintext.Markdown(text)))
	}
	p.Figures = figurePages(figures, func(f plotout.Figure) bool { return !f.Histogram && f.Integrand == s.integrand.Name })
	return p
}

func figurePages(figures []plotout.Figure, wanted func(plotout.Figure) bool) (pages []figurePage) {
	for i, figure := range figures {
		if wanted(figure) {
			pages = append(pages, figurePage{figure, i + 1, figurePath(figure)})
		}
	}
	return pages
}

// markdown typesets the numbers in all but the first columns, which hold the user's text.
func (t table) markdown(textColumns int) string {
	var lines []string
	for i, row := range t {
		var cells []string
		for j, cell := range row {
			if j >= textColumns && i > 0 {
				cell = digits.Typeset(cell)
			}
			cells = append(cells, plaintext.Markdown(cell))
		}
		lines = append(lines, "| "+strings.Join(cells, " | ")+" |")
		if i == 0 {
			lines = append(lines, strings.Repeat("|:--", textColumns)+strings.Repeat("|--:", len(row)-textColumns)+"|")
		}
	}
	return strings.Join(lines, "\n")
}
