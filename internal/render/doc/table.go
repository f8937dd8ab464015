package doc

import (
	"strings"

	"github.com/mcrun/mcrun/internal/text/digits"
)

// Table is rows of cells under a header.
type Table struct {
	// Name is that of its file for LaTeX, such as "estimates". It is empty for an author's table without a caption.
	Name string
	// Number counts the tables of a document from 1. A table without one shows no caption.
	Number  int
	Caption Text
	// Noun stands before the number, in place of the English "Table".
	Noun string
	// ID is that by which links reach a numbered table, or empty.
	ID string

	Columns []Column
	Rows    [][]Cell
	// Notes stand below it. Its cells point to them by their marks.
	Notes []Note

	// ByAuthor says that it was typed into a lab or a description.
	ByAuthor bool
}

// Column is the head of one.
type Column struct {
	Header Text
	Align  Alignment
}

// Alignment is the side of its column to which a cell keeps.
type Alignment int

// In mcrun's own tables, names are on the Left and stay as they were typed. Numbers are on the Right, where a page
// writes 1.5e-9 as 1.5×10⁻⁹.
const (
	Unaligned Alignment = iota
	Left
	Right
	Centre
)

// Cell is one entry of a table. Its numbers are rounded already, to the digits that their errors support, and each
// is in the notation of a terminal. The parts that are empty are left out:
//
//	Cell{Value: "1.6487", Error: "0.0012"}                      1.6487 ± 0.0012
//	Cell{Value: "9.866", Error: "0.016", Scale: "e-10"}         (9.866 ± 0.016)e-10
//	Cell{Value: "5e4", Remark: "or up to 9e4"}                  5e4 (or up to 9e4)
//	Cell{Value: "2.1", Low: "1.7", High: "2.6"}                 2.1 (1.7 to 2.6)
//	Cell{Value: "plain", Notes: []string{"1", "2"}}             plain [1, 2]
type Cell struct {
	// Value is a number, a name, or a word that takes a number's place, such as "failed".
	Value string
	// Error is the standard error of Value. Scale is what both are multiples of: a power of ten, or "%".
	Error string
	Scale string
	// Low and High are the ends of an interval or a range.
	Low  string
	High string
	// Remark is a few words about the numbers.
	Remark string
	// Notes has the marks of those that bear on it.
	Notes []string

	// Prose is all that the cell of an author's table has.
	Prose Text
}

// Missing returns the cell of a number that is undefined.
func Missing() Cell {
	return Cell{Value: digits.Missing}
}

// IsMissing reports whether the cell has nothing to show but the dash of an undefined number.
func (c Cell) IsMissing() bool {
	return c.Content() == digits.Missing
}

// String returns the cell as plain text, with its marks.
func (c Cell) String() string {
	return c.Content() + Marks(c.Notes)
}

// Content returns the cell as plain text, without its marks.
func (c Cell) Content() string {
	if c.Prose != nil {
		return c.Prose.String()
	}

	content := c.Value
	if c.Error != "" {
		content = digits.PlusMinus(c.Value, c.Error, c.Scale)
	}

	var asides []string
	if c.Low != "" {
		asides = append(asides, c.Low+" to "+c.High)
	}
	if c.Remark != "" {
		asides = append(asides, c.Remark)
	}

	if content == "" && asides != nil { // a range needs no brackets if it is all that there is
		content = asides[0]
		asides = asides[1:]
	}
	if len(asides) == 0 {
		return content
	}
	return content + " (" + strings.Join(asides, ", ") + ")"
}

// Marks returns what points from a name to some notes, such as " [1, 2]". It is empty if there are none.
func Marks(marks []string) string {
	if len(marks) == 0 {
		return ""
	}
	return " [" + strings.Join(marks, ", ") + "]"
}

// Note says what is wrong with the rows of a table that have its mark. It may also stand alone, as an element.
type Note struct {
	Mark string
	// Heading is a warning's code, or a word or two in its place.
	Heading string
	// Rows names those that it is about, in plain words such as "plain at every c". It may be empty.
	Rows    string
	Message string
	// Expected says that the file has claimed this warning. A page then tells it in a plain line, and in no box.
	Expected bool
	// QuotesFormula says that the message has a piece of the user's file, whose numbers must stay as they were typed.
	QuotesFormula bool
}

// PageMessage returns the message as a page shows it.
func (n Note) PageMessage() Text {
	if n.QuotesFormula {
		return Plain(n.Message)
	}
	return Number(n.Message)
}
