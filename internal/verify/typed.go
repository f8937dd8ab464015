package verify

import (
	"fmt"
	"slices"
	"strings"
)

// This file lists the numbers that an author has typed, which no check can confirm.

// TypedNumber is one of them. Its place is a line of a lab, a key of an experiment, or a report that has been edited.
type TypedNumber struct{ Place, Text string }

// A list of them has so many places, and so many numbers at each.
const (
	shownPlaces      = 12
	shownAtEachPlace = 10
	longestNumber    = 24
)

func typedAt(place string, numbers []string) (typed []TypedNumber) {
	for _, number := range numbers {
		typed = append(typed, TypedNumber{place, number})
	}
	return typed
}

// looksLikeResult tells 0.00135, 98% and 2,400 from the 2 of "Question 2".
func looksLikeResult(number string) bool {
	const longestCount = 2
	return len(number) > longestCount || strings.HasSuffix(number, "%")
}

// ListTyped gives a line for each place, as in "lab.md:12: 0.25, 3". If it must leave some out, it keeps what looks like a result.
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
	preferred := 0
	for _, item := range items {
		if isPreferred(item) {
			preferred++
		}
	}
	roomForOthers := count - preferred
	for _, item := range items {
		if !isPreferred(item) {
			roomForOthers--
			if roomForOthers < 0 {
				continue
			}
		}
		if len(kept) < count {
			kept = append(kept, item)
		}
	}
	return kept
}
