package render

import (
	"slices"

	"github.com/mcrun/mcrun/internal/render/doc"
	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/internal/text/label"
	"github.com/mcrun/mcrun/pkg/results"
)

// This file lists the columns of the tables that have a line for each row of results.
//
// To add a column, put a header and a function from a line to its cell into one of the lists below. cells.go has
// such functions to copy from. The terminal, Markdown, HTML and LaTeX then all show it, and a column in which every
// cell is missing is left out. The terminal and labs show mainColumns. An experiment's own report does not: it has
// estimateColumns and the two lists after it. So a column that belongs everywhere goes into two lists.
//
// A release whose reports differ from the last one's needs a new layout, once; see render.go. Tests of this package
// and of pkg/report quote some tables, and docs/guide/reading-results.md explains the columns by hand.
// docs/architecture.md says how to renew the sample outputs.

// column is a header, with the way to fill the cells below it.
type column struct {
	header string
	cell   func(line) doc.Cell
	// meaning, if set, explains it in the caption of a lab's first main table that has it.
	meaning doc.Text
}

// mainColumns are those of the main table: the one that the terminal prints, and that a lab shows by default.
// An experiment's own report has the room to spread them over the three tables that follow.
func (s *section) mainColumns() []column {
	interval := intervalName(s.experiment)
	columns := []column{{header: "estimate ± s.e.", cell: estimateCell}}
	columns = append(columns, s.varyingColumns()...)

	if len(s.experiment.Methods) > 1 {
		columns = append(columns,
			wideIntervalColumn(s.experiment),
			column{header: "variance ratio", cell: ratioCell, meaning: ratioMeaning},
			column{header: interval, cell: ratioIntervalWithRemarkCell},
			column{header: "pooled", cell: pooledRatioCell, meaning: pooledMeaning},
			column{header: "efficiency", cell: efficiencyCell, meaning: efficiencyMeaning},
		)
	} else {
		columns = append(columns,
			column{header: interval, cell: intervalCell},
			column{header: "SD of a trial", cell: sdCell},
		)
	}

	columns = append(columns, column{header: "coverage", cell: coverageCell, meaning: coverageMeaning(interval)})
	if s.hasDeterministicLine() {
		columns = append(columns, column{header: "error of a trial", cell: trialErrorCell})
	}
	return columns
}

// wideIntervalColumn is for a table that has no room for the interval of every estimate.
func wideIntervalColumn(e *results.Experiment) column {
	return column{
		header:  "estimate's " + intervalName(e),
		cell:    func(l line) doc.Cell { return wideIntervalCell(l, e.Level) },
		meaning: wideIntervalMeaning,
	}
}

// estimateColumns are those of the first table of a quantity in an experiment's report.
func (s *section) estimateColumns() []column {
	columns := []column{{header: "estimate ± standard error", cell: estimateCell}}
	columns = append(columns, s.varyingColumns()...)
	return append(columns,
		column{header: intervalName(s.experiment), cell: intervalCell},
		column{header: "mean of the trials", cell: trialMeanCell},
		column{header: "SD of a trial", cell: sdCell},
		column{header: "variance of a trial", cell: varianceCell},
	)
}

// reductionColumns set the methods against the baseline.
func (s *section) reductionColumns() []column {
	if len(s.experiment.Methods) < 2 {
		return nil
	}
	return []column{
		{header: "variance ratio", cell: ratioCell},
		{header: intervalName(s.experiment), cell: ratioIntervalCell},
		{header: "variance reduction", cell: reductionCell},
		{header: "per pair", cell: s.perPairCell},
		{header: "pooled ratio", cell: pooledRatioCell},
	}
}

// accuracyColumns set the methods against the exact value.
var accuracyColumns = []column{
	{header: "bias of a trial", cell: biasCell},
	{header: "RMSE of a trial", cell: rmseCell},
	{header: "coverage", cell: coverageWithErrorCell},
}

// rateColumns say how fast the error falls with n.
func (s *section) rateColumns() []column {
	return []column{
		{header: "slope of log error", cell: slopeCell},
		{header: intervalName(s.experiment), cell: slopeIntervalCell},
		{header: "fitted to n", cell: fittedRangeCell},
	}
}

var timeColumns = []column{
	{header: "time of a trial", cell: timeCell},
	{header: "efficiency", cell: efficiencyCell},
}

// neededColumns say what the wanted accuracy would cost.
var neededColumns = []column{
	{header: "n needed", cell: neededCell},
	{header: "time needed", cell: neededTimeCell},
}

// varyingColumns show what is usually the same for all rows, and then has no column.
func (s *section) varyingColumns() []column {
	var columns []column
	if !s.integrand.Exact.Known() {
		columns = append(columns, column{header: exactHeader, cell: exactCell})
	}
	if s.experiment.Tolerance != nil {
		columns = append(columns, column{header: "mean evaluations", cell: evaluationsCell})
	}
	return columns
}

const exactHeader = "exact"

// keyColumns start every table, and say which row a line is of.
func (s *section) keyColumns() []column {
	method := func(l line) doc.Cell { return marked(plain(l.Method), l.marks) }
	columns := []column{{header: "method", cell: method}}

	for _, axis := range s.experiment.Sweep {
		swept := func(l line) doc.Cell { return plain(label.Swept(axis.Name, l.Params, l.Labels)) }
		columns = append(columns, column{header: axis.Name, cell: swept})
	}
	if len(s.experiment.N) > 1 {
		columns = append(columns, column{header: "n", cell: budgetCell})
	}
	return columns
}

var (
	wideIntervalMeaning = doc.Format("The %s is given where it is far wider than the standard error suggests, "+
		"as it is if that rests on very few trials or strata. Go by the interval there.", term("estimate's interval"))
	ratioMeaning = doc.Format("The %s is the baseline's variance over the method's, at equal n: above 1 is better. "+
		"The interval is that of the ratio.", term("variance ratio"))
	pooledMeaning     = doc.Format("%s is the same ratio from the trials' own standard errors.", term("Pooled"))
	efficiencyMeaning = doc.Format("%s is the ratio at equal computing time.", term("Efficiency"))
)

func coverageMeaning(interval string) doc.Text {
	return doc.Format("%s is the share of trials whose own %s holds the exact value.", term("Coverage"), interval)
}

// tabulate returns the section's lines under those of some columns that have anything to show, or nil if none has.
func (s *section) tabulate(columns []column) *doc.Table {
	columns = s.filled(columns)
	if len(columns) == 0 {
		return nil
	}
	columns = append(s.keyColumns(), columns...)

	table := newTable(1, headersOf(columns)...)
	for _, l := range s.linesByMethod() {
		addRow(table, cellsOf(columns, l)...)
	}
	return table
}

// filled returns the columns in which any line has something to show.
func (s *section) filled(columns []column) []column {
	var kept []column
	for _, c := range columns {
		hasCell := func(l line) bool { return !c.cell(l).IsMissing() }
		if slices.ContainsFunc(s.lines, hasCell) {
			kept = append(kept, c)
		}
	}
	return kept
}

// linesByMethod returns them in the order of a table, in which all the points of one method stand together.
func (s *section) linesByMethod() []line {
	lines := slices.Clone(s.lines)
	slices.SortStableFunc(lines, func(a, b line) int { return a.methodIndex - b.methodIndex })
	return lines
}

func headersOf(columns []column) []string {
	var headers []string
	for _, c := range columns {
		headers = append(headers, c.header)
	}
	return headers
}

func cellsOf(columns []column, l line) []doc.Cell {
	var cells []doc.Cell
	for _, c := range columns {
		cells = append(cells, c.cell(l))
	}
	return cells
}

func budgetCell(l line) doc.Cell {
	return plain(digits.Count(l.N))
}
