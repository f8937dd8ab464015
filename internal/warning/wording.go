package warning

import (
	"math"

	"github.com/mcrun/mcrun/internal/summary"
	"github.com/mcrun/mcrun/internal/text/digits"
)

// This file writes the numbers in messages.

// whole writes a count with its thousands parted, as in 40,000.
func whole(count float64) string {
	return digits.Count(int64(math.Round(count)))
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
