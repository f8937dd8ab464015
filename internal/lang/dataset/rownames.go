package dataset

import (
	"regexp"
	"slices"
	"strconv"

	"github.com/mcrun/mcrun/internal/lang/source"
)

// R's write.table starts each row with its name, and gives that column none in the header. So every row
// has one field more than the header. This file tells that from the other ways in which a row gets one more.

var wholeNumber, digitsOnly = regexp.MustCompile(`^[+\-−]?\d+$`), regexp.MustCompile(`^\d+([eE][+-]?\d+)?$`)

// splitAtComma reports whether two cells could be the halves of a number with a decimal comma.
func splitAtComma(whole, fraction cell) bool {
	return !whole.quoted && !fraction.quoted && !fraction.padded && wholeNumber.MatchString(whole.text) && digitsOnly.MatchString(fraction.text)
}

// surplus is what holds for every row of a file whose rows all have one field too many.
type surplus struct {
	first record
	// quoted is of the first fields, and lastEmpty of the last. splitText says that the last two could be one text.
	quoted, lastEmpty, splitText bool
	// splitNumber has, for each field, whether it and the next could be one number.
	splitNumber []bool
	names       map[string]bool
	// numbers are the first fields, if all are positive whole numbers.
	numbers []int
	rows    int
}

// surplus returns nil unless every row has one.
func (t *table) surplus() *surplus {
	s := &surplus{quoted: true, lastEmpty: true, splitText: true, splitNumber: slices.Repeat([]bool{true}, t.width), names: map[string]bool{}}
	lines, points := t.scanner, false
	for r, found := lines.next(nil); found && s.rows <= maxCells; r, found = lines.next(r.cells) {
		if r.comment {
			continue
		} else if len(r.cells) != t.width+1 {
			return nil
		}
		if s.rows++; s.rows == 1 {
			s.first = record{cells: slices.Clone(r.cells)}
		}
		name, before, last := r.cells[0], r.cells[t.width-1], r.cells[t.width]
		s.names[name.text], s.quoted, s.lastEmpty = true, s.quoted && name.quoted, s.lastEmpty && last.blank() && !last.quoted
		s.splitText = s.splitText && (last.padded || t.delimiter == spaces) && !last.quoted && !t.isValue(last) && !t.isValue(before)
		if k, err := strconv.Atoi(name.text); err == nil && k > 0 {
			s.numbers = append(s.numbers, k)
		}
		for j, c := range r.cells[1:] {
			thousands := t.delimiter == spaces && t.width == 1 && len(c.text) == 3 && len(name.text) <= 3 && digitsOnly.MatchString(c.text) && !name.quoted
			s.splitNumber[j] = s.splitNumber[j] && (t.delimiter == ',' && splitAtComma(r.cells[j], c) || thousands)
			points = points || pointNumber.MatchString(c.text)
		}
	}
	if points {
		clear(s.splitNumber)
	}
	if s.rows == 0 {
		return nil
	}
	return s
}

var pointNumber = regexp.MustCompile(`^[+-]?\d*\.\d+$`)

// rowNumbers reports whether the first fields are such as R numbers its rows with: rising, or 1 to n in any order.
func (s *surplus) rowNumbers() bool {
	return len(s.numbers) == s.rows && len(s.names) == s.rows && (slices.IsSorted(s.numbers) || slices.Max(s.numbers) == s.rows)
}

// findRowNames decides how to read a field too many. lastWanted says that the experiment reads the header's last column.
func (t *table) findRowNames(lastWanted bool) error {
	if t.sheet != nil {
		return nil
	}
	if t.header == nil {
		t.suspectDecimals()
		return nil
	}
	s := t.surplus()
	if s == nil {
		t.keepCommas()
		return nil
	}
	at, split := s.first.cells[0].at, slices.Index(s.splitNumber, true)
	switch distinct := len(s.names) == s.rows; {
	case s.lastEmpty && (lastWanted || !s.quoted && (!s.rowNumbers() || slices.Max(s.numbers) != s.rows)): // each row ends with a delimiter
	case s.lastEmpty && distinct:
		t.rowNames = true
		t.warn(source.Warningf(at, "the first field of each row is read as its name, as R does, because the header is one field short").
			Fix("if the rows only end with a spare delimiter, add one to the header too"))
	case !distinct:
		t.keepCommas()
	case s.quoted:
		t.rowNames = true
	case split == 0 && t.width == 1 && !s.rowNumbers():
		if len(s.numbers) == s.rows && s.rows > 5 && t.delimiter == ',' {
			t.warn(source.Warningf(at, "these commas are read as decimal marks, but what stands before them could be R's row names").Fix("if it is, start the header with a comma"))
		}
		t.keepCommas()
	case split >= 0:
		left, right, mark := s.first.cells[split].text, s.first.cells[split+1].text, "a decimal comma"
		if t.delimiter == spaces {
			mark = "a space between its thousands"
		}
		return source.Errorf(at, "each row has %d fields, but the header has %d: either %s is a row name, as R writes them, or %s%c%s is one number with %s",
			t.width+1, t.width, s.first.cells[0].text, left, t.delimiter, right, mark).
			Fix("for row names, give them a name at the start of the header; for numbers, write digits and a decimal point only")
	case s.splitText:
		return source.Errorf(at, "each row has %d fields, but the header has %d: either %s is a row name, as R writes them, or the last two are one text", t.width+1, t.width, s.first.cells[0].text).
			Fix("for row names, give them a name at the start of the header; otherwise put quotes around the text")
	default:
		t.rowNames = true
	}
	return nil
}

// keepCommas is for a file without row names. If it has one column, it has no delimiter, and a comma belongs to the number.
func (t *table) keepCommas() {
	if t.width == 1 && (t.delimiter == ',' || t.delimiter == spaces) {
		if rows := t.sample(t.delimiter, t.offset).rows; !slices.ContainsFunc(rows, func(r record) bool { return len(r.cells) > 1 && r.cells[len(r.cells)-1].blank() }) {
			t.delimiter = '\t'
		}
	}
}

// suspectDecimals warns if the first of two columns, in a file without a header, could be the whole parts of one.
func (t *table) suspectDecimals() {
	rows := t.sample(t.delimiter, t.offset).rows
	if t.delimiter == ',' && t.width == 2 && slices.Max(t.indices) == 0 && !slices.ContainsFunc(rows, func(r record) bool { return len(r.cells) != 2 || !splitAtComma(r.cells[0], r.cells[1]) }) {
		t.warn(source.Warningf(rows[0].cells[0].at, "this is read as two columns, but it could be one with decimal commas").Fix("give the file a header, with a name for each column"))
	}
}
