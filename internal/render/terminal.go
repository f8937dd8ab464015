package render

import (
	"fmt"
	"slices"
	"strings"

	"github.com/rivo/uniseg"

	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/internal/text/plaintext"
	"github.com/mcrun/mcrun/pkg/results"
)

const textWidth = 92

func renderText(r *results.Results) string {
	var b strings.Builder
	fmt.Fprintf(&b, "%s\n", plaintext.Line(r.Experiment.Title))
	if len(r.Rows) > 0 {
		fmt.Fprintf(&b, "%s, seed %d\n", design(&r.Experiment), r.Experiment.Seed)
	}
	for _, s := range parts(r, 0) {
		s.writeText(&b)
	}
	fits, notes := histogramTable(r.Histograms)
	for _, t := range []table{valueTable(r.Values), statisticsTable(r.Histograms), fits} {
		if t != nil {
			b.WriteString("\n")
			writeAligned(&b, t)
		}
	}
	if sentence := expectationSentence(r.Expectations); sentence != "" {
		fmt.Fprintf(&b, "\n%s\n", sentence)
		writeAligned(&b, expectationTable(r.Expectations, false))
	}
	for _, note := range slices.Concat(notes, plotNotes(r.Plots), r.Experiment.Notes) {
		b.WriteString("\n")
		writeWrapped(&b, "  Note: ", note)
	}
	return b.String()
}

func (s *section) writeText(b *strings.Builder) {
	heading := s.integrand.Formula
	if len(s.experiment.Integrands) > 1 {
		heading = s.integrand.Name + " = " + heading
	}
	if s.integrand.Exact.Known() {
		heading += "   (exact " + s.exactText() + ")"
	}
	writeHeading(b, heading)
	writeAligned(b, s.summaryTable())
	if rates := s.rateTable(); rates != nil {
		b.WriteString("\n")
		writeAligned(b, rates)
	}
	if needed := s.neededTable(); needed != nil && s.experiment.Accuracy != nil {
		fmt.Fprintf(b, "\n  For %s:\n", accuracyText(*s.experiment.Accuracy))
		writeAligned(b, needed)
	}
	for i, d := range s.diagnoses() {
		if i == 0 {
			b.WriteString("\n")
		}
		writeWrapped(b, "  "+plaintext.Line(d.heading)+": ", d.text)
	}
	for _, l := range s.lines {
		if t := l.Details.Tournament; t != nil && len(s.lines) == len(s.experiment.Methods) { // with more rows, the report has the reasons
			writeWrapped(b, "  why: ", t.Reason)
		}
	}
	writeNotes(b, s.notes)
}

func writeHeading(b *strings.Builder, heading string) {
	fmt.Fprintf(b, "\n%s\n", strings.Join(strings.Fields(plaintext.Line(heading)), " "))
}

func writeNotes(b *strings.Builder, notes []note) {
	if len(notes) > 0 {
		b.WriteString("\n")
	}
	for _, n := range notes {
		writeWrapped(b, fmt.Sprintf("  [%s] ", n.mark), n.heading+": "+n.text)
	}
}

// design says how much was run: "200 trials of n = 16,384 evaluations".
func design(e *results.Experiment) string {
	var budgets []string
	for _, n := range e.N {
		budgets = append(budgets, digits.Count(n))
	}
	trials := digits.Count(int64(e.Replicates)) + " trials"
	if e.Replicates == 1 {
		trials = "1 trial"
	}
	if e.Tolerance != nil {
		return fmt.Sprintf("%s to within %s, of at most n = %s evaluations", trials, accuracyText(*e.Tolerance), budgets[0])
	}
	return trials + " of n = " + strings.Join(budgets, " / ") + " evaluations"
}

func writeAligned(b *strings.Builder, t table) {
	if t == nil {
		return
	}
	widths := make([]int, len(t[0]))
	for _, row := range t {
		for j := range row {
			row[j] = plaintext.Line(row[j])
			widths[j] = max(widths[j], uniseg.StringWidth(row[j]))
		}
	}
	for _, row := range t {
		text := ""
		for j, cell := range row {
			text += "  " + cell + strings.Repeat(" ", widths[j]-uniseg.StringWidth(cell))
		}
		b.WriteString(strings.TrimRight(text, " ") + "\n")
	}
}

func writeWrapped(b *strings.Builder, lead, text string) {
	current := strings.TrimRight(lead, " ")
	for i, word := range strings.Fields(plaintext.Line(text)) {
		if i > 0 && uniseg.StringWidth(current+word) >= textWidth {
			b.WriteString(current + "\n")
			current = strings.Repeat(" ", max(0, min(uniseg.StringWidth(lead)-1, 8)))
		}
		if lead != "" || current != "" {
			current += " "
		}
		current += word
	}
	b.WriteString(current + "\n")
}
