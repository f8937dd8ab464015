package dataset

import (
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/mcrun/mcrun/internal/lang/source"
)

var (
	summaryLabel = regexp.MustCompile(`(?i)^\s*((grand )?totals?|sum|mean|average|avg|median|st(an)?d(ard)?\.? ?dev(iation)?|` +
		`summe|gesamt(summe|ergebnis)?|ergebnis|mittelwert|durchschnitt|somme|moyenne|totale|totaal|suma|summa|promedio)\s*(\(.*\))?[.:]?\s*$`)
	// A statisticLabel could name an observation, but not below a summary.
	statisticLabel = regexp.MustCompile(`(?i)^\s*(n|count|anzahl|s|sd|se|std|var(iance|ianz)?|min(imum)?|max(imum)?|range|standardabweichung)[.:]?\s*$`)
)

func labelled(cells []cell, label *regexp.Regexp) int {
	return slices.IndexFunc(cells, func(c cell) bool { return strings.ContainsFunc(c.text, unicode.IsLetter) && label.MatchString(c.text) })
}

// readRows gathers the wanted cells. If rows may be dropped, it adds to incomplete the offsets of those that lack one.
func (t *table) readRows(incomplete map[int]bool) error {
	t.hashedLabels = len(t.sample(t.delimiter, t.offset).rows) == 0 && !slices.Contains(t.indices, 0) // such as #1, #2 or colours
	var summary error                                                                                 // about the latest rows, if they are labelled as summaries and the first is not
	firstLabelled, lastEnd, gap := false, 0, false
	var tail tailWatch
	for r, found := t.next(nil); found; r, found = t.next(r.cells) {
		if r.comment && !t.hashedLabels {
			if lastEnd = r.end; t.looksLikeData(r) {
				t.commented = append(t.commented, r.start)
			}
			continue
		}
		t.marks.note(r.cells)
		cells, err := t.fitted(r)
		if err != nil {
			return err
		}
		label := labelled(r.cells, summaryLabel)
		if t.rows == nil {
			firstLabelled = label >= 0
		}
		if label >= 0 && !firstLabelled && summary == nil && t.level(r.cells[label].text) < 0 {
			summary = source.Errorf(r.cells[label].at, "this row at the end is labelled %q, so it looks like a summary and not an observation", r.cells[label].text).
				Fix("delete it, with any below; if it is an observation, change its label")
		} else if label < 0 && summary != nil && labelled(r.cells, statisticLabel) < 0 {
			summary = nil
		}
		if t.width == 1 && t.rows != nil && r.start > lastEnd && !gap && !t.Drop {
			gap = true
			t.warn(source.Warningf(t.file.At(lastEnd), "this empty line is skipped, but in a file of one column it may be a missing value").Fix("fill in the value, or delete the line"))
		}
		tail.note(t, cells, r.start > lastEnd)
		t.rows, lastEnd = append(t.rows, r.start), r.end
		for _, index := range t.indices {
			if t.sheet != nil {
				if err := t.sheet.check(cells[index], index+1); err != nil {
					return err
				}
			}
			if t.cells = append(t.cells, cells[index]); t.Drop && isMissing(cells[index].text) && t.level(cells[index].text) < 0 {
				incomplete[r.start] = true
			}
		}
		if len(t.cells) > maxCells {
			return source.Errorf(r.cells[0].at, "the data are over the limit of %d numbers", maxCells).Fix("summarize them, or use a sample")
		}
	}
	if t.rows == nil {
		return source.Errorf(t.Columns[0].At, "%s has no rows below its header", t.file.Name).Fix("add the data")
	}
	if summary != nil {
		return summary
	}
	warning := tail.warning()
	if warning != nil {
		t.warn(warning)
	}
	return nil
}

// looksLikeData reports whether a comment would be a row without its #.
func (t *table) looksLikeData(r record) bool {
	last := r.cells[len(r.cells)-1].text
	return len(r.cells) >= t.width && (looksNumeric(strings.TrimLeft(last, "# ")) && t.delimiter != spaces || looksNumeric(strings.TrimLeft(r.cells[0].text, "# ")) ||
		len(r.cells) > 1 && looksNumeric(r.cells[1].text))
}

// fitted returns a row's cells, lined up with the header's.
func (t *table) fitted(r record) ([]cell, error) {
	cells := r.cells
	if t.rowNames {
		cells = cells[1:]
	}
	for len(cells) > t.width && cells[len(cells)-1].blank() {
		cells = cells[:len(cells)-1]
	}
	spillsOver := func(i int) bool {
		return t.delimiter == ',' && i+1 < min(len(cells), len(t.header)) && t.header[i+1].blank() && splitAtComma(cells[i], cells[i+1])
	}
	others, last := "the header has", cells[len(cells)-1].at
	if t.header == nil {
		others = "most have"
	}
	switch {
	case r.stray && len(cells) != t.width || t.swallowsRows(r):
		return nil, source.Errorf(r.cells[0].at, "the quotes in this row do not pair up").Fix("put quotes around a whole field, and double those inside it")
	case len(cells) > t.width:
		return nil, source.Errorf(cells[t.width].at, "this row has %d fields, but %s %d", len(cells), others, t.width).
			Fix("write decimals with a point, or put quotes around a field that holds the delimiter")
	case len(cells) < t.width && t.delimiter == spaces:
		return nil, source.Errorf(last, "this row has %d fields, but %s %d, and spaces do not show which is missing", len(cells), others, t.width).Fix("write NA in its place")
	case slices.ContainsFunc(t.indices, spillsOver):
		return nil, source.Errorf(cells[t.indices[slices.IndexFunc(t.indices, spillsOver)]].at, "the next column has digits but no name, so this may be one number with a decimal comma").
			Fix("write decimals with a point, or give that column a name")
	case len(cells) <= slices.Max(t.indices) && !t.Drop:
		return nil, source.Errorf(last, "this row ends before the column %s", t.Columns[slices.Index(t.indices, slices.Max(t.indices))].Name).Fix(missingRemedy)
	}
	for len(cells) <= slices.Max(t.indices) {
		cells = append(cells, cell{at: last})
	}
	return cells, nil
}

// swallowsRows reports whether a quoted text that spans lines is rather two stray quotes, on lines that are each a row.
func (t *table) swallowsRows(r record) bool {
	lines := strings.Split(strings.TrimSpace(t.file.Text[r.start:min(r.end, len(t.file.Text))]), "\n")
	return len(lines) > 1 && t.width > 1 && !slices.ContainsFunc(lines, func(line string) bool {
		fields := strings.Split(line, string(t.delimiter))
		if t.delimiter == spaces {
			fields = strings.Fields(line)
		}
		return len(fields) != len(r.cells)
	})
}
