package dataset

import (
	"regexp"
	"slices"
	"strings"

	"github.com/mcrun/mcrun/internal/lang/source"
)

// This file says what the text of one cell can stand for.

// plainNumber has at most one point or comma, which it captures in one of its two groups.
var plainNumber = regexp.MustCompile(`^[+-]?(?:\d+([.,])?\d*|([.,])\d+)(?:[eE][+-]?\d+)?$`)

func looksNumeric(text string) bool { return plainNumber.MatchString(strings.TrimSpace(text)) }

// isSignedNumber also allows a typographic minus.
func isSignedNumber(text string) bool { return looksNumeric(source.PlainMinus(text)) }

// missingMarks are what programs write for no value, in small letters.
var missingMarks = []string{"", "na", "n/a", "nan", "#n/a", "#nv", "<na>", "null", "."}

const longestMissingMark = 4

// isMissing reports whether a cell is empty, or has one of those marks.
func isMissing(text string) bool {
	return len(text) <= longestMissingMark && slices.Contains(missingMarks, strings.ToLower(text))
}

// noCode is the code of a text that stands for no number.
const noCode = -1

// truthCode returns 0 for FALSE and 1 for TRUE.
func truthCode(text string) int {
	switch {
	case strings.EqualFold(text, "false"):
		return 0
	case strings.EqualFold(text, "true"):
		return 1
	}
	return noCode
}

// levelCode returns the position of a text among the levels.
// Letter case matters only between levels that differ in nothing else.
func (t *table) levelCode(text string) int {
	if i := slices.Index(t.Levels, text); i >= 0 {
		return i
	}
	for i, level := range t.Levels {
		if strings.EqualFold(tidy(level), tidy(text)) {
			return i
		}
	}
	return noCode
}

func (t *table) isLevel(text string) bool { return t.levelCode(text) != noCode }

// isValue reports whether a cell is one that a row of data may have and a name would not.
func (t *table) isValue(c cell) bool {
	return isSignedNumber(c.text) ||
		!c.isBlank() && isMissing(c.text) ||
		truthCode(c.text) != noCode ||
		t.isLevel(c.text)
}

var (
	wholeNumber = regexp.MustCompile(`^[+\-−]?\d+$`)
	digitsOnly  = regexp.MustCompile(`^\d+([eE][+-]?\d+)?$`)
)

// mayBeOneNumber reports whether two cells could be the halves of a number with a decimal comma.
func mayBeOneNumber(whole, fraction cell) bool {
	if whole.quoted || fraction.quoted || fraction.padded {
		return false
	}
	return wholeNumber.MatchString(whole.text) && digitsOnly.MatchString(fraction.text)
}
