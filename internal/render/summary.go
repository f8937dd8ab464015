package render

import (
	"fmt"
	"io"
	"slices"

	"github.com/mcrun/mcrun/internal/render/doc"
	"github.com/mcrun/mcrun/internal/render/printer"
	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/pkg/results"
)

// Summary writes the main table of each quantity, with its warnings, as plain text.
func Summary(w io.Writer, r *results.Results) error {
	var out printer.Terminal
	out.Line(r.Experiment.Title)
	if len(r.Rows) > 0 {
		out.Line(fmt.Sprintf("%s, seed %d", design(&r.Experiment), r.Experiment.Seed))
	}

	for _, q := range newRun(r, "").quantities(&noteCounter{}) {
		q.summarize(&out)
	}
	writeApart(&out, constantTable(r.Values))
	writeApart(&out, statisticsTable(r.Histograms))
	writeApart(&out, fitTable(r.Histograms))

	if len(r.Expectations) > 0 {
		out.Gap()
		out.Line(expectationSentence(r.Expectations))
		writeTable(&out, expectationTable(failedOnes(r.Expectations)))
	}
	for _, note := range slices.Concat(histogramNotes(r.Histograms), plotNotes(r.Plots), r.Experiment.Notes) {
		out.Gap()
		out.Labelled("Note:", note)
	}

	_, err := io.WriteString(w, out.String())
	return err
}

// writeTable writes one, unless it is nil.
func writeTable(out *printer.Terminal, table *doc.Table) {
	if table != nil {
		out.Table(*table)
	}
}

// writeApart does so after a blank line.
func writeApart(out *printer.Terminal, table *doc.Table) {
	if table != nil {
		out.Gap()
		out.Table(*table)
	}
}

func (s *section) summarize(out *printer.Terminal) {
	heading := s.integrand.Formula
	if len(s.experiment.Integrands) > 1 {
		heading = s.integrand.Name + " = " + heading
	}
	if s.integrand.Exact.Known() {
		heading += " (exact " + s.exactValue() + ")"
	}
	out.Heading(heading)
	writeTable(out, s.tabulate(s.mainColumns()))

	largest := s.atLargestBudget()
	writeApart(out, largest.tabulate(s.rateColumns()))
	needed := largest.tabulate(neededColumns)
	if needed != nil && s.experiment.Accuracy != nil {
		out.Gap()
		out.Line("  For " + accuracyText(*s.experiment.Accuracy) + ":")
		out.Table(*needed)
	}

	s.summarizeDiagnostics(out)
	out.Notes(s.notes)
}

func (s *section) summarizeDiagnostics(out *printer.Terminal) {
	for i, d := range s.diagnoses() {
		if i == 0 {
			out.Gap()
		}
		out.Labelled(d.row+":", d.words)
	}

	if len(s.lines) != len(s.experiment.Methods) { // with several tournaments, the report has the reasons
		return
	}
	for _, l := range s.lines {
		if tournament := l.Details.Tournament; tournament != nil {
			out.Labelled("why:", tournament.Reason)
		}
	}
}

func (c *curve) summarize(out *printer.Terminal) {
	length := digits.Count(int64(c.integrand.Length))
	out.Heading(fmt.Sprintf("%s = %s (%s elements, in %s)", c.name(), c.integrand.Formula, length, c.file))
	writeTable(out, c.rangeTable())
	writeApart(out, c.elementTable())
	out.Notes(c.notes)
}
