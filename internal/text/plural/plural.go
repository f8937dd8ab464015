// Package plural makes the words beside a count agree with it, so that no sentence says "1 draws".
package plural

import "github.com/mcrun/mcrun/internal/text/digits"

// Count writes "1 trial" or "2,400 trials". The noun must be one whose plural adds an s.
func Count[N int | int64](count N, noun string) string {
	return digits.Count(int64(count)) + " " + Choose(count, noun, noun+"s")
}

// Choose returns the words that agree with a count, such as "was" or "were".
func Choose[N int | int64](count N, ofOne, ofSeveral string) string {
	if count == 1 {
		return ofOne
	}
	return ofSeveral
}
