package dataset

import (
	"regexp"
	"slices"
	"strings"

	"github.com/mcrun/mcrun/internal/lang/source"
)

// A file with tabs can be read in two ways. R's read.delim parts fields at each tab, so that a field may be empty or hold spaces.
// Its read.table parts them at any run of tabs and spaces. The wrong way shifts columns, so this file weighs the evidence.

// spacedThousands is a number such as 12 500, which must not be cut in two.
var spacedThousands = regexp.MustCompile(`^[+\-−]?\d{1,3}( \d{3})+([.,]\d+)?$`)

// tabUse is what the rows of a file look like if only tabs part their fields.
type tabUse struct {
	// fullRows have as many fields as the first row, which is the header if there is one, and otherRows do not.
	fullRows, otherRows int
	// emptyCells says that a full row has one.
	emptyCells bool
	// aligned says that the header has several tabs between two names, as if to line them up.
	aligned bool
	// numberLists says that some field is several numbers, which shows that spaces part fields too.
	numberLists bool
	// phrase is the first field that has spaces and is no such list: either one text, or several fields.
	phrase *cell
	// wouldShift says that a row makes good sense with tabs alone, and another sense with spaces too.
	wouldShift bool
}

// surveyTabs looks at the rows of a table that was read with spaces as its delimiter.
func (t *table) surveyTabs() tabUse {
	var use tabUse
	lines := scanner{file: t.file, delimiter: '\t', offset: t.firstRow}
	width := usualWidth(t.sample('\t', t.firstRow).rows)
	if t.header != nil {
		start, _ := source.LineAt(t.file.Text, t.header[0].at.Offset)
		headerLine := scanner{file: t.file, delimiter: '\t', offset: start}
		header, _ := headerLine.next(nil)
		width = len(header.cells)
		use.aligned = strings.Contains(strings.TrimSpace(t.file.Text[header.start:min(header.end, len(t.file.Text))]), "\t\t")
	}
	for r, found := lines.next(nil); found; r, found = lines.next(r.cells) {
		if !r.comment {
			use.add(r, len(r.cells) == width, t)
		}
	}
	return use
}

func (use *tabUse) add(r record, full bool, t *table) {
	hasEmpty := slices.ContainsFunc(r.cells, cell.blank)
	if full {
		use.fullRows++
		use.emptyCells = use.emptyCells || hasEmpty
	} else {
		use.otherRows++
	}
	for _, c := range r.cells {
		if c.quoted || !strings.Contains(c.text, " ") {
			continue
		}
		isList := !slices.ContainsFunc(strings.Fields(c.text), func(word string) bool { return !t.isValue(cell{text: word}) })
		if isList {
			use.numberLists = true
		} else if use.phrase == nil {
			use.phrase = &c
		}
		if full && (t.rowNames || spacedThousands.MatchString(c.text) || hasEmpty && !isList) {
			use.wouldShift = true
		}
	}
}

// readMixed returns the better of a reading at tabs, which is given, and one at tabs and spaces alike.
func readMixed(byTabs reading, file *source.File, requests []Request) reading {
	bySpaces := readTables(scanner{file: file, delimiter: spaces}, nil, requests)
	t := bySpaces.tables[0]
	if t.indices == nil || t.width < 2 {
		return byTabs
	}
	use := t.surveyTabs()
	regular := use.otherRows == 0
	switch {
	case use.wouldShift, regular && (byTabs.err == nil || use.emptyCells) && !use.numberLists:
		return byTabs
	case bySpaces.err != nil && byTabs.err != nil && use.fullRows == 0: // tabs explain no row, so their error would mislead
		return bySpaces
	case bySpaces.err != nil, byTabs.err == nil && slices.EqualFunc(byTabs.Values, bySpaces.Values, slices.Equal):
		return byTabs
	case byTabs.err == nil && !use.numberLists && (regular || !use.aligned):
		byTabs.Warnings = append(byTabs.Warnings, doubtAboutTabs(file.At(t.firstRow), "only tabs", "spaces did too"))
		return byTabs
	case use.phrase != nil && use.fullRows > 0:
		bySpaces.Warnings = append(bySpaces.Warnings, doubtAboutTabs(use.phrase.at, "both tabs and spaces", "only tabs did"))
	case regular && !use.emptyCells:
		bySpaces.Warnings = append(bySpaces.Warnings, doubtAboutTabs(file.At(t.firstRow), "both tabs and spaces", "only tabs did"))
	}
	return bySpaces
}

func doubtAboutTabs(at source.Pos, taken, other string) *source.Problem {
	return source.Warningf(at, "%s are taken to part the fields, but the columns would be others if %s", taken, other).
		Fix("put one tab between any two fields, and NA where a value is missing")
}
