package dataset

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/mcrun/mcrun/internal/source"
)

var (
	// plainNumber has at most one separator, which it captures.
	plainNumber = regexp.MustCompile(`^[+-]?(?:\d+([.,])?\d*|([.,])\d+)(?:[eE][+-]?\d+)?$`)
	// thousands could be a number with one group of thousands as well as one with three decimals.
	thousands = regexp.MustCompile(`^[+-]?[1-9]\d{0,2}[.,]\d{3}$`)
	// commaNumber may have points between its thousands, and a unit: 1.234,50 or 5,5 %.
	commaNumber    = regexp.MustCompile(`^[+\-−]?(\d+|\d{1,3}(\.\d{3})+),\d+([eE][+-]?\d+)?\pZ?[%€\pL]{0,3}$`)
	commaThousands = regexp.MustCompile(`^[+\-−]?[1-9]\d{0,2},\d{3}(\D|$)`)
	splitNumber    = regexp.MustCompile(`^\s*[+\-−]?\d+,\d+$`)
)

func looksNumeric(text string) bool { return plainNumber.MatchString(strings.TrimSpace(text)) }

// marks is what the fields of all columns show: some number with a comma, and numbers whose mark can only be a decimal one.
type marks struct{ comma, decimalComma, decimalPoint bool }

func (m *marks) note(record []string) {
	for _, field := range record {
		if field = strings.TrimSpace(field); !m.decimalComma && strings.Contains(field, ",") && commaNumber.MatchString(field) {
			m.comma, m.decimalComma = true, !commaThousands.MatchString(field)
		} else if !m.decimalPoint && strings.Contains(field, ".") {
			m.decimalPoint = looksNumeric(field) && !thousands.MatchString(field)
		}
	}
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
			return nil, unreadable(cells[i:])
		}
		if own := match[1] + match[2]; own != "" {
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
	return values, t.judgeMark(firstMarked, separator, slices.ContainsFunc(cells, func(c cell) bool { return !strings.Contains(c.text, separator) }))
}

// judgeMark is for a column in which every mark could part thousands. Semicolons are what spreadsheets write where the decimal mark is a comma.
func (t *table) judgeMark(c *cell, mark string, someUnmarked bool) error {
	european, whole := t.reader.Comma == ';' && !t.marks.decimalPoint, strings.Replace(c.text, mark, "", 1)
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

// unreadable is about the first of the cells, and names the lines of others like it.
func unreadable(cells []cell) error {
	c := cells[0]
	problem := source.Errorf(c.at, "%.40q is not a number", c.text).Fix("write digits with at most a decimal mark: no units, no separators of thousands, no NA")
	if c.text == "" {
		problem = source.Errorf(c.at, "this cell is empty").Fix("fill in the value, or delete the row; mcrun never drops one itself")
	}
	var lines []string
	for i := 1; i < len(cells) && len(lines) < 10; i++ {
		if !looksNumeric(source.PlainMinus(cells[i].text)) {
			lines = append(lines, strconv.Itoa(cells[i].at.Line()))
		}
	}
	if lines != nil {
		problem.Remedy += ". The next lines without a number: " + strings.Join(slices.Compact(lines), ", ")
	}
	return problem
}
