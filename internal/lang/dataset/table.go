package dataset

import (
	"fmt"
	"maps"
	"slices"
	"strconv"

	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/text/plural"
)

// table is the reading of a file for one request.
type table struct {
	Request
	// scanner stands at the first row of data, once the layout has been found.
	scanner
	// sheet is the one that the text stands for, or nil for a text file.
	sheet *sheet
	// result takes the warnings.
	result *Result

	// header is nil if there is none.
	header []cell
	// width counts the columns, without one of row names.
	width int
	// indices are those of the wanted columns.
	indices []int
	// firstRow is the offset at which the data start.
	firstRow int
	// hasRowNames says that each row starts with a field that the header lacks.
	hasRowNames bool

	// cells are the wanted ones, row by row.
	cells []cell
	// rowStarts has the offset of each of those rows, and commentedStarts that of each row which is commented out.
	rowStarts       []int
	commentedStarts []int
	marks           decimalMarks
}

func (t *table) warn(warning *source.Problem) { t.result.Warnings = append(t.result.Warnings, warning) }

// reading is one attempt at a file, with a table for each request.
type reading struct {
	Result
	err    error
	tables []*table
}

// readTables finds the delimiter, unless the scanner has one. from is the sheet that the text stands for, or nil.
func readTables(start scanner, from *sheet, requests []Request) reading {
	anyDrops := slices.ContainsFunc(requests, func(r Request) bool { return r.Drop })

	var read reading
	for _, request := range requests {
		request.Drop = anyDrops
		read.tables = append(read.tables, &table{Request: request, scanner: start, sheet: from, result: &read.Result})
	}
	read.err = read.fill()
	return read
}

// fill takes all the tables through each step together, since a row that one of them drops goes from all.
func (r *reading) fill() error {
	isLastColumnWanted := false
	for _, t := range r.tables {
		err := t.findLayout()
		if err != nil {
			return err
		}
		isLastColumnWanted = isLastColumnWanted || slices.Contains(t.indices, t.width-1)
	}

	incomplete := map[int]bool{} // by the offset of a row
	cells := 0
	for _, t := range r.tables {
		err := t.findRowNames(isLastColumnWanted)
		if err != nil {
			return err
		}
		err = t.readRows(incomplete)
		if err != nil {
			return err
		}
		cells += len(t.cells)
		if cells > MaxCellsInAll {
			return TooMany(t.Columns[0].At)
		}
	}

	for _, t := range r.tables {
		values, err := t.numbers(incomplete)
		if err != nil {
			return err
		}
		r.Values = append(r.Values, values)
	}

	first := r.tables[0]
	rows := len(first.rowStarts)
	r.noteRows(first.file, slices.Sorted(maps.Keys(incomplete)), "left out for a missing value", rows)
	r.noteRows(first.file, first.commentedStarts, "commented out with #", rows+len(first.commentedStarts))
	return nil
}

// namedLines is the most that a note names.
const namedLines = 5

// noteRows says what has become of some rows, which are given by their offsets.
func (r *Result) noteRows(file *source.File, starts []int, fate string, allRows int) {
	if len(starts) == 0 {
		return
	}

	var lines []string
	for _, start := range starts[:min(len(starts), namedLines)] {
		lines = append(lines, strconv.Itoa(file.At(start).Line()))
	}
	if len(starts) > namedLines {
		lines = append(lines, "others")
	}

	subject := plural.Choose(allRows, "its only row", fmt.Sprintf("%d of its %d rows", len(starts), allRows))
	verb := plural.Choose(len(starts), "is", "are")
	where := plural.Choose(len(starts), "line ", "lines ") + source.Join(lines, "and")
	r.Notes = append(r.Notes, fmt.Sprintf("%s %s %s (%s)", subject, verb, fate, where))
}
