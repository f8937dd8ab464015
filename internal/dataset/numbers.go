package dataset

import (
	"regexp"
	"strconv"
	"strings"

	"github.com/mcrun/mcrun/internal/source"
)

var (
	// plainNumber has at most one separator, which it captures.
	plainNumber = regexp.MustCompile(`^[+-]?(?:\d+([.,])?\d*|([.,])\d+)(?:[eE][+-]?\d+)?$`)
	// thousands could be a number with one group of thousands as well as one with three decimals.
	thousands = regexp.MustCompile(`^[+-]?[1-9]\d{0,2}[.,]\d{3}$`)
)

func looksNumeric(text string) bool { return plainNumber.MatchString(strings.TrimSpace(text)) }

func hasDecimalComma(text string) bool { return strings.Contains(text, ",") && looksNumeric(text) }

var minusSigns = strings.NewReplacer("−", "-", "–", "-")

// parseNumbers reads cells that use a decimal point throughout, or a decimal comma throughout.
// In a file that has decimal commas elsewhere, a point may as well mark thousands.
func parseNumbers(cells []cell, decimalCommas bool) ([]float64, error) {
	values := make([]float64, len(cells))
	var firstMarked *cell // the first cell with a separator
	separator, certain := "", false
	for i := range cells {
		c := &cells[i]
		text := minusSigns.Replace(c.text)
		match := plainNumber.FindStringSubmatch(text)
		if match == nil {
			return nil, unreadable(c)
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
	switch {
	case certain || separator == "" || separator == "." && !decimalCommas:
		return values, nil
	case separator == ".":
		return nil, source.Errorf(firstMarked.at, "%s is ambiguous: other columns have decimal commas, so its point could mark decimals or thousands", firstMarked.text).
			Fix("write %s0 or %s", firstMarked.text, strings.Replace(firstMarked.text, ".", "", 1))
	}
	return nil, source.Errorf(firstMarked.at, "%s is ambiguous: its comma could mark decimals or thousands", firstMarked.text).
		Fix("write %s or %s", strings.Replace(firstMarked.text, ",", ".", 1), strings.Replace(firstMarked.text, ",", "", 1))
}

func unreadable(c *cell) error {
	if c.text == "" {
		return source.Errorf(c.at, "this cell is empty").Fix("fill in the value, or delete the row; mcrun never drops one itself")
	}
	return source.Errorf(c.at, "%.40q is not a number", c.text).Fix("write digits with at most a decimal mark: no units, no separators of thousands, no NA")
}
