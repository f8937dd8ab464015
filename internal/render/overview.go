package render

import (
	"fmt"
	"slices"
	"strings"

	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/internal/text/label"
)

// This file condenses a sweep with too many rows to read. Its full tables go into the appendix.

const (
	// maxRows is the most that a table of a sweep, or of several n, shows outside the appendix.
	maxRows = 16
	// maxColumns is the most points, or methods, that stand side by side.
	maxColumns = 6
)

// points splits a section of one budget into the lines of each point.
func (s *section) points() [][]line {
	return slices.Collect(slices.Chunk(s.lines, max(1, len(s.experiment.Methods))))
}

// gatherNotes gives the lines one lettered note for each kind of doubt, in place of one for each row.
func (s *section) gatherNotes() {
	var headings []string
	var affected [][]line
	for i, l := range s.lines {
		var marks []string
		for _, n := range l.notes {
			k := slices.Index(headings, n.heading)
			if k < 0 {
				k, headings, affected = len(headings), append(headings, n.heading), append(affected, nil)
			}
			marks, affected[k] = append(marks, string(rune('a'+k))), append(affected[k], l)
		}
		s.lines[i].marks = markList(marks)
	}
	s.notes = nil
	for k, lines := range affected {
		first := lines[0].notes[slices.IndexFunc(lines[0].notes, func(n note) bool { return n.heading == headings[k] })]
		if slices.ContainsFunc(lines, func(l line) bool { return !slices.Contains(l.notes, first) }) {
			first.text = fmt.Sprintf("%s (This is said of %s. %s has each row's own note.)",
				first.text, label.At(strings.TrimSpace(lines[0].Method), lines[0].Params, lines[0].Labels), s.appendix())
		}
		first.mark = string(rune('a' + k))
		s.notes = append(s.notes, first)
	}
}

// bestTable has the estimate of the best method at each point.
func (s *section) bestTable() table {
	header := []string{"best method", "estimate ± standard error", "exact"}
	t := table{append([]string{s.sweptNames()}, header...)}
	for _, lines := range s.points() {
		row := []string{s.sweptValues(lines[0]), "none can be trusted", digits.Missing, digits.Short(lines[0].Exact.Float64(), 7)}
		best := s.bestOf(lines)
		if len(lines) == 1 {
			best = &lines[0]
		}
		if best != nil && !slices.ContainsFunc(lines, func(l line) bool { return l.disputed }) {
			row[1], row[2] = best.Method+best.marks, estimateCell(*best)
		}
		t = append(t, row)
	}
	if s.integrand.Exact.Known() || !s.lines[0].Exact.Known() {
		for i := range t {
			t[i] = t[i][:3]
		}
	}
	return t
}

func (s *section) sweptNames() string {
	var names []string
	for _, axis := range s.experiment.Sweep {
		names = append(names, axis.Name)
	}
	return strings.Join(names, ", ")
}

func (s *section) sweptValues(l line) string {
	var values []string
	for _, axis := range s.experiment.Sweep {
		values = append(values, label.Swept(axis.Name, l.Params, l.Labels))
	}
	return strings.Join(values, ", ")
}

// crossTables has a cell for each point and method. Whichever are fewer run across, in as many tables as that takes.
func (s *section) crossTables(cell func(line) string) (tables []table) {
	points := s.points()
	if !slices.ContainsFunc(s.lines, func(l line) bool { return !l.baseline && cell(l) != digits.Missing }) {
		return nil
	}
	whole := table{{s.sweptNames()}}
	for _, l := range points[0] {
		whole[0] = append(whole[0], l.Method)
	}
	for _, lines := range points {
		row := []string{s.sweptValues(lines[0])}
		for _, l := range lines {
			row = append(row, cell(l)+l.marks)
		}
		whole = append(whole, row)
	}
	if methods := len(points[0]); methods > maxColumns && methods > len(points) {
		for i, lines := range points {
			whole[i+1][0] = label.Point(lines[0].Params, lines[0].Labels)
		}
		whole[0][0] = "method"
		whole = whole.transposed()
	}
	parts := (len(whole[0]) - 2 + maxColumns) / maxColumns
	for columns := range slices.Chunk(whole.transposed()[1:], (len(whole[0])-2+parts)/parts) {
		tables = append(tables, append(whole.transposed()[:1:1], columns...).transposed())
	}
	return tables
}

func (t table) transposed() table {
	turned := make(table, len(t[0]))
	for _, row := range t {
		for j := range turned {
			turned[j] = append(turned[j], row[min(j, len(row)-1)])
		}
	}
	return turned
}

func (s *section) overviewTables() []tablePage {
	s.gatherNotes()
	pages := []tablePage{{Name: "estimates", Caption: "The estimate at each point, by the method with the least variance of those that can be trusted.", Markdown: s.bestTable().markdown(2)}}
	add := func(name, caption string, cell func(line) string) {
		for i, t := range s.crossTables(cell) {
			if i > 0 {
				caption = "The same, continued."
			}
			pages = append(pages, tablePage{Name: name, Caption: caption, Markdown: t.markdown(1)})
		}
	}
	add("variance-reduction", "The variance ratios against "+s.baselineName()+": above 1 is better, and ≈ marks no clear difference.", func(l line) string {
		switch {
		case l.Error != nil:
			return failedHeading
		case !l.baseline && l.VarianceRatio != nil && unclear(l.VarianceRatio):
			return "≈ " + ratioCell(l)
		}
		return ratioCell(l)
	})
	if slices.ContainsFunc(s.lines, func(l line) bool { return l.Deterministic }) {
		add("accuracy", "The error of one trial: its root mean square, for a method that is random.", errorCell)
	}
	pages[len(pages)-1].Notes = footnotes(s.notes)
	return pages
}
