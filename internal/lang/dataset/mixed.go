package dataset

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/mcrun/mcrun/internal/lang/source"
)

// A file with tabs can be read in two ways. R's read.delim parts fields at each tab, so that a field may be empty or
// hold spaces. Its read.table parts them at any run of tabs and spaces. The wrong way shifts columns, so this file
// weighs the evidence.

// weighTabs takes the first reading of a file that has tabs. It returns that or the other one, with any warning.
func weighTabs(first reading, file *source.File, requests []Request) reading {
	t := first.tables[0]
	switch {
	case t.delimiter == '\t' && first.err == nil && hasOnlySingleTabs(file.Text):
		return first
	case t.delimiter == '\t':
		bySpaces := readTables(scanner{file: file, delimiter: spaces}, nil, requests)
		return betterReading(first, bySpaces)
	case t.delimiter == spaces && first.err == nil && tabsGiveOthers(first, file, requests):
		return first.withDoubtAboutSpaces(file.At(t.firstRow))
	}
	return first
}

// hasOnlySingleTabs reports whether a text has no space, no quote, no comment and no empty field.
// Both ways then cut it alike, and it need not be read twice.
func hasOnlySingleTabs(text string) bool {
	if strings.ContainsAny(text, ` "#`) || strings.HasPrefix(text, "\t") || strings.HasSuffix(text, "\t") {
		return false
	}
	return !strings.Contains(text, "\t\t") && !strings.Contains(text, "\n\t") && !strings.Contains(text, "\t\n")
}

func (r reading) hasSameValues(other reading) bool {
	return slices.EqualFunc(r.Values, other.Values, slices.Equal)
}

func betterReading(byTabs, bySpaces reading) reading {
	t := bySpaces.tables[0]
	tabsWork := byTabs.err == nil
	spacesWork := bySpaces.err == nil
	if t.indices == nil || t.width < 2 { // spaces make no table of it
		return byTabs
	}
	if tabsWork && (!spacesWork || byTabs.hasSameValues(bySpaces)) {
		return byTabs
	}

	use := t.findTabUse()
	start := t.file.At(t.firstRow)
	switch {
	case !spacesWork && use.fullRows == 0: // tabs explain no row, so their error would mislead
		return bySpaces
	case !spacesWork:
		return byTabs
	case use.needsSpaces():
	case tabsWork && use.isRegular():
		return byTabs
	case tabsWork:
		byTabs.Warnings = append(byTabs.Warnings, doubtAboutTabs(start, "only tabs", "spaces did too"))
		return byTabs
	case use.isRegular() && use.hasEmptyCells || use.wholeField != nil: // the error of the tabs is the true one
		return byTabs
	}

	doubtful := cmp.Or(use.wholeField, use.phrase)
	switch {
	case doubtful != nil && use.fullRows > 0:
		return bySpaces.withDoubtAboutSpaces(doubtful.at)
	case use.isRegular() && !use.hasEmptyCells:
		return bySpaces.withDoubtAboutSpaces(start)
	}
	return bySpaces
}

// tabsGiveOthers reports whether a file that was read at spaces is also a regular table of tabs with other numbers, as
// rows like "Plot 7<tab>3" make it.
func tabsGiveOthers(bySpaces reading, file *source.File, requests []Request) bool {
	use := bySpaces.tables[0].findTabUse()
	if !use.isRegular() || use.needsSpaces() {
		return false
	}
	byTabs := readTables(scanner{file: file, delimiter: '\t'}, nil, requests)
	if byTabs.err != nil {
		return use.wholeField != nil
	}
	return !byTabs.hasSameValues(bySpaces)
}

func (r reading) withDoubtAboutSpaces(at source.Pos) reading {
	r.Warnings = append(r.Warnings, doubtAboutTabs(at, "both tabs and spaces", "only tabs did"))
	return r
}

func doubtAboutTabs(at source.Pos, taken, other string) *source.Problem {
	return source.Warningf(at, "%s are taken to part the fields, but the columns would be others if %s", taken, other).
		Fix("put one tab between any two fields, quotes around a text with spaces, and NA where a value is missing")
}

// tabUse is what the rows of a file look like if only tabs part their fields.
type tabUse struct {
	// width is the header's count of fields, and namedWidth that without the empty ones at its end.
	width      int
	namedWidth int
	// fullRows have that width, and otherRows do not.
	fullRows  int
	otherRows int

	// The next two speak for tabs alone. hasEmptyCells says that a full row has one.
	hasEmptyCells bool
	// wholeField is the first field of a full row that makes good sense whole, and would shift the columns if cut.
	wholeField *cell

	// The next two speak for spaces too. hasNumberLists says that some field is several numbers.
	hasNumberLists bool
	// isLinedUp says that tabs serve to line the columns up: the header has several between two names, or a value
	// stands beyond its last.
	isLinedUp bool

	// phrase is the first field that has spaces and is no list of numbers: either one text, or several fields.
	phrase *cell
}

func (use *tabUse) isRegular() bool { return use.otherRows == 0 }

// needsSpaces reports whether the rows make no table with tabs alone.
func (use *tabUse) needsSpaces() bool { return use.hasNumberLists || use.isLinedUp && !use.isRegular() }

// findTabUse looks at the rows of a table that was read with spaces as its delimiter.
func (t *table) findTabUse() tabUse {
	width := usualWidth(t.sample('\t', t.firstRow).rows)
	use := tabUse{width: width, namedWidth: width}
	if t.header != nil {
		start, line := source.LineAt(t.file.Text, t.header[0].at.Offset)
		headerLine := scanner{file: t.file, delimiter: '\t', offset: start}
		header, _ := headerLine.next(nil)
		use.width = len(header.cells)
		use.namedWidth = header.reach()
		use.isLinedUp = strings.Contains(strings.TrimSpace(line), "\t\t")
	}

	lines := scanner{file: t.file, delimiter: '\t', offset: t.firstRow}
	for r := range lines.records() {
		if !r.isComment {
			use.add(t, r)
		}
	}
	return use
}

// reach counts the cells up to the last that is not blank.
func (r record) reach() int {
	count := len(r.cells)
	for count > 0 && r.cells[count-1].isBlank() {
		count--
	}
	return count
}

// spacedThousands is a number such as 12 500, which must not be cut in two.
var spacedThousands = regexp.MustCompile(`^[+\-−]?\d{1,3}( \d{3})+([.,]\d+)?$`)

func (use *tabUse) add(t *table, r record) {
	isFull := len(r.cells) == use.width
	hasEmpty := r.filled() < len(r.cells)
	if isFull {
		use.fullRows++
		use.hasEmptyCells = use.hasEmptyCells || hasEmpty
	} else {
		use.otherRows++
	}
	if r.reach() > use.namedWidth && !t.hasRowNames {
		use.isLinedUp = true
	}

	for _, c := range r.cells {
		if c.quoted || !strings.Contains(c.text, " ") {
			continue
		}
		isList := t.isListOfValues(c.text)
		// If spaces have given each row a field too many, that is likelier a text cut in two than a row's name.
		makesSenseWhole := t.hasRowNames || spacedThousands.MatchString(c.text) || hasEmpty && !isList
		switch {
		case isFull && makesSenseWhole:
			use.wholeField = cmp.Or(use.wholeField, &c)
		case isList:
			use.hasNumberLists = true
		default:
			use.phrase = cmp.Or(use.phrase, &c)
		}
	}
}

func (t *table) isListOfValues(text string) bool {
	for word := range strings.FieldsSeq(text) {
		if !t.isValue(cell{text: word}) {
			return false
		}
	}
	return true
}
