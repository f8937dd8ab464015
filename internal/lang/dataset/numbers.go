package dataset

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/mcrun/mcrun/internal/lang/source"
)

var (
	// plainNumber has at most one separator, which it captures.
	plainNumber = regexp.MustCompile(`^[+-]?(?:\d+([.,])?\d*|([.,])\d+)(?:[eE][+-]?\d+)?$`)
	// thousands could be a number with one group of thousands as well as one with three decimals.
	thousands = regexp.MustCompile(`^[+-]?[1-9]\d{0,2}[.,]\d{3}$`)
	// commaNumber may have points between its thousands, and a unit: 1.234,50 or 5,5 %.
	commaNumber    = regexp.MustCompile(`^[+\-−]?(\d+|\d{1,3}(\.\d{3})+),\d+([eE][+-]?\d+)?\pZ?[%€\pL]{0,3}$`)
	commaThousands = regexp.MustCompile(`^[+\-−]?[1-9]\d{0,2},\d{3}(\D|$)`)
	// remarked is a number with a comment after it.
	remarked = regexp.MustCompile(`^(\S+)\s+#`)
)

func looksNumeric(text string) bool { return plainNumber.MatchString(strings.TrimSpace(text)) }

// marks is what the fields of all columns show: some number with a comma, and numbers whose mark can only be a decimal one.
type marks struct{ comma, decimalComma, decimalPoint bool }

func (m *marks) note(cells []cell) {
	for _, c := range cells {
		if field := c.text; !m.decimalComma && strings.Contains(field, ",") && commaNumber.MatchString(field) {
			m.comma, m.decimalComma = true, !commaThousands.MatchString(field)
		} else if !m.decimalPoint && strings.Contains(field, ".") {
			m.decimalPoint = looksNumeric(field) && !thousands.MatchString(field)
		}
	}
}

const missingRemedy = `fill in the value, or add missing = "drop" to the data parameter to leave out such rows`

// isMissing reports whether a cell is empty, or has one of the marks that programs write for no value.
func isMissing(text string) bool {
	return len(text) <= 4 && slices.Contains([]string{"", "na", "n/a", "nan", "#n/a", "#nv", "<na>", "null", "."}, strings.ToLower(text))
}

// truth returns 0 for FALSE, 1 for TRUE, and otherwise −1.
func truth(text string) int {
	return slices.IndexFunc([]string{"false", "true"}, func(word string) bool { return strings.EqualFold(word, text) })
}

// level returns the number that a text stands for, or −1. Letter case matters only between levels that differ in nothing else.
func (t *table) level(text string) int {
	if len(t.Levels) == 0 {
		return -1
	} else if i := slices.Index(t.Levels, text); i >= 0 {
		return i
	}
	return slices.IndexFunc(t.Levels, func(level string) bool { return strings.EqualFold(tidy(level), tidy(text)) })
}

// numbers returns the values of the rows that are complete.
func (t *table) numbers(incomplete map[int]bool) ([]float64, error) {
	var cells []cell
	for i, start := range t.rows {
		if !incomplete[start] {
			cells = append(cells, t.cells[i*len(t.indices):][:len(t.indices)]...)
		}
	}
	if cells == nil {
		return nil, source.Errorf(t.Columns[0].At, "every row of %s has a missing value", t.file.Name).Fix("check the columns that the experiment reads")
	}
	// A column has levels throughout, or none. One that is read alone must have them.
	coded := make([]bool, len(t.indices))
	for i, c := range cells {
		coded[i%len(coded)] = coded[i%len(coded)] || t.level(c.text) >= 0 || len(t.Levels) > 0 && len(coded) == 1
	}
	for i, c := range cells {
		code := truth(c.text)
		if coded[i%len(coded)] {
			if code = t.level(c.text); code < 0 && !isMissing(c.text) {
				return nil, source.Errorf(c.at, "%.40q is not one of the levels", c.text).Fix("they are %.200s", source.Join(t.Levels, "and"))
			}
		}
		if match := remarked.FindStringSubmatch(c.text); code >= 0 {
			cells[i].text = strconv.Itoa(code)
		} else if match != nil {
			cells[i].text = match[1]
		}
	}
	return t.parseNumbers(cells)
}

// parseNumbers reads cells that use a decimal point throughout, or a decimal comma throughout.
func (t *table) parseNumbers(cells []cell) ([]float64, error) {
	values := make([]float64, len(cells))
	var firstMarked *cell // the first cell with a separator
	separator, certain := "", false
	for i := range cells {
		c := &cells[i]
		text := source.PlainMinus(c.text)
		match := plainNumber.FindStringSubmatch(text)
		if match == nil {
			return nil, t.unreadable(cells, i)
		}
		storedAsNumber := t.sheet != nil && !c.quoted
		if own := match[1] + match[2]; own != "" && !storedAsNumber {
			if firstMarked == nil {
				firstMarked, separator = c, own
			}
			if own != separator {
				return nil, source.Errorf(c.at, "%s has a %q, but %s on line %d has a %q", c.text, own, firstMarked.text, firstMarked.at.Line(), separator).
					Fix("use one decimal mark throughout, and no separator of thousands")
			}
			certain = certain || !thousands.MatchString(text)
		}
		var err error
		if values[i], err = strconv.ParseFloat(strings.Replace(text, ",", ".", 1), 64); err != nil {
			return nil, source.Errorf(c.at, "%s is too large a number", c.text).Fix("numbers end at 1.8e308")
		}
	}
	if certain || separator == "" {
		return values, nil
	}
	if t.sheet != nil {
		return nil, judgeTextInSheet(firstMarked)
	}
	return values, t.judgeMark(firstMarked, separator, slices.ContainsFunc(cells, func(c cell) bool { return !strings.Contains(c.text, separator) }))
}

// judgeMark is for a column in which every mark could part thousands. Semicolons are what spreadsheets write where the decimal mark is a comma.
func (t *table) judgeMark(c *cell, mark string, someUnmarked bool) error {
	european, whole := t.delimiter == ';' && !t.marks.decimalPoint, strings.Replace(c.text, mark, "", 1)
	switch {
	case mark == "," && european && t.marks.decimalComma:
	case mark == ",":
		return source.Errorf(c.at, "%s is ambiguous: its comma could mark decimals or thousands", c.text).Fix("write %s0 or %s", c.text, whole)
	case t.marks.comma:
		return source.Errorf(c.at, "%s is ambiguous: other columns have decimal commas, so its point could mark decimals or thousands", c.text).Fix("write %s0 or %s", c.text, whole)
	case european && someUnmarked:
		return source.Errorf(c.at, "%s is ambiguous: between semicolons, its point could mark decimals or thousands", c.text).Fix("write %s0 or %s", c.text, whole)
	case european:
		t.warn(source.Warningf(c.at, "%s is read as a decimal, but between semicolons its point may mark thousands", c.text).Fix("write %s0 or %s", c.text, whole))
	}
	return nil
}

// judgeTextInSheet is judgeMark for numbers that a workbook holds as text. A spreadsheet leaves so those that it could not read itself.
func judgeTextInSheet(c *cell) error {
	return source.Errorf(c.at, "%s is text, and its mark could part decimals or thousands", c.text).Fix("turn the column's texts into numbers")
}

// unreadable is about one of the cells, which are those of all wanted columns, and names the lines of others like it.
func (t *table) unreadable(cells []cell, index int) error {
	c, width := cells[index], len(t.indices)
	problem := source.Errorf(c.at, "%.40q is not a number", c.text).Fix("write digits with at most a decimal mark: no units, and no separators of thousands")
	var column []cell
	for i := index % width; i < len(cells); i += width {
		column = append(column, cells[i])
	}
	switch advice := t.adviseLevels(column); {
	case c.text == "":
		problem = source.Errorf(c.at, "this cell is empty").Fix(missingRemedy)
	case isMissing(c.text):
		problem = problem.Fix(missingRemedy)
	case spreadsheetError.MatchString(c.text):
		problem = problem.Fix("a formula has failed there: mend it in the spreadsheet")
	case advice != "":
		return problem.Fix("%s", advice)
	}
	var lines []string
	for i := index + 1; i < len(cells) && len(lines) < 10; i++ {
		if !looksNumeric(source.PlainMinus(cells[i].text)) {
			lines = append(lines, strconv.Itoa(cells[i].at.Line()))
		}
	}
	if lines != nil {
		problem.Remedy += ". The next lines without a number: " + strings.Join(slices.Compact(lines), ", ")
	}
	return problem
}
