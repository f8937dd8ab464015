package dataset

import (
	"cmp"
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
	// width is the header's count of fields, and named that without the empty ones at its end.
	width, named int
	// fullRows have that width, and otherRows do not.
	fullRows, otherRows int

	// These speak for tabs alone. emptyCells says that a full row has one.
	emptyCells bool
	// twoSenses is the first field of a full row that makes good sense whole, and would shift the columns if it were cut.
	twoSenses *cell

	// These speak for spaces too. numberLists says that some field is several numbers.
	numberLists bool
	// linedUp says that the header has several tabs between two names, or that a value stands beyond its last.
	linedUp bool

	// phrase is the first field that has spaces and is no list of numbers: either one text, or several fields.
	phrase *cell
}

func (use *tabUse) regular() bool { return use.otherRows == 0 }

// needsSpaces reports whether the rows make no table with tabs alone.
func (use *tabUse) needsSpaces() bool { return use.numberLists || use.linedUp && !use.regular() }

// surveyTabs looks at the rows of a table that was read with spaces as its delimiter.
func (t *table) surveyTabs() tabUse {
	width := usualWidth(t.sample('\t', t.firstRow).rows)
	use := tabUse{width: width, named: width}
	if t.header != nil {
		start, line := source.LineAt(t.file.Text, t.header[0].at.Offset)
		headerLine := scanner{file: t.file, delimiter: '\t', offset: start}
		header, _ := headerLine.next(nil)
		use.width, use.named = len(header.cells), header.reach()
		use.linedUp = strings.Contains(strings.TrimSpace(line), "\t\t")
	}
	lines := scanner{file: t.file, delimiter: '\t', offset: t.firstRow}
	for r, found := lines.next(nil); found; r, found = lines.next(r.cells) {
		if !r.comment {
			use.add(r, t)
		}
	}
	return use
}

// reach counts the cells up to the last that is not blank.
func (r record) reach() int {
	count := len(r.cells)
	for count > 0 && r.cells[count-1].blank() {
		count--
	}
	return count
}

func (use *tabUse) add(r record, t *table) {
	full, hasEmpty := len(r.cells) == use.width, slices.ContainsFunc(r.cells, cell.blank)
	if full {
		use.fullRows++
		use.emptyCells = use.emptyCells || hasEmpty
	} else {
		use.otherRows++
	}
	use.linedUp = use.linedUp || r.reach() > use.named && !t.rowNames
	for _, c := range r.cells {
		if c.quoted || !strings.Contains(c.text, " ") {
			continue
		}
		isList := !slices.ContainsFunc(strings.Fields(c.text), func(word string) bool { return !t.isValue(cell{text: word}) })
		switch {
		case full && (t.rowNames || spacedThousands.MatchString(c.text) || hasEmpty && !isList):
			use.twoSenses = cmp.Or(use.twoSenses, &c)
		case isList:
			use.numberLists = true
		default:
			use.phrase = cmp.Or(use.phrase, &c)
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
	start := file.At(t.firstRow)
	switch {
	case bySpaces.err != nil && byTabs.err != nil && use.fullRows == 0: // tabs explain no row, so their error would mislead
		return bySpaces
	case bySpaces.err != nil:
		return byTabs
	case byTabs.err == nil && slices.EqualFunc(byTabs.Values, bySpaces.Values, slices.Equal):
		return byTabs
	case use.needsSpaces():
	case use.regular() && (byTabs.err == nil || use.emptyCells), use.twoSenses != nil && byTabs.err != nil:
		return byTabs
	case byTabs.err == nil:
		byTabs.Warnings = append(byTabs.Warnings, doubtAboutTabs(start, "only tabs", "spaces did too"))
		return byTabs
	}

	if doubtful := cmp.Or(use.twoSenses, use.phrase); doubtful != nil && use.fullRows > 0 {
		bySpaces.Warnings = append(bySpaces.Warnings, doubtAboutTabs(doubtful.at, "both tabs and spaces", "only tabs did"))
	} else if use.regular() && !use.emptyCells {
		bySpaces.Warnings = append(bySpaces.Warnings, doubtAboutTabs(start, "both tabs and spaces", "only tabs did"))
	}
	return bySpaces
}

// tabsGiveOthers reports whether a file that was read at spaces is also a regular table of tabs with other numbers, as rows like "Plot 7<tab>3" make it.
func tabsGiveOthers(bySpaces reading, file *source.File, requests []Request) bool {
	use := bySpaces.tables[0].surveyTabs()
	if !use.regular() || use.needsSpaces() {
		return false
	}
	byTabs := readTables(scanner{file: file, delimiter: '\t'}, nil, requests)
	if byTabs.err != nil {
		return use.twoSenses != nil
	}
	return !slices.EqualFunc(byTabs.Values, bySpaces.Values, slices.Equal)
}

func doubtAboutTabs(at source.Pos, taken, other string) *source.Problem {
	return source.Warningf(at, "%s are taken to part the fields, but the columns would be others if %s", taken, other).
		Fix("put one tab between any two fields, quotes around a text with spaces, and NA where a value is missing")
}
