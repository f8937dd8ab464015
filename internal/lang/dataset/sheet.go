package dataset

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"
	"github.com/xuri/nfp"

	"github.com/mcrun/mcrun/internal/lang/source"
)

// A sheet is written out as text, with a line for each row and a tab between cells. So titles, headers, levels and
// missing values follow the rules of any other file, and an error can show its row. This file adds what only a workbook
// knows about a cell.

// storedValues asks for a number as it is stored, to its last digit, and not as its cell shows it.
var storedValues = excelize.Options{RawCellValue: true}

// sheet is one sheet of a workbook, with what has been learnt while reading it.
type sheet struct {
	book *workbook
	name string
	// uncalculated says that the program which wrote the workbook left its formulas for a spreadsheet to compute.
	uncalculated bool

	// lineStarts has the offset of each row in the text.
	lineStarts []int
	hiddenRows map[int]bool
	formats    map[int]format // by style

	// firstHidden is the first wanted cell in a hidden row, or nil.
	firstHidden *source.Pos
	// hasPercentages says that some wanted cell is shown as one.
	hasPercentages bool
}

// format is what a cell's number format makes of its number.
type format int

const (
	ordinary format = iota
	percentage
	dateOrTime
)

// readSheet returns the columns that the requests ask of one sheet.
func (w *workbook) readSheet(name string, requests []Request) (Result, error) {
	settings, _ := w.GetCalcProps() // the list of sheets came from the same part
	s := &sheet{book: w, name: name, hiddenRows: map[int]bool{}, formats: map[int]format{}}
	s.uncalculated = settings.FullCalcOnLoad != nil && *settings.FullCalcOnLoad

	text, err := s.text()
	if errors.Is(err, source.ErrTooLarge) {
		return Result{}, source.Errorf(requests[0].FileAt, "cannot read the text in %s: %v", w.name, err).
			Fix(smallerRemedy)
	}
	if err != nil {
		return Result{}, damaged(requests[0].FileAt, w.name, err)
	}

	file := &source.File{Name: fmt.Sprintf("%s[%s]", w.name, name), Text: text}
	read := readTables(scanner{file: file, delimiter: '\t'}, s, requests)

	if s.firstHidden != nil {
		warning := source.Warningf(*s.firstHidden, "this row is hidden or filtered out, but it is read, "+
			"as are any others")
		read.Warnings = append(read.Warnings, warning.Fix("show all the rows, and delete those that are not wanted"))
	}
	if s.hasPercentages {
		read.Notes = append(read.Notes, "percentages are read as shares, so that 5% is 0.05")
	}

	// The user knows the sheet, and not the text made of it, so a problem in that text names its cell.
	problem, isProblem := errors.AsType[*source.Problem](read.err)
	if isProblem && problem.At.File == file {
		problem.Message = fmt.Sprintf("cell %s: %s", s.cellAt(problem.At), problem.Message)
	}
	return read.Result, read.err
}

// text writes out the sheet. All its rows are equally long, so that no cell can be taken for another column's.
func (s *sheet) text() (string, error) {
	lines, widths, err := s.readLines()
	if err != nil || lines == nil {
		return "", err
	}

	var text strings.Builder
	width := slices.Max(widths)
	for i, line := range lines {
		s.lineStarts = append(s.lineStarts, text.Len())
		if widths[i] > 0 {
			text.WriteString(line + strings.Repeat("\t", width-widths[i]))
		}
		text.WriteByte('\n')
		if text.Len() > maxUnpacked {
			return "", source.TooLarge(maxUnpacked)
		}
	}
	return text.String(), nil
}

// readLines returns each row up to its last filled cell, and the number of those cells.
func (s *sheet) readLines() (lines []string, widths []int, err error) {
	rows, err := s.book.Rows(s.name)
	if err != nil {
		return nil, nil, err
	}

	size := 0
	for row := 1; rows.Next(); row++ {
		if rows.GetRowOpts().Hidden {
			s.hiddenRows[row] = true
		}
		fields, err := rows.Columns(storedValues)
		if err != nil {
			return nil, nil, err
		}

		for i, value := range fields {
			fields[i], err = s.field(cellName(i+1, row), value)
			if err != nil {
				return nil, nil, err
			}
			size += len(fields[i])
			if size > maxUnpacked { // many cells may share one long text
				return nil, nil, source.TooLarge(maxUnpacked)
			}
		}
		lines = append(lines, strings.Join(fields, "\t"))
		widths = append(widths, len(fields))
	}
	return lines, widths, rows.Close()
}

// field returns what stands for a cell in the sheet's text, given its name (such as B7) and its stored value.
// Only text gets quotes, which tells it from a number.
func (s *sheet) field(name, value string) (string, error) {
	kind, err := s.book.GetCellType(s.name, name)
	switch {
	case err != nil:
		return "", err
	case s.lacksResult(name, value, kind):
		return noResult, nil
	case value == "":
		return "", nil
	case kind == excelize.CellTypeBool:
		return s.book.GetCellValue(s.name, name, excelize.Options{})
	case (kind == excelize.CellTypeNumber || kind == excelize.CellTypeUnset) && looksNumeric(value):
		return strings.TrimSpace(value), nil
	}
	return quoteCellText(value), nil
}

// quoteCellText puts a cell's text on one line and in quotes. A quote within it is doubled, as in CSV.
func quoteCellText(value string) string {
	oneLine := strings.Join(strings.Fields(value), " ")
	text := strings.ReplaceAll(oneLine, `"`, `""`)

	// A backslash before the closing quote would hide it, so a space comes between. The scanner trims that again.
	if strings.HasSuffix(text, `\`) {
		text += " "
	}
	return `"` + text + `"`
}

// noResult stands for a formula that has never been computed.
const noResult = "=?"

// lacksResult reports whether a cell has a formula that has never been computed.
// Some libraries store nothing as the result of such a formula, and others store 0.
func (s *sheet) lacksResult(name, value string, kind excelize.CellType) bool {
	resultIsText := kind == excelize.CellTypeFormula
	isNothing := value == "" && !resultIsText // for a formula may give an empty text
	isPlaceholder := s.uncalculated && (value == "" || value == "0")
	return (isNothing || isPlaceholder) && s.formula(name) != ""
}

func (s *sheet) formula(name string) string {
	formula, _ := s.book.GetCellFormula(s.name, name) // it cannot fail, since the cell's type has been read
	return formula
}

func cellName(column, row int) string {
	name, _ := excelize.CoordinatesToCellName(column, row) // both come from the sheet
	return name
}

// rowAt returns the number of the row at an offset of the text.
func (s *sheet) rowAt(offset int) int {
	startsUpToIt, _ := slices.BinarySearch(s.lineStarts, offset+1)
	return startsUpToIt
}

// cellAt returns the name, such as B7, of the cell at a place in the text.
func (s *sheet) cellAt(at source.Pos) string {
	row := s.rowAt(at.Offset)
	tabs := strings.Count(at.File.Text[s.lineStarts[row-1]:at.Offset], "\t")
	return cellName(tabs+1, row)
}

// check refuses a wanted cell that would give a number other than the one that its sheet shows,
// or that is no observation.
func (s *sheet) check(c cell, column int) error {
	row := s.rowAt(c.at.Offset)
	name := cellName(column, row)
	if s.hiddenRows[row] && s.firstHidden == nil {
		s.firstHidden = &c.at
	}
	if c.text == noResult && !c.quoted {
		return source.Errorf(c.at, "the workbook has no result for the formula =%.60s", s.formula(name)).
			Fix("open it in a spreadsheet program, have it recalculate, and save it")
	}

	// For any cell of a merged range, excelize gives the value of the first.
	shown, _ := s.book.GetCellValue(s.name, name, storedValues)
	shown = strings.TrimSpace(shown)
	isNumber := !c.quoted && looksNumeric(c.text)
	isMerged := (c.isBlank() && shown != "") || (isNumber && shown != c.text)
	if isMerged {
		return source.Errorf(c.at, "it is merged with another cell").
			Fix("unmerge them, and give each row its own value")
	}
	if !isNumber {
		return nil
	}
	return s.checkNumber(c, name, column)
}

// checkNumber refuses a number that is no observation: a summary of its column, or a date.
// It also notes whether the number is shown as a percentage.
func (s *sheet) checkNumber(c cell, name string, column int) error {
	formula := s.formula(name)
	if summarizesItsColumn(formula, column) {
		return source.Errorf(c.at, "=%.60s is a summary of its column, and not an observation", formula).
			Fix("delete it, or move it to another sheet; if it is an observation, paste it as a value")
	}
	switch s.formatOf(name) {
	case dateOrTime:
		formatted, _ := s.book.GetCellValue(s.name, name, excelize.Options{})
		return source.Errorf(c.at, "%.40q is a date or a time, which the workbook stores as %s days",
			formatted, c.text).
			Fix("compute the number that you want in another column, or to read those days, " +
				"format the cells as numbers")
	case percentage:
		s.hasPercentages = true
	case ordinary:
	}
	return nil
}

var (
	// cellRange captures the columns of a range such as B2:B20 on the formula's own sheet.
	cellRange = regexp.MustCompile(`(?:^|[^!$\w])\$?([A-Z]{1,3})\$?\d+:\$?([A-Z]{1,3})\$?\d+`)
	// tableTotal is what Excel puts into the total row of a table.
	tableTotal = regexp.MustCompile(`^SUBTOTAL\(\d+,[^:]*\]\)$`)
)

// summarizesItsColumn reports whether a formula takes a range of the column that it stands in,
// as a sum below the data does.
func summarizesItsColumn(formula string, column int) bool {
	if tableTotal.MatchString(formula) {
		return true
	}

	ownColumn, _ := excelize.ColumnNumberToName(column)
	for _, match := range cellRange.FindAllStringSubmatch(formula, -1) {
		firstColumn := match[1]
		lastColumn := match[2]
		if firstColumn == ownColumn && lastColumn == ownColumn {
			return true
		}
	}
	return false
}

// formatOf returns the format of a cell. Many cells share a style, so each style is classified only once.
func (s *sheet) formatOf(name string) format {
	id, _ := s.book.GetCellStyle(s.name, name)
	if _, known := s.formats[id]; !known {
		style, err := s.book.GetStyle(id)
		if err != nil { // a workbook need not have styles
			style = &excelize.Style{}
		}
		s.formats[id] = classify(style)
	}
	return s.formats[id]
}

// The ranges of the built-in formats, by the numbers that the standard gives them.
// Those from 27 on are mostly for Asian languages.
var (
	percentageFormats = []formatRange{{9, 10}, {67, 68}}
	dateFormats       = []formatRange{{14, 22}, {27, 36}, {45, 47}, {50, 58}, {71, 81}}
)

type formatRange struct {
	first int
	last  int
}

func classify(style *excelize.Style) format {
	if style.CustomNumFmt != nil {
		return classifyCode(*style.CustomNumFmt)
	}
	holdsStyle := func(ids formatRange) bool { return ids.first <= style.NumFmt && style.NumFmt <= ids.last }
	switch {
	case slices.ContainsFunc(dateFormats, holdsStyle):
		return dateOrTime
	case slices.ContainsFunc(percentageFormats, holdsStyle):
		return percentage
	}
	return ordinary
}

// classifyCode is for a format that is spelt out, such as yyyy-mm-dd or 0.0%.
func classifyCode(code string) format {
	parser := nfp.NumberFormatParser()
	for _, section := range parser.Parse(code) {
		for _, token := range section.Items {
			switch token.TType {
			case nfp.TokenTypeDateTimes, nfp.TokenTypeElapsedDateTimes:
				return dateOrTime
			case nfp.TokenTypePercent:
				return percentage
			}
		}
	}
	return ordinary
}
