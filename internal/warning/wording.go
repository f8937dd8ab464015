package warning

import (
	"fmt"
	"math"

	"github.com/mcrun/mcrun/internal/summary"
	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/internal/text/plural"
)

// This file writes the numbers in messages, and the words that must agree with them.

// rounded turns a count that was computed as a float into the whole number that a message shows.
func rounded(count float64) int64 {
	return int64(math.Round(count))
}

// whole writes a count with its thousands parted, as in 40,000.
func whole(count float64) string {
	return digits.Count(rounded(count))
}

// allOf writes "all 40 draws" or "the only draw".
func allOf(count float64, noun string) string {
	return plural.Choose(rounded(count), "the only "+noun, "all "+plural.Count(rounded(count), noun))
}

// noneOf starts a sentence with "None of the 40 draws" or, if there was just one, with "No draw".
func noneOf(count float64, noun string) string {
	return plural.Choose(rounded(count), "No "+noun, "None of the "+plural.Count(rounded(count), noun))
}

// someTrials writes "3 of the 40 trials" or "the only trial".
func someTrials(count int, row *summary.Row) string {
	return plural.Choose(row.Replicates, "the only trial", fmt.Sprintf("%d of the %d trials", count, row.Replicates))
}

// largestWrittenCount is the size from which a count is written with an exponent.
const largestWrittenCount = 1e15

// roundedUp writes the least count of two significant digits that is at least n.
func roundedUp(n float64) string {
	up := digits.RoundedUp(n)
	if up >= largestWrittenCount {
		return digits.Significant(up, 2)
	}
	return whole(up)
}

// levelOf writes the confidence level of a row's intervals, as in 95%.
func levelOf(row *summary.Row) string {
	return digits.Percent(row.Level, 6)
}
