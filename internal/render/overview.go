package render

import (
	"fmt"
	"slices"
	"strings"

	"github.com/mcrun/mcrun/internal/render/doc"
	"github.com/mcrun/mcrun/internal/text/label"
	"github.com/mcrun/mcrun/internal/text/plaintext"
)

// This file condenses a sweep with too many rows to read. It takes a section of one budget. The full tables go into
// the appendix.

// maxColumns is the most points, or methods, that stand side by side.
const maxColumns = 6

func (s *section) overviewTables() []doc.Table {
	s.gatherNotes()

	tables := captioned(s.bestTable(), "estimates",
		doc.Plain("The estimate at each point, by the method with the least variance of those that can be trusted."))

	ratios := doc.Format("The variance ratios against %s: above 1 is better, and ≈ marks no clear difference.",
		s.baselineName())
	tables = append(tables, s.crossTables("variance-reduction", ratios, overviewRatioCell)...)

	if s.hasDeterministicLine() {
		errors := doc.Plain("The error of one trial: its root mean square, for a method that is random.")
		tables = append(tables, s.crossTables("accuracy", errors, trialErrorCell)...)
	}

	tables[len(tables)-1].Notes = s.notes
	return tables
}

func overviewRatioCell(l line) doc.Cell {
	switch {
	case l.Error != nil:
		return plain(failedWord)
	case l.hasUnclearRatio():
		return plain("≈ " + ratioCell(l).Value)
	}
	return ratioCell(l)
}

// gatherNotes gives the lines one lettered note for each kind of doubt, in place of a numbered one for each row.
func (s *section) gatherNotes() {
	var headings []string
	for i, l := range s.lines {
		var marks []string
		for _, note := range l.notes {
			if !slices.Contains(headings, note.Heading) {
				headings = append(headings, note.Heading)
			}
			marks = append(marks, letterMark(slices.Index(headings, note.Heading)))
		}
		s.lines[i].marks = marks
	}

	s.notes = nil
	for k, heading := range headings {
		note := s.commonNote(heading)
		note.Mark = letterMark(k)
		s.notes = append(s.notes, note)
	}
}

func letterMark(index int) string {
	return string(rune('a' + index))
}

// commonNote returns the first note with a heading. If other lines have other words under that, it says whose it is.
func (s *section) commonNote(heading string) doc.Note {
	hasHeading := func(note doc.Note) bool { return note.Heading == heading }
	affected := filterLines(s.lines, func(l line) bool { return slices.ContainsFunc(l.notes, hasHeading) })
	first := affected[0]
	note := first.notes[slices.IndexFunc(first.notes, hasHeading)]

	hasOtherWords := func(l line) bool { return !slices.Contains(l.notes, note) }
	if !slices.ContainsFunc(affected, hasOtherWords) {
		return note
	}

	// A note's message is plain text, so backticks are all that can set the folder's name apart.
	place := "The appendix"
	if s.labLabel != "" {
		place = "The report in the folder " + plaintext.Code(s.labLabel)
	}
	note.Message += fmt.Sprintf(" (This is said of %s. %s has each row's own note.)", first.nameAtPoint(), place)
	return note
}

// bestTable has the estimate of the best method at each point. A lone method's is shown even if it is in doubt.
func (s *section) bestTable() *doc.Table {
	table := newTable(2, s.sweptNames(), "best method", "estimate ± standard error", exactHeader)
	for _, rivals := range s.points() {
		best, hasBest := findLine(rivals, line.isBest)
		if len(rivals) == 1 {
			best = rivals[0]
			hasBest = true
		}

		method := plain("none can be trusted")
		estimate := doc.Missing()
		if hasBest {
			method = marked(plain(best.Method), best.marks)
			estimate = estimateCell(best)
		}
		addRow(table, plain(s.sweptValues(rivals[0])), method, estimate, exactCell(rivals[0]))
	}

	exactVaries := !s.integrand.Exact.Known() && s.lines[0].Exact.Known()
	if !exactVaries {
		dropLastColumn(table)
	}
	return table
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

// crossTables have one figure for each point and method. The methods run across, unless they are many and the points
// fewer. Either are shared evenly among as many tables as they need.
func (s *section) crossTables(name string, caption doc.Text, cell func(line) doc.Cell) []doc.Table {
	hasFigure := func(l line) bool { return !l.isBaseline && !cell(l).IsMissing() }
	if !slices.ContainsFunc(s.lines, hasFigure) {
		return nil
	}

	g := s.pointsByMethods()
	if len(g.headers) > maxColumns && len(g.headers) > len(g.rowNames) {
		g = s.methodsByPoints()
	}
	tableCount := dividedUp(len(g.headers), maxColumns)
	width := dividedUp(len(g.headers), tableCount)

	var tables []doc.Table
	for from := 0; from < len(g.headers); from += width {
		to := min(from+width, len(g.headers))
		tables = append(tables, captioned(g.table(from, to, cell), name, caption)...)
		caption = doc.Plain("The same, continued.")
	}
	return tables
}

// dividedUp returns a/b, rounded up.
func dividedUp(a, b int) int {
	return (a + b - 1) / b
}

// grid is the lines of a sweep in rows and columns.
type grid struct {
	// corner stands above the rowNames.
	corner   string
	rowNames []string
	headers  []string
	// lines go by row, then by column.
	lines [][]line
}

func (s *section) pointsByMethods() grid {
	g := grid{corner: s.sweptNames(), lines: s.points()}
	for _, l := range g.lines[0] {
		g.headers = append(g.headers, l.Method)
	}
	for _, rivals := range g.lines {
		g.rowNames = append(g.rowNames, s.sweptValues(rivals[0]))
	}
	return g
}

func (s *section) methodsByPoints() grid {
	points := s.points()
	g := grid{corner: "method", lines: make([][]line, len(points[0]))}
	for _, l := range points[0] {
		g.rowNames = append(g.rowNames, l.Method)
	}
	for _, rivals := range points {
		g.headers = append(g.headers, label.Point(rivals[0].Params, rivals[0].Labels))
		for method, l := range rivals {
			g.lines[method] = append(g.lines[method], l)
		}
	}
	return g
}

// table has the grid's columns from one index up to another.
func (g grid) table(from, to int, cell func(line) doc.Cell) *doc.Table {
	headers := append([]string{g.corner}, g.headers[from:to]...)
	table := newTable(1, headers...)
	for i, name := range g.rowNames {
		cells := []doc.Cell{plain(name)}
		for _, l := range g.lines[i][from:to] {
			cells = append(cells, marked(cell(l), l.marks))
		}
		addRow(table, cells...)
	}
	return table
}
