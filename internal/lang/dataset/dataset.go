// Package dataset reads columns of numbers from text files as spreadsheets, R and NumPy save them.
// It never guesses a number or drops a row unasked: what it cannot read is an error at its line.
package dataset

import (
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

// Column is a wanted column, with the place that asks for it.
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

// Read takes all that an experiment wants of one file, so that the same rows are left out of every column.
func Read(file *source.File, requests []Request) (result Result, err error) {
	if err := checkText(file, requests[0].Columns[0].At); err != nil {
		return result, err
	}
	drop, lastWanted := slices.ContainsFunc(requests, func(r Request) bool { return r.Drop }), false
	tables := make([]*table, len(requests))
	for i, request := range requests {
		t := &table{Request: request, scanner: scanner{file: file}, result: &result}
		t.Drop, tables[i] = drop, t
		if err := t.findLayout(); err != nil {
			return result, err
		}
		lastWanted = lastWanted || slices.Contains(t.indices, t.width-1)
	}
	incomplete, cells := map[int]bool{}, 0
	for _, t := range tables {
		if err := t.findRowNames(lastWanted); err != nil {
			return result, err
		}
		if err := t.readRows(incomplete); err != nil {
			return result, err
		}
		if cells += len(t.cells); cells > MaxCellsInAll {
			return result, TooMany(t.Columns[0].At)
		}
	}
	for _, t := range tables {
		values, err := t.numbers(incomplete)
		if err != nil {
			return result, err
		}
		result.Values = append(result.Values, values)
	}
	first := tables[0]
	result.noteRows(file, slices.Sorted(maps.Keys(incomplete)), "left out for a missing value", len(first.rows))
	result.noteRows(file, first.commented, "commented out with #", len(first.rows)+len(first.commented))
	return result, nil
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

// checkText refuses a workbook, and a line whose fields alone would fill the memory.
func checkText(file *source.File, at source.Pos) error {
	if start := file.Text[:min(len(file.Text), 1000)]; strings.HasPrefix(start, "PK\x03\x04") || strings.Contains(start, "\x00") {
		return source.Errorf(at, "%s is not a text file", file.Name).Fix("if it is a spreadsheet, save it as CSV")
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
	result *Result

	header  []cell // nil if there is none
	width   int    // the columns, without one of row names
	indices []int  // of the wanted columns
	// rowNames says that each row starts with a field that the header lacks, and hashedLabels that each starts with a # that is no comment.
	rowNames, hashedLabels bool

	cells           []cell // the wanted ones, row by row
	rows, commented []int  // offsets
	marks           marks
}

func (t *table) warn(warning *source.Problem) { t.result.Warnings = append(t.result.Warnings, warning) }
