package dataset

import (
	"regexp"
	"slices"
	"strings"

	"github.com/mcrun/mcrun/internal/lang/source"
)

// This file splits text into records. encoding/csv cannot part fields at runs of spaces, read R's \" within
// quotes, or say which fields were quoted, and a stray quote makes it either stop or swallow the rows that follow.

// spaces is the delimiter that stands for any run of spaces and tabs.
const spaces = ' '

// delimiters are in the order in which they win a tie.
var delimiters = []byte{'\t', ';', '|', ',', spaces}

// cell is the text of a field with its place.
type cell struct {
	text   string
	at     source.Pos
	quoted bool
	// padded says that a space follows the delimiter before it.
	padded bool
}

func (c cell) blank() bool { return c.text == "" }

// record is one row.
type record struct {
	cells      []cell
	start, end int // offsets in the file
	// comment says that its line starts with #, which its first cell keeps.
	comment bool
	// stray says that a quote opens a field and does not close it, and was taken as text.
	stray bool
}

// empty reports whether the row has nothing but delimiters. "" alone is how a program writes a missing value.
func (r record) empty() bool {
	return !slices.ContainsFunc(r.cells, func(c cell) bool { return !c.blank() }) && (len(r.cells) != 1 || !r.cells[0].quoted)
}

// filled counts the cells that are not blank.
func (r record) filled() int { return len(slices.DeleteFunc(slices.Clone(r.cells), cell.blank)) }

// scanner reads records from an offset on.
type scanner struct {
	file      *source.File
	delimiter byte
	offset    int
}

// spreadsheetError is what a formula that has failed leaves in its cell. It starts no comment.
var spreadsheetError = regexp.MustCompile(`^#(N/?A|NV|#+($|[,;\t|\r])|[A-Z/0]{3,8}[!?])`)

// next returns the next record that is not empty, in the memory of cells.
func (s *scanner) next(cells []cell) (r record, found bool) {
	for text := s.file.Text; s.offset < len(text); {
		line, _, _ := strings.Cut(text[s.offset:], "\n")
		line = strings.TrimLeft(line, " ")
		r = record{cells: cells[:0], start: s.offset, comment: strings.HasPrefix(line, "#") && !spreadsheetError.MatchString(line)}
		for more := true; more; {
			more = s.field(&r)
		}
		if r.end, cells = s.offset, r.cells; !r.empty() {
			return r, true
		}
	}
	return r, false
}

func (s *scanner) parts(c byte) bool { return c == s.delimiter || s.delimiter == spaces && c == '\t' }

// pastPadding returns the offset of the first byte from there on that is no padding.
func (s *scanner) pastPadding(offset int) int {
	for text := s.file.Text; offset < len(text) && (text[offset] == ' ' || text[offset] == '\r' || text[offset] == '\t' && s.delimiter != '\t'); {
		offset++
	}
	return offset
}

// field adds one to the record, and reports whether another follows.
func (s *scanner) field(r *record) (more bool) {
	text, start := s.file.Text, s.pastPadding(s.offset)
	c, end := cell{at: s.file.At(start), padded: start > s.offset}, start
	if s.delimiter == spaces && len(r.cells) > 0 && !r.comment && strings.HasPrefix(text[start:], "# ") { // a comment after the data
		line, _, _ := strings.Cut(text[start:], "\n")
		s.offset = start + len(line) + 1
		return false
	}
	if strings.HasPrefix(text[start:], `"`) {
		c.text, end, c.quoted = s.unquote(start, !r.comment)
		r.stray = r.stray || !c.quoted
	}
	if !c.quoted {
		for end = start; end < len(text) && text[end] != '\n' && !s.parts(text[end]); {
			end++
		}
		c.text = text[start:end]
	}
	c.text = strings.TrimSpace(c.text)
	r.cells, end = append(r.cells, c), s.pastPadding(end)
	if more = end < len(text) && text[end] != '\n'; s.delimiter == spaces && more {
		s.offset = end
	} else {
		s.offset = end + 1
	}
	return more
}

var innerQuotes = strings.NewReplacer(`""`, `"`, `\"`, `"`)

// maxQuoted bounds the search for a closing quote, which keeps a file full of stray ones linear.
const maxQuoted = 1 << 14

// unquote reads the quoted field at an offset. It is closed only by a quote that a delimiter or the line's end follows.
func (s *scanner) unquote(start int, spansLines bool) (content string, end int, closed bool) {
	text := s.file.Text
	endsField := func(at int) bool {
		after := s.pastPadding(at)
		return after == len(text) || text[after] == '\n' || s.parts(text[after]) || s.delimiter == spaces && after > at
	}
	// A quote inside is doubled or, by R's write.table, follows a backslash. A path may end with a backslash too, so that reading comes second.
	for _, escapes := range []bool{false, true} {
		for i, spanned := start+1, false; i < len(text) && (!spanned || spansLines && i < start+maxQuoted); i++ {
			switch spanned = spanned || text[i] == '\n'; {
			case text[i] != '"' || escapes && text[i-1] == '\\':
			case i+1 < len(text) && text[i+1] == '"' && (!escapes || text[i-1] != '\\'):
				i++
			case endsField(i+1) && (spansLines || !spanned) && (escapes || text[i-1] != '\\' || s.delimiter != spaces):
				return innerQuotes.Replace(text[start+1 : i]), i + 1, true
			default:
				i = len(text)
			}
		}
	}
	return "", start, false
}
