package verify

import (
	"fmt"
	"slices"
	"strings"
)

// This file lists the numbers that an author has typed, which no check can confirm.

// TypedNumber is one of them.
type TypedNumber struct {
	// Place is a line of a lab, a key of an experiment, or a report that has been edited.
	Place string
	Text  string
}

// These keep a list to about half a screen.
const (
	shownPlaces      = 12
	shownAtEachPlace = 10
	// longestNumber is in bytes. It has room for all the digits of a float64.
	longestNumber = 24
)

// looksLikeResult tells 0.00135, 98% and 2,400 from the 2 of "Question 2".
func looksLikeResult(number string) bool {
	const longestCount = 2
	return len(number) > longestCount || strings.HasSuffix(number, "%")
}

// ListTyped gives a line for each place, as in "lab.md:12: 0.25  3".
// If it must leave some numbers out, it keeps those that look like results.
func ListTyped(typed []TypedNumber) (lines []string) {
	var places []string
	numbersAt := map[string][]string{}
	for _, number := range typed {
		if numbersAt[number.Place] == nil {
			places = append(places, number.Place)
		}
		numbersAt[number.Place] = append(numbersAt[number.Place], number.Text)
	}

	hasResult := func(place string) bool { return slices.ContainsFunc(numbersAt[place], looksLikeResult) }
	shown := 0
	for _, place := range keepBest(places, shownPlaces, hasResult) {
		numbers := keepBest(numbersAt[place], shownAtEachPlace, looksLikeResult)
		shown += len(numbers)
		for i, number := range numbers {
			if len(number) > longestNumber {
				numbers[i] = strings.ToValidUTF8(number[:longestNumber], "") + "…"
			}
		}
		lines = append(lines, place+": "+strings.Join(numbers, "  ")) // a comma may be part of a number
	}

	if shown < len(typed) {
		lines = append(lines, fmt.Sprintf("and %d more", len(typed)-shown))
	}
	return lines
}

// keepBest returns at most count of the items, in their order. It drops a preferred one only if no other is left.
func keepBest(items []string, count int, isPreferred func(string) bool) (kept []string) {
	roomForOthers := count
	for _, item := range items {
		if isPreferred(item) {
			roomForOthers--
		}
	}

	for _, item := range items {
		switch {
		case len(kept) == count:
			return kept
		case isPreferred(item):
			kept = append(kept, item)
		case roomForOthers > 0:
			kept = append(kept, item)
			roomForOthers--
		}
	}
	return kept
}
