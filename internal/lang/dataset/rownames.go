package dataset

import (
	"regexp"
	"slices"
	"strconv"

	"github.com/mcrun/mcrun/internal/lang/source"
)

// R's write.table starts each row with its name, and gives that column none in the header. So every row has one field
// more than the header. This file tells that from the other ways in which a row gets one more:
//
//	row names      a spare delimiter     a decimal comma     a text with a delimiter
//	x              x,y                   x                   x,city
//	"1",0.5        1,2,                  0,5                 1,Paris, Texas

// surplus describes a file whose rows all have one field too many.
type surplus struct {
	rows     int
	firstRow []cell

	// names has the distinct first fields, and numbers those of them all that are positive whole numbers.
	names   map[string]bool
	numbers []int

	// The rest hold only if they do in every row.
	firstIsQuoted bool
	lastIsEmpty   bool
	// lastTwoMayBeText says that the last two fields could be one text.
	lastTwoMayBeText bool
	// mayBeNumber says, for each field, that it and the next could be one number.
	mayBeNumber []bool
}

var pointNumber = regexp.MustCompile(`^[+-]?\d*\.\d+$`)

// findSurplus returns nil unless every row has a field too many.
func (t *table) findSurplus() *surplus {
	s := &surplus{
		names:            map[string]bool{},
		firstIsQuoted:    true,
		lastIsEmpty:      true,
		lastTwoMayBeText: true,
		mayBeNumber:      slices.Repeat([]bool{true}, t.width),
	}
	for r := range t.records() {
		if s.rows > maxCells { // reading the rows refuses so many
			break
		}
		if r.isComment {
			continue
		}
		if len(r.cells) != t.width+1 {
			return nil
		}
		s.add(t, r)
	}

	if s.rows == 0 {
		return nil
	}
	return s
}

func (s *surplus) add(t *table, r record) {
	s.rows++
	if s.rows == 1 {
		s.firstRow = slices.Clone(r.cells)
	}

	first := r.cells[0]
	s.names[first.text] = true
	s.firstIsQuoted = s.firstIsQuoted && first.quoted
	number, err := strconv.Atoi(first.text)
	if err == nil && number > 0 {
		s.numbers = append(s.numbers, number)
	}

	last := r.last()
	s.lastIsEmpty = s.lastIsEmpty && last.isBlank() && !last.quoted
	s.lastTwoMayBeText = s.lastTwoMayBeText && t.mayBeOneText(r.cells[t.width-1], last)

	for j, next := range r.cells[1:] {
		s.mayBeNumber[j] = s.mayBeNumber[j] && t.mayBeCutNumber(r.cells[j], next)
		if pointNumber.MatchString(next.text) { // a file with decimal points has no other marks in its numbers
			clear(s.mayBeNumber)
		}
	}
}

func (t *table) mayBeOneText(left, right cell) bool {
	followsSpace := right.padded || t.delimiter == spaces
	return followsSpace && !right.quoted && !t.isValue(left) && !t.isValue(right)
}

// mayBeCutNumber reports whether the delimiter between two cells could be a decimal comma, or in a file of one column
// the space of 12 500.
func (t *table) mayBeCutNumber(left, right cell) bool {
	const group = 3 // digits
	switch {
	case t.delimiter == ',':
		return mayBeOneNumber(left, right)
	case t.delimiter == spaces && t.width == 1:
		return !left.quoted && len(left.text) <= group && len(right.text) == group && digitsOnly.MatchString(right.text)
	}
	return false
}

func (s *surplus) hasDistinctNames() bool { return len(s.names) == s.rows }

// hasRowNumbers reports whether the first fields are such as R numbers its rows with: rising, as in a subset, or 1 to
// n in any order.
func (s *surplus) hasRowNumbers() bool {
	areDistinctNumbers := s.hasDistinctNames() && len(s.numbers) == s.rows
	return areDistinctNumbers && slices.IsSorted(s.numbers) || s.countsFromOne()
}

// countsFromOne reports whether the first fields are 1 to n in any order.
func (s *surplus) countsFromOne() bool {
	return s.hasDistinctNames() && len(s.numbers) == s.rows && slices.Max(s.numbers) == s.rows
}

// findRowNames decides how to read a field too many.
// isLastColumnWanted says that the experiment reads the header's last column, which is then hardly empty.
func (t *table) findRowNames(isLastColumnWanted bool) error {
	if t.sheet != nil {
		return nil
	}
	if t.header == nil {
		t.warnIfCutDecimals()
		return nil
	}
	s := t.findSurplus()
	if s == nil {
		t.keepCommas()
		return nil
	}

	at := s.firstRow[0].at
	cutField := slices.Index(s.mayBeNumber, true)
	looksNamed := s.firstIsQuoted || s.countsFromOne()
	switch {
	case s.lastIsEmpty && (isLastColumnWanted || !looksNamed): // each row ends with a spare delimiter

	case !s.hasDistinctNames():
		t.keepCommas()

	case s.lastIsEmpty:
		t.hasRowNames = true
		const text = "the first field of each row is read as its name, as R does, because the header is one field short"
		t.warn(source.Warningf(at, text).Fix("if the rows only end with a spare delimiter, add one to the header too"))

	case s.firstIsQuoted:
		t.hasRowNames = true

	case cutField == 0 && t.width == 1 && !s.hasRowNumbers():
		t.warnIfShuffledRows(s)
		t.keepCommas()

	case cutField >= 0:
		return t.numberOrRowName(s, cutField)

	case s.lastTwoMayBeText:
		return source.Errorf(at, eitherRowName+"the last two are one text", t.width+1, t.width, s.firstRow[0].text).
			Fix(rowNameRemedy + "otherwise put quotes around the text")

	default:
		t.hasRowNames = true
	}
	return nil
}

// These start the message and the remedy for a field too many that can be read in two ways.
const (
	eitherRowName = "each row has %d fields, but the header has %d: either %s is a row name, as R writes them, or "
	rowNameRemedy = "for row names, give them a name at the start of the header; "
)

func (t *table) numberOrRowName(s *surplus, cutField int) error {
	mark := "a decimal comma"
	if t.delimiter == spaces {
		mark = "a space between its thousands"
	}
	first := s.firstRow[0]
	number := s.firstRow[cutField].text + string(t.delimiter) + s.firstRow[cutField+1].text
	return source.Errorf(first.at, eitherRowName+"%s is one number with %s", t.width+1, t.width, first.text, number,
		mark).
		Fix(rowNameRemedy + "for numbers, write digits and a decimal point only")
}

// warnIfShuffledRows is for a column with decimal commas whose whole parts all differ, as those of data seldom do.
func (t *table) warnIfShuffledRows(s *surplus) {
	const fewRows = 5 // which may all differ by chance
	if t.delimiter == ',' && len(s.numbers) == s.rows && s.rows > fewRows {
		const text = "these commas are read as decimal marks, but what stands before them could be R's row names"
		t.warn(source.Warningf(s.firstRow[0].at, text).Fix("if it is, start the header with a comma"))
	}
}

// keepCommas is for a file without row names. If it has one column, it has no delimiter, and a comma or a space belongs
// to the number. That is unless its rows end with a spare one.
func (t *table) keepCommas() {
	if t.width != 1 || t.delimiter != ',' && t.delimiter != spaces {
		return
	}
	for _, r := range t.nextRows() {
		if len(r.cells) > 1 && r.last().isBlank() {
			return
		}
	}
	t.delimiter = '\t' // which stands in no number
}

// warnIfCutDecimals is for a file without a header, whose first column of two could be the whole parts of one.
func (t *table) warnIfCutDecimals() {
	if t.delimiter != ',' || t.width != 2 || slices.Max(t.indices) != 0 {
		return
	}
	rows := t.nextRows()
	for _, r := range rows {
		if len(r.cells) != 2 || !mayBeOneNumber(r.cells[0], r.cells[1]) {
			return
		}
	}
	t.warn(source.Warningf(rows[0].cells[0].at, "this is read as two columns, but it could be one with decimal commas").
		Fix("give the file a header, with a name for each column"))
}
