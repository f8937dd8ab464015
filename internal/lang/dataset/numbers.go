package dataset

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/mcrun/mcrun/internal/lang/source"
)

// This file turns the wanted cells into numbers. The hard part is the decimal mark: 1,234 is either a little more than
// one, or over a thousand. One number such as 2,5 settles that for its column. Without any, the delimiter and the
// other columns are the only evidence, and where that is weak the user is asked.

var (
	// thousands could be a number with one group of thousands as well as one with three decimals.
	thousands = regexp.MustCompile(`^[+-]?[1-9]\d{0,2}[.,]\d{3}$`)
	// commaNumber may have points between its thousands, and a unit: 1.234,50 or 5,5 %.
	commaNumber = regexp.MustCompile(`^[+\-−]?(\d+|\d{1,3}(\.\d{3})+),\d+([eE][+-]?\d+)?\pZ?[%€\pL]{0,3}$`)
	// commaThousands starts as a number does whose comma parts thousands.
	commaThousands = regexp.MustCompile(`^[+\-−]?[1-9]\d{0,2},\d{3}(\D|$)`)
	// remarked captures a number with a comment after it.
	remarked = regexp.MustCompile(`^(\S+)\s+#`)
)

// decimalMarks is the evidence from the fields of all columns.
type decimalMarks struct {
	// anyComma says that some number has a comma.
	anyComma bool
	// decimalComma and decimalPoint say that some number has that mark where it can only be a decimal one.
	decimalComma bool
	decimalPoint bool
}

func (m *decimalMarks) note(cells []cell) {
	for _, c := range cells {
		switch {
		case !m.decimalComma && strings.Contains(c.text, ",") && commaNumber.MatchString(c.text):
			m.anyComma = true
			m.decimalComma = !commaThousands.MatchString(c.text)
		case !m.decimalPoint && strings.Contains(c.text, "."):
			m.decimalPoint = looksNumeric(c.text) && !thousands.MatchString(c.text)
		}
	}
}

const missingRemedy = `fill in the value, or add missing = "drop" to the data parameter to leave out such rows`

// numbers returns the values of the rows that are complete.
func (t *table) numbers(incomplete map[int]bool) ([]float64, error) {
	columns := len(t.indices)
	var cells []cell
	for i, start := range t.rowStarts {
		if !incomplete[start] {
			cells = append(cells, t.cells[i*columns:(i+1)*columns]...)
		}
	}
	if cells == nil {
		return nil, source.Errorf(t.Columns[0].At, "every row of %s has a missing value", t.file.Name).
			Fix("check the columns that the experiment reads")
	}

	err := t.replaceWords(cells)
	if err != nil {
		return nil, err
	}
	return t.parseNumbers(cells)
}

// replaceWords writes the codes of levels and of truth values in their place, and drops the comment after a number.
func (t *table) replaceWords(cells []cell) error {
	hasLevels := t.columnsWithLevels(cells)
	for i, c := range cells {
		code := truthCode(c.text)
		if hasLevels[i%len(t.indices)] {
			code = t.levelCode(c.text)
			if code == noCode && !isMissing(c.text) {
				return source.Errorf(c.at, "%.40q is not one of the levels", c.text).
					Fix("they are %.200s", source.Join(t.Levels, "and"))
			}
		}

		if code != noCode {
			cells[i].text = strconv.Itoa(code)
		} else {
			match := remarked.FindStringSubmatch(c.text)
			if match != nil {
				cells[i].text = match[1]
			}
		}
	}
	return nil
}

// columnsWithLevels says of each wanted column whether it has levels, which it then must have throughout.
func (t *table) columnsWithLevels(cells []cell) []bool {
	hasLevels := make([]bool, len(t.indices))
	if len(t.Levels) > 0 && len(t.indices) == 1 { // the levels can be meant for no other
		hasLevels[0] = true
		return hasLevels
	}
	for i, c := range cells {
		column := i % len(t.indices)
		hasLevels[column] = hasLevels[column] || t.isLevel(c.text)
	}
	return hasLevels
}

// parseNumbers reads cells that use a decimal point throughout, or a decimal comma throughout.
func (t *table) parseNumbers(cells []cell) ([]float64, error) {
	values := make([]float64, len(cells))
	var firstMarked cell
	firstMark := ""
	isDecimal := false // some number has its mark where it cannot part thousands

	for i, c := range cells {
		text := source.PlainMinus(c.text)
		match := plainNumber.FindStringSubmatch(text)
		if match == nil {
			return nil, t.unreadable(cells, i)
		}

		mark := match[1] + match[2]
		isStoredAsNumber := t.sheet != nil && !c.quoted
		if mark != "" && !isStoredAsNumber {
			if firstMark == "" {
				firstMarked = c
				firstMark = mark
			}
			if mark != firstMark {
				return nil, source.Errorf(c.at, "%s has a %q, but %s on line %d has a %q",
					c.text, mark, firstMarked.text, firstMarked.at.Line(), firstMark).
					Fix("use one decimal mark throughout, and no separator of thousands")
			}
			isDecimal = isDecimal || !thousands.MatchString(text)
		}

		value, err := strconv.ParseFloat(strings.Replace(text, ",", ".", 1), 64)
		if err != nil {
			return nil, source.Errorf(c.at, "%s is too large a number", c.text).Fix("numbers end at 1.8e308")
		}
		values[i] = value
	}

	if isDecimal || firstMark == "" {
		return values, nil
	}
	if t.sheet != nil { // a spreadsheet leaves as text the numbers that it could not read itself
		return nil, source.Errorf(firstMarked.at, "%s is text, and its mark could part decimals or thousands",
			firstMarked.text).Fix("turn the column's texts into numbers")
	}
	return values, t.checkAmbiguousMark(cells, firstMarked, firstMark)
}

// checkAmbiguousMark is for a column in which every mark could part thousands. It takes the first cell with one.
func (t *table) checkAmbiguousMark(cells []cell, c cell, mark string) error {
	// Semicolons are what spreadsheets write where the decimal mark is a comma.
	looksEuropean := t.delimiter == ';' && !t.marks.decimalPoint
	hasUnmarked := slices.ContainsFunc(cells, func(other cell) bool { return !strings.Contains(other.text, mark) })
	remedy := "write " + c.text + "0 or " + strings.Replace(c.text, mark, "", 1)

	var why string
	switch {
	case mark == "," && looksEuropean && t.marks.decimalComma:
		return nil
	case mark == ",":
		why = "its comma could mark decimals or thousands"
	case t.marks.anyComma:
		why = "other columns have decimal commas, so its point could mark decimals or thousands"
	case looksEuropean && hasUnmarked:
		why = "between semicolons, its point could mark decimals or thousands"
	case looksEuropean:
		const format = "%s is read as a decimal, but between semicolons its point may mark thousands"
		t.warn(source.Warningf(c.at, format, c.text).Fix("%s", remedy))
		return nil
	default:
		return nil
	}
	return source.Errorf(c.at, "%s is ambiguous: %s", c.text, why).Fix("%s", remedy)
}

// unreadable is the error for one of the cells, which are those of all wanted columns.
func (t *table) unreadable(cells []cell, index int) error {
	c := cells[index]
	columns := len(t.indices)
	var column []cell
	for i := index % columns; i < len(cells); i += columns {
		column = append(column, cells[i])
	}
	adviceOnLevels := t.adviseLevels(column)

	problem := source.Errorf(c.at, "%.40q is not a number", c.text)
	switch {
	case c.isBlank():
		problem = source.Errorf(c.at, "this cell is empty").Fix(missingRemedy)
	case isMissing(c.text):
		problem.Remedy = missingRemedy
	case spreadsheetError.MatchString(c.text):
		problem.Remedy = "a formula has failed there: mend it in the spreadsheet"
	case adviceOnLevels != "":
		return problem.Fix("%s", adviceOnLevels)
	default:
		problem.Remedy = "write digits with at most a decimal mark: no units, and no separators of thousands"
	}

	lines := linesWithoutNumber(cells[index+1:])
	if lines != nil {
		problem.Remedy += ". The next lines without a number: " + strings.Join(lines, ", ")
	}
	return problem
}

// linesWithoutNumber returns those of the first few such cells, so that the user can mend them at once.
func linesWithoutNumber(cells []cell) (lines []string) {
	const mostCells = 10
	for _, c := range cells {
		if len(lines) == mostCells {
			break
		}
		if !isSignedNumber(c.text) {
			lines = append(lines, strconv.Itoa(c.at.Line()))
		}
	}
	return slices.Compact(lines)
}
