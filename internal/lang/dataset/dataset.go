// Package dataset reads columns of numbers from .xlsx workbooks, and from text files as spreadsheets, R and NumPy save them.
// It never guesses a number or drops a row unasked: what it cannot read is an error at its line.
package dataset

import (
	"bytes"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/mcrun/mcrun/internal/lang/source"
)

const (
	// MaxFileSize and maxCells are far above any coursework's data.
	MaxFileSize = 16 << 20
	maxCells    = 200_000
	maxLine     = 1 << 20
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

// The answers.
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

// Result has the numbers of each request, row by row.
type Result struct {
	Values [][]float64
	// Warnings are of what was read in the likelier of two ways, and Notes count the rows that were left out.
	Warnings []*source.Problem
	Notes    []string
}

// ReadFile takes all that an experiment wants of one file, so that the same rows are left out of every column.
// The content tells a workbook from text, whatever the name ends in.
func ReadFile(name string, content []byte, requests []Request) (Result, error) {
	switch {
	case bytes.HasPrefix(content, []byte(zipMark)):
		return readWorkbook(name, content, requests)
	case bytes.HasPrefix(content, []byte(officeMark)):
		return Result{}, source.Errorf(requests[0].FileAt, "%s is an old .xls workbook, or one with a password, which mcrun does not read", name).
			Fix("%s, without a password", saveAsRemedy)
	}
	for _, request := range requests {
		if request.Sheet != nil {
			return Result{}, source.Errorf(request.Sheet.At, "%s is no workbook, so it has no sheets", name).Fix("leave out sheet")
		}
	}
	return Read(source.NewFile(name, content), requests)
}

// Read is ReadFile for text.
func Read(file *source.File, requests []Request) (Result, error) {
	if err := checkText(file, requests[0].Columns[0].At); err != nil {
		return Result{}, err
	}
	read := readTables(scanner{file: file}, nil, requests)
	switch delimiter := read.tables[0].delimiter; {
	case !strings.Contains(file.Text, "\t"):
	case delimiter == '\t':
		read = readMixed(read, file, requests)
	case delimiter == spaces && read.err == nil && tabsGiveOthers(read, file, requests):
		read.Warnings = append(read.Warnings, doubtAboutTabs(file.At(read.tables[0].firstRow), "both tabs and spaces", "only tabs did"))
	}
	return read.Result, read.err
}

// reading is one attempt at a file, with a table for each request.
type reading struct {
	Result
	err    error
	tables []*table
}

// readTables finds the delimiter, unless the scanner has one. from is the sheet that the text stands for, or nil.
func readTables(start scanner, from *sheet, requests []Request) reading {
	var read reading
	drop := slices.ContainsFunc(requests, func(r Request) bool { return r.Drop })
	for _, request := range requests {
		request.Drop = drop
		read.tables = append(read.tables, &table{Request: request, scanner: start, sheet: from, result: &read.Result})
	}
	read.err = read.fill(read.tables)
	return read
}

func (r *Result) fill(tables []*table) error {
	lastWanted := false
	for _, t := range tables {
		if err := t.findLayout(); err != nil {
			return err
		}
		lastWanted = lastWanted || slices.Contains(t.indices, t.width-1)
	}
	incomplete, cells := map[int]bool{}, 0
	for _, t := range tables {
		if err := t.findRowNames(lastWanted); err != nil {
			return err
		}
		if err := t.readRows(incomplete); err != nil {
			return err
		}
		if cells += len(t.cells); cells > MaxCellsInAll {
			return TooMany(t.Columns[0].At)
		}
	}
	for _, t := range tables {
		values, err := t.numbers(incomplete)
		if err != nil {
			return err
		}
		r.Values = append(r.Values, values)
	}
	first := tables[0]
	r.noteRows(first.file, slices.Sorted(maps.Keys(incomplete)), "left out for a missing value", len(first.rows))
	r.noteRows(first.file, first.commented, "commented out with #", len(first.rows)+len(first.commented))
	return nil
}

// TooMany is the error for data that are over MaxCellsInAll.
func TooMany(at source.Pos) error {
	return source.Errorf(at, "the data are over the limit of %d numbers in all", MaxCellsInAll).Fix("summarize them, or use a sample")
}

// noteRows counts some rows, given by their offsets, and names the first lines.
func (r *Result) noteRows(file *source.File, starts []int, fate string, all int) {
	if len(starts) == 0 {
		return
	}
	var lines []string
	for _, start := range starts[:min(len(starts), 5)] {
		lines = append(lines, strconv.Itoa(file.At(start).Line()))
	}
	if len(starts) > len(lines) {
		lines = append(lines, "others")
	}
	verb, noun := "are", "lines"
	if len(starts) == 1 {
		verb, noun = "is", "line"
	}
	r.Notes = append(r.Notes, fmt.Sprintf("%d of its %d rows %s %s (%s %s)", len(starts), all, verb, fate, noun, source.Join(lines, "and")))
}

// checkText refuses a binary file, and a line whose fields alone would fill the memory.
func checkText(file *source.File, at source.Pos) error {
	if strings.Contains(file.Text[:min(len(file.Text), 1000)], "\x00") {
		return source.Errorf(at, "%s is not a text file", file.Name).Fix("if it is a spreadsheet, save it as .xlsx or as CSV")
	}
	offset := 0
	for line := range strings.Lines(file.Text) {
		if len(line) > maxLine {
			return source.Errorf(file.At(offset), "this line is longer than the limit of 1 MB").Fix("put each observation in a row of its own")
		}
		offset += len(line)
	}
	return nil
}

// table is the reading of a file for one request. Its scanner stands at the first row of data.
type table struct {
	Request
	scanner
	sheet  *sheet // nil for a text file
	result *Result

	header   []cell // nil if there is none
	width    int    // the columns, without one of row names
	indices  []int  // of the wanted columns
	firstRow int    // the offset at which the data start
	// rowNames says that each row starts with a field that the header lacks, and hashedLabels that each starts with a # that is no comment.
	rowNames, hashedLabels bool

	cells           []cell // the wanted ones, row by row
	rows, commented []int  // offsets
	marks           marks
}

func (t *table) warn(warning *source.Problem) { t.result.Warnings = append(t.result.Warnings, warning) }
