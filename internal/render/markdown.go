package render

import (
	"bytes"
	_ "embed" // for the templates
	"slices"
	"strings"
	"text/template"

	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/lang/typeset"
	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/internal/text/plaintext"
	"github.com/mcrun/mcrun/internal/version"
	"github.com/mcrun/mcrun/pkg/plotout"
	"github.com/mcrun/mcrun/pkg/results"
)

// layout must be raised whenever the same results would give other tables, or other numbers in the finding. mcrun verify renders those again.
const layout = "mcrun report layout 2"

//go:embed report.md.tmpl
var markdownSource string

var markdownTemplate = template.Must(template.New("report.md").Funcs(template.FuncMap{
	"text": plaintext.Markdown, "code": plaintext.Code, "fenced": plaintext.CodeBlock, "prose": prose, "maths": typeset.Inline, "line": textWithMaths, "trim": strings.TrimSpace,
	"percent": func(share float64) string { return digits.Percent(share, 6) },
}).Parse(markdownSource))

// page is what the template shows. Its plain strings are Markdown already, and those of Experiment are the user's text.
type page struct {
	results.Experiment
	Byline, Design, Command, Source, Version, Layout    string
	Numerics                                            int
	Several, Weighted, Intervals, AnyFixed, HasAppendix bool
	Problem                                             problemPage
	Accounts                                            []account
	Tournaments                                         []tournamentPage
	Sections                                            []sectionPage
	Fits, FitFinding, Expectations, Expected            string
	Values, ValueFinding, Statistics                    string
	Summaries                                           bool
	Plots                                               []figurePage
	PlotNotes                                           []string
	FitNotes                                            []string
	Histograms                                          []figurePage

	tables int
}

// Table returns the number of the next table.
func (p *page) Table() int {
	p.tables++
	return p.tables
}

type sectionPage struct {
	Name             string
	Finding          []string
	Tables, Appendix []tablePage
	Figures          []figurePage
	// Details are the diagnostics. Too many to read are MoreDetails, for the appendix.
	Details, MoreDetails []string
}

type figurePage struct {
	plotout.Figure
	Number int
	Path   string
}

func renderMarkdown(r *results.Results, figures []plotout.Figure) ([]byte, error) {
	e := r.Experiment
	n := newNotation(&e)
	p := &page{
		Experiment: e, Design: design(&e), Numerics: r.Numerics, Version: version.Number, Layout: layout,
		Command: command(&e), Source: source.NewFile("", r.Source).Text, Problem: n.problem(r.Values),
	}
	byline := slices.DeleteFunc([]string{e.Author, e.Course, e.Date}, func(part string) bool { return strings.TrimSpace(part) == "" })
	p.Byline = plaintext.Markdown(strings.TrimSpace(strings.Join(byline, " · ")))
	p.Expectations, p.Expected = expectationTable(r.Expectations, len(r.Expectations) <= 2*maxRows).markdown(1), expectationSentence(r.Expectations)
	p.Accounts, p.Weighted = n.accounts()
	p.Tournaments = n.tournaments(r)
	p.AnyFixed = slices.ContainsFunc(e.Methods, func(m results.Method) bool { return m.Deterministic })
	p.Intervals = n.HasInterval(e.Target)
	for _, s := range parts(r) {
		own := s.page(figures)
		p.Sections, p.HasAppendix = append(p.Sections, own), p.HasAppendix || own.Appendix != nil
	}
	p.Several, p.Summaries = len(p.Sections) > 1, slices.ContainsFunc(e.Integrands, func(of results.Integrand) bool { return of.Summary })
	p.Values, p.ValueFinding, p.Statistics = valueTable(r.Values).markdown(2), valueFinding(r.Values), statisticsTable(r.Histograms).markdown(1)
	p.Plots, p.PlotNotes = figurePages(figures, func(f plotout.Figure) bool { return f.Plot }), plotNotes(r.Plots)
	fits, notes := histogramTable(r.Histograms)
	p.Fits, p.FitNotes, p.FitFinding = fits.markdown(2), notes, histogramFinding(r.Histograms)
	p.Histograms = figurePages(figures, func(f plotout.Figure) bool { return f.Histogram })
	var buffer bytes.Buffer
	err := markdownTemplate.Execute(&buffer, p)
	return buffer.Bytes(), err
}

func command(e *results.Experiment) string {
	words := []string{"mcrun", "run", "experiment.toml"}
	for _, override := range e.Overrides {
		words = append(words, plaintext.PortableWord(override))
	}
	return strings.Join(words, " ")
}

func (s *section) page(figures []plotout.Figure) sectionPage {
	p := sectionPage{Name: s.name(), Finding: s.finding()}
	p.Tables, p.Appendix = s.tablePages()
	for _, d := range s.diagnoses() {
		p.Details = append(p.Details, "**"+plaintext.Markdown(d.heading)+"**: "+plaintext.Markdown(digits.Typeset(d.text))+".")
	}
	if p.Appendix != nil && len(p.Details) > maxRows {
		p.Details, p.MoreDetails = nil, p.Details
	}
	p.Figures = figuresOf(figures, s.name())
	return p
}

func figuresOf(figures []plotout.Figure, name string) []figurePage {
	return figurePages(figures, func(f plotout.Figure) bool { return !f.Histogram && !f.Plot && f.Integrand == name })
}

func figurePages(figures []plotout.Figure, wanted func(plotout.Figure) bool) (pages []figurePage) {
	for i, figure := range figures {
		if wanted(figure) {
			pages = append(pages, figurePage{figure, i + 1, figurePath(figure)})
		}
	}
	return pages
}
