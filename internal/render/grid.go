package render

import (
	"slices"

	"github.com/mcrun/mcrun/internal/render/doc"
	"github.com/mcrun/mcrun/pkg/results"
)

// maxColumns is the most points, methods or quantities that stand side by side.
const maxColumns = 6

// grid is some lines in rows and columns, for tables that have one cell for each.
type grid struct {
	// corner stands above the rowNames.
	corner   string
	rowNames []string
	headers  []string
	// lines go by row, then by column.
	lines [][]line
}

// transposed swaps the rows and the columns, under a new corner.
func (g grid) transposed(corner string) grid {
	swapped := grid{corner: corner, rowNames: g.headers, headers: g.rowNames, lines: make([][]line, len(g.headers))}
	for _, row := range g.lines {
		for j, l := range row {
			swapped.lines[j] = append(swapped.lines[j], l)
		}
	}
	return swapped
}

// tables shares the columns evenly among as many as they need.
func (g grid) tables(name string, caption doc.Text, cell func(line) doc.Cell) []table {
	tableCount := dividedUp(len(g.headers), maxColumns)
	width := dividedUp(len(g.headers), tableCount)

	var tables []table
	for from := 0; from < len(g.headers); from += width {
		to := min(from+width, len(g.headers))
		tables = append(tables, g.table(from, to, cell).called(name, caption)...)
		caption = doc.Plain("The same, continued.")
	}
	return tables
}

// estimateTables have an estimate in each cell, with its interval if the standard error alone would mislead.
func (g grid) estimateTables(name string, caption doc.Text, e *results.Experiment) []table {
	cell := func(l line) doc.Cell { return estimateInGridCell(l, e.Level) }
	hasInterval := func(l line) bool { return cell(l).Low != "" }
	if !slices.ContainsFunc(slices.Concat(g.lines...), hasInterval) {
		return g.tables(name, caption, cell)
	}

	g.headers = slices.Clone(g.headers)
	for j := range g.headers {
		if slices.ContainsFunc(g.lines, func(row []line) bool { return hasInterval(row[j]) }) {
			g.headers[j] += " (" + intervalName(e) + ")"
		}
	}
	tables := g.tables(name, caption, cell)
	tables[0].meanings = nonEmpty(doc.Plain("An interval is given where it is far wider than the standard error " +
		"suggests. Go by the interval there."))
	return tables
}

// table has the columns from one index up to another.
func (g grid) table(from, to int, cell func(line) doc.Cell) *table {
	t := &table{Table: *newTable(1, append([]string{g.corner}, g.headers[from:to]...)...)}
	for i, name := range g.rowNames {
		cells := []doc.Cell{plain(name)}
		for _, l := range g.lines[i][from:to] {
			cells = append(cells, marked(cell(l), l.marks()))
		}
		addRow(&t.Table, cells...)
	}
	return t
}

// dividedUp returns a/b, rounded up.
func dividedUp(a, b int) int {
	return (a + b - 1) / b
}
