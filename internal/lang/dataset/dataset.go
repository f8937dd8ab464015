// Package dataset reads columns of numbers from .xlsx workbooks, and from text files as spreadsheets, R and NumPy save
// them. It never guesses a number or drops a row unasked: what it cannot read is an error at its line, and what it can
// read in two ways gets a warning or an error that names both.
//
// Given the file
//
//	Waiting times, March
//	day;wait
//	1;2,5
//	2;10
//
// and a request for the column "wait", it returns 2.5 and 10. That takes four steps:
//
//	layout.go     finds the delimiter and the header, here ; and the second line
//	rownames.go   decides what a field too many in every row means
//	rows.go       gathers the wanted cells, and checks that each row is an observation
//	numbers.go    finds the decimal mark, and parses them
//
// A sheet of a workbook is first written out as text (sheet.go), and then takes the same steps.
package dataset

import (
	"bytes"
	"strings"

	"github.com/mcrun/mcrun/internal/lang/source"
)

// These limits are far above any coursework's data.
const (
	// MaxFileSize is in bytes.
	MaxFileSize = 16 << 20
	// maxLine is in bytes too. The fields of a longer line alone would fill the memory.
	maxLine = 1 << 20
	// maxCells bounds the numbers of one request.
	maxCells = 200_000
	// MaxCellsInAll bounds those of all of an experiment's columns.
	MaxCellsInAll = 500_000
)

// Column is a wanted column or sheet, with the place that asks for it.
type Column struct {
	Name string
	// Numeric says that the name was written as a number, and so may be a position.
	Numeric bool
	At      source.Pos
}

// Header says whether a file has one.
type Header int

// The answers. Detected leaves it to the file's content.
const (
	Detected Header = iota
	Present
	Absent
)

// Request asks for some columns of a file.
type Request struct {
	// FileAt is the place that names the file.
	FileAt source.Pos
	// Sheet is nil unless one is asked for.
	Sheet   *Column
	Columns []Column
	Header  Header
	// Levels are texts that stand for 0, 1, 2 and so on.
	Levels []string
	// Drop leaves out the rows in which a value is missing.
	Drop bool
}

// Result is what has been read.
type Result struct {
	// Values has the numbers of each request, row by row.
	Values [][]float64
	// Warnings are of what was read in the likelier of two ways.
	Warnings []*source.Problem
	// Notes count the rows that were left out.
	Notes []string
}

// ReadFile takes all that an experiment wants of one file, so that the same rows are left out of every column.
// The content tells a workbook from text, whatever the name ends in.
func ReadFile(name string, content []byte, requests []Request) (Result, error) {
	if bytes.HasPrefix(content, []byte(zipMark)) {
		return readWorkbook(name, content, requests)
	}
	if bytes.HasPrefix(content, []byte(officeMark)) {
		const format = "%s is an old .xls workbook, or one with a password, which mcrun does not read"
		return Result{}, source.Errorf(requests[0].FileAt, format, name).Fix("%s, without a password", saveAsRemedy)
	}

	for _, request := range requests {
		if request.Sheet != nil {
			return Result{}, source.Errorf(request.Sheet.At, "%s is no workbook, so it has no sheets", name).
				Fix("leave out sheet")
		}
	}
	return Read(source.NewFile(name, content), requests)
}

// Read is ReadFile for text.
func Read(file *source.File, requests []Request) (Result, error) {
	err := checkText(file, requests[0].Columns[0].At)
	if err != nil {
		return Result{}, err
	}

	read := readTables(scanner{file: file, delimiter: unknownDelimiter}, nil, requests)
	if strings.Contains(file.Text, "\t") {
		read = weighTabs(read, file, requests)
	}
	return read.Result, read.err
}

// TooMany is the error for data that are over MaxCellsInAll.
func TooMany(at source.Pos) error {
	return source.Errorf(at, "the data are over the limit of %d numbers in all", MaxCellsInAll).
		Fix("summarize them, or use a sample")
}

// checkText refuses a binary file, and a line that is too long.
func checkText(file *source.File, at source.Pos) error {
	const searchedBytes = 1000 // nearly every binary format has a zero so early
	if strings.Contains(file.Text[:min(len(file.Text), searchedBytes)], "\x00") {
		return source.Errorf(at, "%s is not a text file", file.Name).
			Fix("if it is a spreadsheet, save it as .xlsx or as CSV")
	}

	offset := 0
	for line := range strings.Lines(file.Text) {
		if len(line) > maxLine {
			return source.Errorf(file.At(offset), "this line is longer than the limit of 1 MB").
				Fix("put each observation in a row of its own")
		}
		offset += len(line)
	}
	return nil
}
