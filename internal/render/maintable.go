package render

import (
	"slices"
	"strings"

	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/internal/text/plaintext"
)

// This file condenses an experiment for a lab, where the reader wants one table for a question, and not several for each quantity.

// joinedRows is the most that the quantities of one table may have together.
const joinedRows = 24

// short returns the sections that have so few rows that they can share a table, and the places of the other parts.
func (e *exhibit) short() (sections []*section, others []int) {
	for i, p := range e.parts {
		if s, ok := p.(*section); ok && e.Sections[i].Appendix == nil {
			sections = append(sections, s)
		} else {
			others = append(others, i)
		}
	}
	return sections, others
}

// mainTables are those that the terminal shows. A study with an appendix has its overview, and a curve its elements or their range.
func (e *exhibit) mainTables(explained memory) (pages []tablePage) {
	sections, others := e.short()
	for len(sections) > 0 {
		count := max(1, min(len(sections), joinedRows/max(1, len(sections[0].lines))))
		pages, sections = append(pages, e.joinedTable(sections[:count], explained)), sections[count:]
	}
	for _, i := range others {
		tables := e.Sections[i].Tables[:1]
		if _, isCurve := e.parts[i].(*curve); isCurve { // its elements say more than their range, which stays only for the marks of its notes
			if tables = e.Sections[i].Tables; len(tables) > 1 && len(tables[0].Notes) == 0 {
				tables = tables[1:]
			}
		}
		for _, t := range tables {
			t.Name, t.Caption = "summary", e.naming(e.Sections[i].Name)+t.Caption
			pages = append(pages, t)
		}
	}
	return pages
}

// joinedTable has the columns that any of the sections has.
func (e *exhibit) joinedTable(sections []*section, explained memory) tablePage {
	var header []string
	var rows []map[string]string
	page := tablePage{Name: "summary", Caption: "Estimates, from " + digits.Typeset(design(&e.Experiment)) + "."}
	for _, s := range sections {
		t := s.summaryTable()
		leading := len(s.leadingColumns())
		for i, row := range t[1:] {
			cells := map[string]string{"quantity": s.name()}
			if i > 0 {
				cells["quantity"] = ""
			}
			for j, cell := range row {
				cells[columnKey(t[0][j], j, leading)] = cell
			}
			if s.integrand.Exact.Known() && len(sections) > 1 && i == 0 {
				cells["exact"] = digits.Short(s.integrand.Exact.Float64(), 7)
			}
			rows = append(rows, cells)
		}
		for j, name := range t[0] {
			if key := columnKey(name, j, leading); !slices.Contains(header, key) {
				header = append(header, key)
			}
		}
		if s.integrand.Exact.Known() && len(sections) == 1 {
			page.Caption += " The exact value is " + digits.Typeset(s.exactText()) + "."
		} else if s.integrand.Exact.Known() && !slices.Contains(header, "exact") {
			header = slices.Insert(header, leading+1, "exact")
		}
		page.Notes = append(page.Notes, footnotes(s.notes)...)
	}
	textColumns := 1
	if len(sections) > 1 {
		header, textColumns = slices.Insert(header, 0, "quantity"), 2
	} else {
		page.Caption = e.naming(sections[0].name()) + page.Caption
	}
	t := table{nil}
	for _, key := range header {
		t[0] = append(t[0], strings.TrimLeft(key, leadingMark))
	}
	for _, cells := range rows {
		var row []string
		for _, key := range header {
			row = append(row, cells[key])
		}
		t = append(t, row)
	}
	page.Markdown, page.Caption = t.markdown(textColumns), strings.Join(append([]string{page.Caption}, explained.fresh(columnMeanings(header, sections[0]))...), " ")
	return page
}

// leadingMark keeps a swept name apart from a column that is called the same.
const leadingMark = "\x00"

func columnKey(name string, index, leading int) string {
	if index < leading {
		return strings.Repeat(leadingMark, 1+index) + name
	}
	return name
}

func columnMeanings(header []string, s *section) (meanings []string) {
	for _, c := range []struct{ header, meaning string }{
		{"variance ratio", "The *variance ratio* is the baseline's variance over the method's, at equal n: above 1 is better. The interval is that of the ratio."},
		{"pooled", "*Pooled* is the same ratio from the trials' own standard errors."},
		{"efficiency", "*Efficiency* is the ratio at equal computing time."},
		{"coverage", "*Coverage* is the share of trials whose own " + s.intervalHeader() + " holds the exact value."},
	} {
		if slices.Contains(header, c.header) {
			meanings = append(meanings, c.meaning)
		}
	}
	return meanings
}

// jointFinding says in one sentence what would take a paragraph for each of several quantities. It is nil if any has a doubt or a sweep, or is a long curve.
func (e *exhibit) jointFinding() []string {
	sections, others := e.short()
	if len(sections) < 2 || others != nil || e.Sweep != nil {
		return nil
	}
	var estimates []string
	for _, s := range sections {
		best := s.bestOf(s.atLargest().lines)
		if best == nil || !s.quiet || slices.ContainsFunc(s.lines, func(l line) bool { return l.disputed || l.Error != nil }) {
			return nil
		}
		estimate := "**" + digits.Typeset(estimateCell(*best)) + "** for " + plaintext.Markdown(strings.TrimSpace(s.name()))
		if len(e.Methods) > 1 {
			estimate += " (by " + methodName(*best) + ")"
		}
		estimates = append(estimates, estimate)
	}
	return []string{"The estimates, with their standard errors, are " + source.Join(estimates, "and") + ". There are no warnings."}
}

// smallerBudgetsNote names the warnings of the rows that only the appendix has, or is empty.
func (s *section) smallerBudgetsNote() string {
	var codes []string
	for _, l := range s.lines {
		for _, w := range l.Warnings {
			if code := "**" + plaintext.Markdown(string(w.Code)) + "**"; l.N < slices.Max(s.experiment.N) && !slices.Contains(codes, code) {
				codes = append(codes, code)
			}
		}
	}
	if codes == nil {
		return ""
	}
	return "At a smaller n, some rows have " + source.Join(codes, "or") + ". " + s.appendix() + " has their notes."
}
