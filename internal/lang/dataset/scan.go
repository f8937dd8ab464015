package dataset

import (
	"iter"
	"regexp"
	"strings"

	"github.com/mcrun/mcrun/internal/lang/source"
)

// This file splits text into records. encoding/csv cannot part fields at runs of spaces, read R's \" within
// quotes, or say which fields were quoted, and a stray quote makes it either stop or swallow the rows that follow.

const (
	// unknownDelimiter is that of a file whose delimiter is yet to be found.
	unknownDelimiter = 0
	// spaces is the delimiter that stands for any run of spaces and tabs.
	spaces = ' '
)

// delimiters are in the order in which they win a tie.
var delimiters = []byte{'\t', ';', '|', ',', spaces}

// cell is the text of a field, without its quotes and the spaces around it.
type cell struct {
	text   string
	at     source.Pos
	quoted bool
	// padded says that a space follows the delimiter before it.
	padded bool
}

func (c cell) isBlank() bool { return c.text == "" }

// countFilled counts the cells that are not blank.
func countFilled(cells []cell) (count int) {
	for _, c := range cells {
		if !c.isBlank() {
			count++
		}
	}
	return count
}

// record is one row.
type record struct {
	cells []cell
	// start and end are offsets in the file.
	start int
	end   int
	// isComment says that its line starts with #, which its first cell keeps.
	isComment bool
	// hasStrayQuote says that a quote opens a field and does not close it, and was taken as text.
	hasStrayQuote bool
}

func (r record) filled() int { return countFilled(r.cells) }

func (r record) last() cell { return r.cells[len(r.cells)-1] }

// isEmpty reports whether the row has nothing but delimiters. "" alone is how a program writes a missing value.
func (r record) isEmpty() bool {
	isMissingValue := len(r.cells) == 1 && r.cells[0].quoted
	return r.filled() == 0 && !isMissingValue
}

// scanner reads records from an offset on.
type scanner struct {
	file      *source.File
	delimiter byte
	offset    int
}

// spreadsheetError is what a formula that has failed leaves in its cell, such as #DIV/0!. It starts no comment.
var spreadsheetError = regexp.MustCompile(`^#(N/?A|NV|#+($|[,;\t|\r])|[A-Z/0]{3,8}[!?])`)

// records gives those from the scanner's offset on, and leaves the scanner where it is.
// Each has its cells in the memory of the one before.
func (s scanner) records() iter.Seq[record] {
	return func(yield func(record) bool) {
		var memory []cell
		for {
			r, found := s.next(memory)
			if !found || !yield(r) {
				return
			}
			memory = r.cells
		}
	}
}

// next returns the next record that is not empty. It puts the cells into the given memory, which may be nil.
func (s *scanner) next(memory []cell) (r record, found bool) {
	for s.offset < len(s.file.Text) {
		line := strings.TrimLeft(s.restOfLine(s.offset), " ")
		r = record{
			cells:     memory[:0],
			start:     s.offset,
			isComment: strings.HasPrefix(line, "#") && !spreadsheetError.MatchString(line),
		}
		for more := true; more; {
			more = s.readField(&r)
		}
		r.end = s.offset

		if !r.isEmpty() {
			return r, true
		}
		memory = r.cells
	}
	return r, false
}

func (s *scanner) restOfLine(offset int) string {
	line, _, _ := strings.Cut(s.file.Text[offset:], "\n")
	return line
}

func (s *scanner) isDelimiter(b byte) bool {
	return b == s.delimiter || s.delimiter == spaces && b == '\t'
}

func (s *scanner) isPadding(b byte) bool {
	return b == ' ' || b == '\r' || b == '\t' && s.delimiter != '\t'
}

func (s *scanner) isLineEnd(offset int) bool {
	return offset == len(s.file.Text) || s.file.Text[offset] == '\n'
}

// pastPadding returns the offset of the first byte from there on that is no padding.
func (s *scanner) pastPadding(offset int) int {
	for offset < len(s.file.Text) && s.isPadding(s.file.Text[offset]) {
		offset++
	}
	return offset
}

// readField adds one to the record, and reports whether another follows.
func (s *scanner) readField(r *record) (more bool) {
	text := s.file.Text
	start := s.pastPadding(s.offset)
	followsData := len(r.cells) > 0 && !r.isComment
	if s.delimiter == spaces && followsData && strings.HasPrefix(text[start:], "# ") { // a comment ends the row
		s.offset = start + len(s.restOfLine(start)) + 1
		return false
	}

	c := cell{at: s.file.At(start), padded: start > s.offset}
	end := start
	if strings.HasPrefix(text[start:], `"`) {
		c.text, end, c.quoted = s.unquote(start, !r.isComment)
		r.hasStrayQuote = r.hasStrayQuote || !c.quoted
	}
	if !c.quoted {
		for !s.isLineEnd(end) && !s.isDelimiter(text[end]) {
			end++
		}
		c.text = text[start:end]
	}
	c.text = strings.TrimSpace(c.text)
	r.cells = append(r.cells, c)

	s.offset = s.pastPadding(end)
	more = !s.isLineEnd(s.offset)
	if !more || s.delimiter != spaces { // spaces have been passed as padding
		s.offset++
	}
	return more
}

// quoteEscape is a way to write a quote within a quoted field.
type quoteEscape int

const (
	// doubled is the way of CSV: "a ""b"" c".
	doubled quoteEscape = iota
	// backslashed is that of R's write.table: "a \"b\" c".
	backslashed
)

var innerQuotes = strings.NewReplacer(`""`, `"`, `\"`, `"`)

// unquote reads the quoted field at an offset. If it is not closed, the end is the start.
func (s *scanner) unquote(start int, maySpanLines bool) (content string, end int, isClosed bool) {
	// A path may end with a backslash too, so R's way comes second.
	for _, escape := range []quoteEscape{doubled, backslashed} {
		closing, found := s.closingQuote(start, escape, maySpanLines)
		if found {
			return innerQuotes.Replace(s.file.Text[start+1 : closing]), closing + 1, true
		}
	}
	return "", start, false
}

// maxQuoted bounds the search for a closing quote on further lines, which keeps a file full of stray ones linear.
const maxQuoted = 1 << 14

// closingQuote looks at the first quote that is not escaped. That closes the field only if the field can end there.
func (s *scanner) closingQuote(start int, escape quoteEscape, maySpanLines bool) (closing int, found bool) {
	text := s.file.Text
	spansLines := false
	for i := start + 1; i < len(text); i++ {
		if spansLines && (!maySpanLines || i >= start+maxQuoted) {
			break
		}
		spansLines = spansLines || text[i] == '\n'
		if text[i] != '"' {
			continue
		}

		followsBackslash := text[i-1] == '\\'
		switch {
		case followsBackslash && escape == backslashed:
		case strings.HasPrefix(text[i:], `""`):
			i++
		case followsBackslash && s.delimiter == spaces: // that is write.table's delimiter, so the quote is escaped
			return 0, false
		default:
			return i, s.canEndField(i + 1)
		}
	}
	return 0, false
}

// canEndField reports whether a delimiter or the line's end comes at an offset, after any padding.
func (s *scanner) canEndField(offset int) bool {
	after := s.pastPadding(offset)
	hasPassedSpaces := s.delimiter == spaces && after > offset
	return hasPassedSpaces || s.isLineEnd(after) || s.isDelimiter(s.file.Text[after])
}
