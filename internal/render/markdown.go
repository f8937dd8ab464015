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

// layout must be raised whenever a release would give another report of the same results, its style included. mcrun verify renders it again.
const layout = "mcrun report layout 3"

//go:embed report.md.tmpl
var markdownSource string

var markdownTemplate = template.Must(template.New("report.md").Funcs(template.FuncMap{
	"text": plaintext.Markdown, "code": plaintext.Code, "fenced": plaintext.CodeBlock, "prose": prose, "maths": typeset.Inline, "line": textWithMaths, "trim": strings.TrimSpace,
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
	FitFinding, Expected, ValueFinding                  string
	// Each of these has at most one table, or for histograms two.
	Values, HistogramTables, Expectations []tablePage
	Summaries                             bool
	Plots                                 []figurePage
	PlotNotes                             []string
	FitNotes                              []string
	Histograms                            []figurePage

	*numbering
	// InLab leaves out the headings within a section, for a lab has its own.
	InLab bool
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

func compose(r *results.Results, figures []plotout.Figure) (*document, error) {
	p := newPage(r, parts(r, 0), figures, &numbering{})
	var buffer bytes.Buffer
	err := markdownTemplate.Execute(&buffer, p)
	d := &document{title: p.Title, markdown: buffer.Bytes(), heading: 1 + min(1, len(p.Byline)), tables: p.tables, figures: map[string]plotout.Figure{}}
	for _, figure := range figures {
		d.figures[figurePath(figure.Name)] = figure
	}
	return d, err
}

func byline(parts ...string) string {
	parts = slices.DeleteFunc(parts, func(part string) bool { return strings.TrimSpace(part) == "" })
	return plaintext.Markdown(strings.TrimSpace(strings.Join(parts, " · ")))
}

func newPage(r *results.Results, all []part, figures []plotout.Figure, numbers *numbering) *page {
	e := r.Experiment
	n := newNotation(&e)
	p := &page{
		Experiment: e, Design: design(&e), Numerics: r.Numerics, Version: version.Number, Layout: layout,
		Command: command("experiment.toml", e.Overrides), Source: source.NewFile("", r.Source).Text, Problem: n.problem(r.Values), Byline: byline(e.Author, e.Course, e.Date), numbering: numbers,
	}
	p.Expected, p.ValueFinding = expectationSentence(r.Expectations), valueFinding(r.Values)
	p.Values = valueTable(r.Values).page("values", 2, "The estimates that have no random part.")
	p.Expectations = expectationTable(r.Expectations, len(r.Expectations) <= 2*maxRows).page("expectations", 1,
		"The file's claims against the results. One fails if its p-value is so small that true claims would fail in under "+digits.Percent(e.Alpha, 6)+" of all runs.")
	p.Accounts, p.Weighted = n.accounts()
	p.Tournaments = n.tournaments(r)
	p.AnyFixed = slices.ContainsFunc(e.Methods, func(m results.Method) bool { return m.Deterministic })
	p.Intervals = n.HasInterval(e.Target)
	for _, s := range all {
		own := s.page(figures)
		p.Sections, p.HasAppendix = append(p.Sections, own), p.HasAppendix || own.Appendix != nil
	}
	p.Several, p.Summaries = len(p.Sections) > 1, slices.ContainsFunc(e.Integrands, func(of results.Integrand) bool { return of.Summary })
	p.Plots, p.PlotNotes = figurePages(figures, func(f plotout.Figure) bool { return f.Plot }), plotNotes(r.Plots)
	fits, notes := histogramTable(r.Histograms)
	p.FitNotes, p.FitFinding = notes, histogramFinding(r.Histograms)
	p.HistogramTables = append(statisticsTable(r.Histograms).page("statistics", 1, "What each histogram shows."), fits.page("fits", 2,
		`Tests of fit. A p-value under 0.01 is reported as "does not fit"; a law that is right gets one that small once in a hundred seeds.`+"\n"+
			`"Consistent" means that the draws show no difference, not that there is none.`)...)
	p.Histograms = figurePages(figures, func(f plotout.Figure) bool { return f.Histogram })
	return p
}

func command(file string, overrides []string) string {
	words := []string{"mcrun", "run", file}
	for _, override := range overrides {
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
			pages = append(pages, figurePage{figure, i + 1, figurePath(figure.Name)})
		}
	}
	return pages
}
