package dataset

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/mcrun/mcrun/internal/lang/source"
)

// This file finds the header, which may stand below a title or in a comment, or be missing.

const headerRemedy = "say which with header = true or header = false"

// findHeader takes a sample for each possible delimiter.
func (t *table) findHeader(samples []sample) error {
	var named []Column
	for _, column := range t.Columns {
		if !looksNumeric(column.Name) {
			named = append(named, column)
		}
	}
	if named == nil {
		t.findHeaderByData(t.likeliest(samples))
		return nil
	}
	if t.Header == Absent {
		return source.Errorf(named[0].At, "with header = false the columns have no names").
			Fix("give the column's position, as in column = 1")
	}

	for _, s := range samples {
		t.findHeaderByNames(s, named)
	}
	if t.header == nil {
		t.findHeaderInComments(samples, named)
	}
	if t.header == nil {
		header := likeliestHeader(samples)
		return t.missingColumn(t.firstMissing(header), header)
	}
	return nil
}

// takeHeader moves the scanner to the end of the header's row.
func (t *table) takeHeader(delimiter byte, header []cell, end int) {
	t.delimiter = delimiter
	t.header = header
	t.width = len(header)
	t.offset = end
}

func namesAll(header []cell, columns []Column) bool {
	for _, column := range columns {
		if matches(header, column.Name) == nil {
			return false
		}
	}
	return true
}

// findHeaderByNames takes the widest early row that names the columns, if it is wider than any found under another
// delimiter. A title may name them too, so the search goes on until a row has a number.
func (t *table) findHeaderByNames(s sample, columns []Column) {
	isFound := false
	mostFilled := 1
	for i, r := range s.earlyRows() {
		hasNumber := slices.ContainsFunc(r.cells, func(c cell) bool { return looksNumeric(c.text) })
		if hasNumber && isFound {
			return
		}
		// A row with numbers below one that is as full is data, whatever words it has.
		// Between spaces that says nothing, for a title has many fields there.
		if hasNumber && mostFilled > 1 && r.filled() <= mostFilled && s.delimiter != spaces {
			continue
		}
		mostFilled = max(mostFilled, r.filled())

		if !namesAll(r.cells, columns) {
			continue
		}
		if s.delimiter == spaces && !t.spacesMayPart(r, s.rows[i+1:]) {
			continue
		}
		isFound = true
		isWider := len(r.cells) > t.width
		isLaterAndAsWide := len(r.cells) == t.width && s.delimiter == t.delimiter
		if isWider || isLaterAndAsWide {
			t.takeHeader(s.delimiter, r.cells, r.end)
		}
	}
}

// spacesMayPart reports whether a row that is cut at its spaces can be the header. Any sentence can be cut so. It
// counts only if no header of several columns has been found, and if the rows below are as wide, but for row names.
func (t *table) spacesMayPart(header record, below []record) bool {
	width := usualWidth(below)
	return t.width <= 1 && (width == len(header.cells) || width == len(header.cells)+1)
}

// findHeaderInComments takes the last comment before the data that names the columns, as NumPy's savetxt writes it.
// It may have another delimiter than they have.
func (t *table) findHeaderInComments(samples []sample, columns []Column) {
	data := t.likeliest(samples)
	isAllComments := len(data.rows) == 0 // the header and all the rows' labels may start with #

	for _, s := range slices.Concat([]sample{data}, samples) {
		comments := s.comments
		if isAllComments && len(comments) > 0 {
			comments = comments[:1]
		}
		for _, r := range slices.Backward(comments) {
			for _, header := range [][]cell{withoutCommentSign(r.cells, s.delimiter), r.cells} {
				switch {
				case !namesAll(header, columns):
				case isAllComments:
					t.takeHeader(s.delimiter, header, r.end)
					return
				case len(header) == usualWidth(data.rows):
					t.takeHeader(data.delimiter, header, r.end)
					return
				}
			}
		}
	}
}

func withoutCommentSign(comment []cell, delimiter byte) []cell {
	bare := slices.Clone(comment)
	bare[0].text = strings.TrimLeft(bare[0].text, "# ")
	if bare[0].isBlank() && delimiter == spaces { // the sign was a field of its own
		return bare[1:]
	}
	return bare
}

var startsAsNumber = regexp.MustCompile(`^[+\-−]?[.,]?\d`)

// likeliestHeader returns the widest early row of words, without its blank cells, for a message.
func likeliestHeader(samples []sample) (header []cell) {
	for _, s := range samples {
		for _, r := range s.earlyRows() {
			words := slices.DeleteFunc(slices.Clone(r.cells), cell.isBlank)
			isSentence := s.delimiter == spaces && (len(header) > 1 || len(words) != usualWidth(s.rows))
			if !isSentence && len(words) > len(header) && !startsAsNumber.MatchString(words[0].text) {
				header = words
			}
		}
	}
	return header
}

// findHeaderByData is for columns that are given as numbers, so that only the cells themselves can show a header.
func (t *table) findHeaderByData(s sample) {
	t.delimiter = s.delimiter
	t.width = usualWidth(s.rows)
	if t.Header == Absent {
		return
	}
	if len(s.rows) > 1 && len(s.rows[0].cells) == t.width && t.countValues(s.rows) == 0 {
		// Among words alone every row looks like a header. Taking only the first lets the error be about the words.
		s.rows = s.rows[:1]
	}

	for i, r := range s.earlyRows() {
		below := s.rows[i+1:]
		if t.isTitle(r, usualWidth(below)) {
			continue
		}

		// Of several rows of words the last is the header, unless it is narrower than the one before.
		isWideEnough := t.header == nil || len(r.cells) >= t.width
		if t.hasOnlyWords(r) && isWideEnough && !t.lacksWanted(r) {
			t.takeHeader(s.delimiter, r.cells, r.end)
			t.warnIfBound(r)
			continue
		}

		// This is the first row with numbers. What has been taken so far may have been a title of a few cells.
		lacksFullHeader := t.header == nil || countFilled(t.header) < r.filled()-1
		if lacksFullHeader && t.isHeaderWithNumbers(r, below) {
			t.takeHeader(s.delimiter, r.cells, r.end)
		}
		return
	}
}

func (t *table) hasOnlyWords(r record) bool { return !slices.ContainsFunc(r.cells, t.isValue) }

// isTitle reports whether a row is too narrow for a header, even one that leaves out a column of row names.
// A spreadsheet fills a title's row up with empty cells.
func (t *table) isTitle(r record, widthBelow int) bool {
	isLoneText := r.filled() == 1 && widthBelow > 2 && t.hasOnlyWords(r)
	return isLoneText || len(r.cells) < widthBelow-1
}

var bound = regexp.MustCompile(`^[<>≤≥]=? *[.\d]`)

// warnIfBound is for a header such as <0.5, which may be a first value below a limit of detection.
func (t *table) warnIfBound(header record) {
	first := header.cells[0]
	if t.Header == Detected && header.filled() == 1 && bound.MatchString(first.text) {
		t.warn(source.Warningf(first.at, "this row is read as the header, but it could be a value").Fix(headerRemedy))
	}
}

// lacksWanted reports whether a row of words is rather one of data, with an empty cell where a wanted value would be.
func (t *table) lacksWanted(r record) bool {
	if r.filled() <= 1 {
		return false
	}
	for _, column := range t.Columns {
		position, _ := strconv.Atoi(column.Name) // what is no whole number is 0
		if position > 1 && position <= len(r.cells) && r.cells[position-1].isBlank() {
			return true
		}
	}
	return false
}

// isHeaderWithNumbers reports whether a row that has numbers is a header all the same. It warns if that is unclear.
func (t *table) isHeaderWithNumbers(r record, below []record) bool {
	if t.Header == Present || t.namesWantedNumber(r) {
		return true
	}

	hasNames := false
	for j, c := range r.cells {
		if c.isBlank() || t.isValue(c) && !c.quoted {
			continue
		}
		hasNames = true
		if t.headsItsColumn(c, j, below) {
			return true
		}
	}

	// Names such as 2019, 2020 or pandas's 0, 1, 2 count upwards, as rows of data seldom do.
	if !standsOut(r, below, countsUp) && !standsOut(r, below, hasOnlyYears) {
		return false
	}
	isHeader := hasNames || !t.Columns[0].Numeric || r.cells[0].isBlank()
	readAs := "a row of data"
	if isHeader {
		readAs = "the header"
	}
	const format = "this row is read as %s, but its numbers could be either names or data"
	t.warn(source.Warningf(r.cells[0].at, format, readAs).Fix(headerRemedy))
	return isHeader
}

// namesWantedNumber reports whether a row has a wanted column's name that can be no position, such as 2019.
func (t *table) namesWantedNumber(r record) bool {
	for _, column := range t.Columns {
		position, err := strconv.Atoi(column.Name)
		isPosition := err == nil && 1 <= position && position <= len(r.cells)
		if !isPosition && matches(r.cells, column.Name) != nil {
			return true
		}
	}
	return false
}

// headsItsColumn reports whether a cell is a word over numbers, or a quoted number over bare ones.
func (t *table) headsItsColumn(c cell, index int, below []record) bool {
	isValue := t.isValue(c)
	startsWithDigit := startsAsNumber.MatchString(c.text)
	isWord := !isValue && !startsWithDigit
	isQuotedNumber := isValue && startsWithDigit
	if len(below) == 0 || !isWord && !isQuotedNumber {
		return false
	}

	for _, row := range below {
		if index >= len(row.cells) {
			return false
		}
		under := row.cells[index]
		if !under.isBlank() && !t.isValue(under) || isQuotedNumber && under.quoted {
			return false
		}
	}
	return true
}

// standsOut reports whether a row has a property that none of those below it has.
func standsOut(r record, below []record, has func(record) bool) bool {
	return has(r) && !slices.ContainsFunc(below, has)
}

var year = regexp.MustCompile(`^(19|20)\d\d$`)

// hasOnlyYears reports whether a row's numbers are two or more years.
func hasOnlyYears(r record) bool {
	years := 0
	for _, c := range r.cells {
		if year.MatchString(c.text) {
			years++
		} else if looksNumeric(c.text) {
			return false
		}
	}
	return years > 1
}

// countsUp reports whether a row's numbers are two or more consecutive whole ones.
func countsUp(r record) bool {
	count := 0
	previous := 0
	for _, c := range r.cells {
		number, err := strconv.Atoi(c.text)
		if err == nil && (count == 0 || number == previous+1) {
			count++
			previous = number
		} else if looksNumeric(c.text) {
			return false
		}
	}
	return count > 1
}
