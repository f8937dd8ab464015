package dataset

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// A message lists at most shownLevels words, in at most maxListLength bytes.
const (
	shownLevels   = 12
	maxListLength = 300
)

// measurement is a number with something around it, such as 5 kg, $5, <0.1 or a date. 1st and 18-24 start so too, but are words.
var (
	measurement   = regexp.MustCompile(`^[^\pL\d]*\d`)
	ordinalOrBand = regexp.MustCompile(`^\d+(st|nd|rd|th|\+|[-–]\d+)$`)
)

// adviseLevels returns the remedy for a column of words, and "" for one that is meant to hold numbers.
func (t *table) adviseLevels(column []cell) string {
	spellings := map[string]string{} // the first of each word, since levels ignore letter case
	words, others := 0, 0
	for _, c := range column {
		if isMissing(c.text) {
			continue
		}
		if measurement.MatchString(c.text) && !ordinalOrBand.MatchString(c.text) {
			others++
		} else {
			words++
		}
		if key := strings.ToLower(tidy(c.text)); spellings[key] == "" {
			spellings[key] = strconv.Quote(c.text)
		}
	}
	isUnit := t.rowNames && len(spellings) == 1 // "5 kg" has been taken for the row 5 with the value kg
	if words <= others || isUnit {
		return ""
	}
	var levels []string
	for _, key := range slices.Sorted(maps.Keys(spellings)) {
		levels = append(levels, spellings[key])
	}
	if list := strings.Join(levels, ", "); len(levels) <= shownLevels && len(list) <= maxListLength {
		return fmt.Sprintf("to count its words as 0, 1 and so on, add levels = [%s] to the data parameter", list)
	}
	return fmt.Sprintf("the column has %d different words: to count them as 0, 1 and so on, list them all in levels = [%.40s, …]", len(levels), levels[0])
}
