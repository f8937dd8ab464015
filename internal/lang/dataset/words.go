package dataset

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// This file words the advice for a column that holds words, such as yes and no.

const (
	// shownLevels is the most words that a message lists.
	shownLevels = 12
	// maxListLength is the most bytes that their list may have.
	maxListLength = 300
)

var (
	// measurement is a number with something around it, such as 5 kg, $5, <0.1 or a date.
	measurement = regexp.MustCompile(`^[^\pL\d]*\d`)
	// ordinalOrBand starts so too, but is a word: 1st, 65+ or 18-24.
	ordinalOrBand = regexp.MustCompile(`^\d+(st|nd|rd|th|\+|[-–]\d+)$`)
)

// adviseLevels returns the remedy for a column of words: to list them as levels, such as levels = ["no", "yes"].
// It returns "" for a column that is meant to hold numbers, as one is whose cells are mostly like "5 kg".
func (t *table) adviseLevels(column []cell) string {
	spellings := map[string]string{} // the first of each word, since levels ignore letter case
	words := 0
	measurements := 0
	for _, c := range column {
		if isMissing(c.text) {
			continue
		}
		if measurement.MatchString(c.text) && !ordinalOrBand.MatchString(c.text) {
			measurements++
		} else {
			words++
		}

		key := strings.ToLower(tidy(c.text))
		if spellings[key] == "" {
			spellings[key] = strconv.Quote(c.text)
		}
	}

	isUnit := t.hasRowNames && len(spellings) == 1 // "5 kg" has been taken for the row 5 with the value kg
	if words <= measurements || isUnit {
		return ""
	}

	var levels []string
	for _, key := range slices.Sorted(maps.Keys(spellings)) {
		levels = append(levels, spellings[key])
	}
	list := strings.Join(levels, ", ")
	if len(levels) <= shownLevels && len(list) <= maxListLength {
		return fmt.Sprintf("to count its words as 0, 1 and so on, add levels = [%s] to the data parameter", list)
	}
	return fmt.Sprintf("the column has %d different words: "+
		"to count them as 0, 1 and so on, list them all in levels = [%.40s, …]", len(levels), levels[0])
}
