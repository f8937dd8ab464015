package render

import (
	"slices"

	"github.com/mcrun/mcrun/internal/render/doc"
)

// This file condenses an experiment for a lab, where the reader wants one table and one sentence for a question, and
// not several for each quantity.

// joinedRows is the most that the quantities of one table may have together.
const joinedRows = 24

// labFinding is the finding without the file's warnings, which end each code block anyway.
func (e *experiment) labFinding() []doc.Element {
	findings := paragraphs(e.jointFinding())
	if findings == nil {
		findings = e.quantityFindings()
	}
	expectations := doc.Plain(expectationSentence(e.Expectations))
	findings = append(findings, constantFinding(e.Values), histogramFinding(e.Histograms), expectations)
	return doc.Paragraphs(findings...)
}

// shortSection returns a quantity's section, if that has so few rows that it needs no appendix.
func (e *experiment) shortSection(index int) (s *section, isShort bool) {
	s, isSection := e.quantities[index].(*section)
	return s, isSection && e.details[index].appendix == nil
}

// jointFinding says in one sentence what would take a paragraph for each of several quantities. It is empty if any
// has a doubt or a sweep, or is a long curve.
func (e *experiment) jointFinding() doc.Text {
	if len(e.quantities) < 2 || e.Experiment.Sweep != nil {
		return nil
	}
	isTroubled := func(l line) bool { return l.isDisputed() || l.Error != nil }

	var estimates []doc.Text
	for i := range e.quantities {
		s, isShort := e.shortSection(i)
		if !isShort || !s.hasNoWarnings || slices.ContainsFunc(s.lines, isTroubled) {
			return nil
		}
		best, hasBest := findLine(s.atLargestBudget().lines, line.isBest)
		if !hasBest {
			return nil
		}

		estimate := doc.Format("%s for %s", boldEstimate(best), nameText(s.name()))
		if len(e.Experiment.Methods) > 1 {
			estimate = doc.Format("%s (by %s)", estimate, best.name())
		}
		estimates = append(estimates, estimate)
	}
	return doc.Format("The estimates, with their standard errors, are %s. %s",
		doc.Enumerate(estimates, "and"), noWarningsSentence)
}

// mainTables are those that the terminal shows, with several short sections in each. The other quantities follow.
func (e *experiment) mainTables(explained memory) []doc.Table {
	var short []*section
	var others []doc.Table
	for i, q := range e.quantities {
		if s, isShort := e.shortSection(i); isShort {
			short = append(short, s)
			continue
		}
		for _, table := range digestOf(q, e.details[i].tables) {
			table.Name = "summary"
			table.Caption = e.about(q, table.Caption)
			others = append(others, table.Table)
		}
	}
	if short == nil {
		return others
	}

	var joined []doc.Table
	sectionsPerTable := max(1, joinedRows/max(1, len(short[0].lines)))
	for sections := range slices.Chunk(short, sectionsPerTable) {
		joined = append(joined, e.joinedTable(sections, explained))
	}
	return append(joined, others...)
}

// digestOf picks from the tables of a long curve, or of a section with an appendix. A section has its first. A
// curve's elements say more than their ranges, which then stay only for the marks of their notes.
func digestOf(q quantity, tables []headedTable) []headedTable {
	_, isCurve := q.(*curve)
	switch {
	case !isCurve:
		return tables[:1]
	case len(tables) > 1 && len(tables[0].Notes) == 0:
		return tables[1:]
	}
	return tables
}

// joinedTable has the main columns that any of the sections has. Of several sections, the first row of each also has
// the quantity's name and its exact value.
func (e *experiment) joinedTable(sections []*section, explained memory) doc.Table {
	headers := joinedHeaders(sections)
	keyHeaders := headersOf(sections[0].keyColumns())
	isJoined := len(sections) > 1

	table := newTable(1, slices.Concat(keyHeaders, headers)...)
	if isJoined {
		table = newTable(2, slices.Concat([]string{"quantity"}, keyHeaders, headers)...)
	}
	for _, s := range sections {
		table.Rows = append(table.Rows, s.joinedRows(headers, isJoined)...)
		table.Notes = append(table.Notes, s.notes...)
	}

	table.Name = "summary"
	table.Caption = doc.Sentences(e.joinedCaption(sections), meaningsOf(headers, sections[0], explained))
	return *table
}

// joinedHeaders lists those after the key columns, in the order in which they are first met.
func joinedHeaders(sections []*section) []string {
	var headers []string
	for _, s := range sections {
		for _, c := range s.filled(s.mainColumns()) {
			if !slices.Contains(headers, c.header) {
				headers = append(headers, c.header)
			}
		}
		if len(sections) > 1 && s.integrand.Exact.Known() && !slices.Contains(headers, exactHeader) {
			afterEstimate := min(1, len(headers))
			headers = slices.Insert(headers, afterEstimate, exactHeader)
		}
	}
	return headers
}

// joinedRows returns the section's cells under some headers. A column that it lacks stays empty.
func (s *section) joinedRows(headers []string, isJoined bool) [][]doc.Cell {
	own := s.filled(s.mainColumns())

	var rows [][]doc.Cell
	for i, l := range s.linesByMethod() {
		byHeader := map[string]doc.Cell{}
		for _, c := range own {
			byHeader[c.header] = c.cell(l)
		}
		var name doc.Cell
		if isJoined && i == 0 {
			name = plain(s.name())
			if s.integrand.Exact.Known() {
				byHeader[exactHeader] = short(s.integrand.Exact, exactColumnDigits)
			}
		}

		var row []doc.Cell
		if isJoined {
			row = append(row, name)
		}
		row = append(row, cellsOf(s.keyColumns(), l)...)
		for _, header := range headers {
			row = append(row, byHeader[header])
		}
		rows = append(rows, row)
	}
	return rows
}

func (e *experiment) joinedCaption(sections []*section) doc.Text {
	caption := doc.Format("Estimates, from %s.", doc.Number(design(&e.Experiment)))
	if len(sections) > 1 {
		return caption
	}

	s := sections[0]
	return e.about(s, doc.Sentences(caption, s.exactSentence(nil)))
}

// meaningsOf explains those of a main table's columns that the lab has not explained before.
func meaningsOf(headers []string, s *section, explained memory) doc.Text {
	var meanings []doc.Text
	for _, c := range s.mainColumns() {
		if slices.Contains(headers, c.header) {
			meanings = append(meanings, c.meaning)
		}
	}
	return doc.Sentences(explained.newOnes(meanings)...)
}
