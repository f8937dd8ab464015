package dataset

import (
	"slices"
	"strings"

	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/text/plural"
)

// This file goes through the rows of data, and gathers the wanted cells.

// rowReader is the state of one pass.
type rowReader struct {
	*table
	// incomplete gets the offsets of the rows that lack a wanted value, if those may be dropped.
	incomplete map[int]bool
	// previousEnd is the end of the row or comment before. If the next starts later, an empty line lies between.
	previousEnd    int
	hasWarnedOfGap bool

	summaries summaryWatch
	tail      tailWatch
}

func (t *table) readRows(incomplete map[int]bool) error {
	// If every row starts with #, and that field is not wanted, those are labels such as #1 or colours,
	// and no comments.
	hasHashedLabels := len(t.nextRows()) == 0 && !slices.Contains(t.indices, 0)

	reader := &rowReader{table: t, incomplete: incomplete}
	for r := range t.records() {
		if !r.isComment || hasHashedLabels {
			err := reader.addRow(r)
			if err != nil {
				return err
			}
		} else if t.looksLikeData(r) {
			t.commentedStarts = append(t.commentedStarts, r.start)
		}
		reader.previousEnd = r.end
	}

	if t.rowStarts == nil {
		return source.Errorf(t.Columns[0].At, "%s has no rows below its header", t.file.Name).Fix("add the data")
	}
	if reader.summaries.err != nil {
		return reader.summaries.err
	}
	warning := reader.tail.warning()
	if warning != nil {
		t.warn(warning)
	}
	return nil
}

func (rr *rowReader) addRow(r record) error {
	t := rr.table
	t.marks.note(r.cells)
	cells, err := t.lineUp(r)
	if err != nil {
		return err
	}

	followsGap := r.start > rr.previousEnd
	if followsGap {
		rr.warnIfMissingValue()
	}
	rr.summaries.note(t, r.cells)
	rr.tail.note(t, cells, followsGap)

	t.rowStarts = append(t.rowStarts, r.start)
	for _, index := range t.indices {
		c := cells[index]
		if t.sheet != nil {
			err := t.sheet.check(c, index+1)
			if err != nil {
				return err
			}
		}
		t.cells = append(t.cells, c)
		if t.Drop && isMissing(c.text) && !t.isLevel(c.text) {
			rr.incomplete[r.start] = true
		}
	}

	if len(t.cells) > maxCells {
		return source.Errorf(r.cells[0].at, "the data are over the limit of %d numbers", maxCells).
			Fix("summarize them, or use a sample")
	}
	return nil
}

// warnIfMissingValue is for the empty line before a row.
func (rr *rowReader) warnIfMissingValue() {
	if rr.width != 1 || rr.rowStarts == nil || rr.Drop || rr.hasWarnedOfGap {
		return
	}
	rr.hasWarnedOfGap = true
	const text = "this empty line is skipped, but in a file of one column it may be a missing value"
	rr.warn(source.Warningf(rr.file.At(rr.previousEnd), text).Fix("fill in the value, or delete the line"))
}

// looksLikeData reports whether a comment would be a row without its #.
func (t *table) looksLikeData(r record) bool {
	if len(r.cells) < t.width {
		return false
	}
	isNumber := func(c cell) bool { return looksNumeric(strings.TrimLeft(c.text, "# ")) }
	secondIsNumber := len(r.cells) > 1 && looksNumeric(r.cells[1].text)
	lastIsNumber := t.delimiter != spaces && isNumber(r.last()) // a sentence may well end with one
	return isNumber(r.cells[0]) || secondIsNumber || lastIsNumber
}

// lineUp returns a row's cells under those of the header. They reach at least to the last wanted column.
func (t *table) lineUp(r record) ([]cell, error) {
	cells := r.cells
	if t.hasRowNames {
		cells = cells[1:]
	}
	for len(cells) > t.width && cells[len(cells)-1].isBlank() {
		cells = cells[:len(cells)-1]
	}

	if r.hasStrayQuote && len(cells) != t.width || t.swallowsRows(r) {
		return nil, source.Errorf(r.cells[0].at, "the quotes in this row do not pair up").
			Fix("put quotes around a whole field, and double those inside it")
	}
	err := t.checkWidth(cells)
	if err != nil {
		return nil, err
	}

	end := cells[len(cells)-1].at
	for len(cells) <= slices.Max(t.indices) {
		cells = append(cells, cell{at: end})
	}
	return cells, nil
}

func (t *table) checkWidth(cells []cell) error {
	othersHave := "the header has"
	if t.header == nil {
		othersHave = "most have"
	}
	end := cells[len(cells)-1].at

	if len(cells) > t.width {
		return source.Errorf(cells[t.width].at, "this row has %d fields, but %s %d", len(cells), othersHave, t.width).
			Fix("write decimals with a point, or put quotes around a field that holds the delimiter")
	}
	if len(cells) < t.width && t.delimiter == spaces {
		const format = "this row has %s, but %s %d, and spaces do not show which is missing"
		fields := plural.Count(len(cells), "field")
		return source.Errorf(end, format, fields, othersHave, t.width).Fix("write NA in its place")
	}

	for _, index := range t.indices {
		if t.spillsOver(cells, index) {
			const text = "the next column has digits but no name, so this may be one number with a decimal comma"
			return source.Errorf(cells[index].at, text).Fix("write decimals with a point, or give that column a name")
		}
	}

	lastWanted := slices.Max(t.indices)
	if len(cells) <= lastWanted && !t.Drop {
		name := t.Columns[slices.Index(t.indices, lastWanted)].Name
		return source.Errorf(end, "this row ends before the column %s", name).Fix(missingRemedy)
	}
	return nil
}

// spillsOver reports whether a cell may have lost its decimals to a nameless column beside it.
func (t *table) spillsOver(cells []cell, index int) bool {
	next := index + 1
	if t.delimiter != ',' || next >= len(cells) || next >= len(t.header) {
		return false
	}
	return t.header[next].isBlank() && mayBeOneNumber(cells[index], cells[next])
}

// swallowsRows reports whether a quoted text that spans lines is rather two stray quotes, on lines that are each a row.
func (t *table) swallowsRows(r record) bool {
	text := strings.TrimSpace(t.file.Text[r.start:min(r.end, len(t.file.Text))])
	if t.width <= 1 || !strings.Contains(text, "\n") {
		return false
	}
	for line := range strings.SplitSeq(text, "\n") {
		fields := strings.Split(line, string(t.delimiter))
		if t.delimiter == spaces {
			fields = strings.Fields(line)
		}
		if len(fields) != len(r.cells) {
			return false
		}
	}
	return true
}
